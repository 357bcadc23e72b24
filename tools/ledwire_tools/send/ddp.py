"""The PC's end of `ledwire send --to`: plays frames to one DDP receiver."""

import itertools
import json
import re
import socket
import struct
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ledwire_tools.errors import UserError
from ledwire_tools.pictures.images import Frame

PORT = 4048
_MAX_PIXELS = 512 * 512
_HEADER = struct.Struct(">BBBBIH")  # The fields are flags, sequence number, data type, destination, offset and length.
_WRITE, _PUSH, _QUERY = 0x40, 0x01, 0x02
_RGB, _DISPLAY, _CONFIG = 0x0B, 1, 250
_PACKET_BYTES = 1440
_GAP_S = 0.002  # Packets are spaced, as a Pico W queues only four, or one before MicroPython 1.26.
_TRIES, _ANSWER_S = 3, 0.5


@contextmanager
def connect(target: str) -> Iterator[socket.socket]:
    """Open a UDP socket that exchanges packets only with HOST or HOST:PORT."""
    host, colon, port = target.partition(":")
    if not host or colon and not (port.isdecimal() and 1 <= int(port) <= 65535):
        raise UserError(f"--to {target}: must be a name or an IPv4 address, with :PORT if it is not {PORT}")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link:
        try:
            link.connect((host, int(port or PORT)))
            yield link
        except ConnectionError:
            raise UserError(f"nothing listens for DDP at {target}: call ddp() on the board first") from None
        except (OSError, UnicodeError) as error:
            raise UserError(f"cannot reach {target}: {getattr(error, 'strerror', None) or error}") from None


def parse_size(text: str) -> tuple[int, int]:
    """Return the width and height in pixels for `WxH` or the length of a strip."""
    match = re.fullmatch(r"(\d{1,9})(?:x(\d{1,9}))?", text.lower())
    if not match or not _is_size(width := int(match[1]), height := int(match[2] or 1)):
        raise UserError(f"--size {text}: must be WxH or a strip's length, of 1 to {_MAX_PIXELS} pixels")
    return width, height


def _is_size(width: object, height: object) -> bool:
    return type(width) is int and type(height) is int and width > 0 and 0 < width * height <= _MAX_PIXELS


def ask_size(link: socket.socket) -> tuple[int, int] | None:
    """Return the receiver's width and height in pixels, or None. Only ledwire's receiver tells them."""
    link.settimeout(_ANSWER_S)
    for _ in range(_TRIES):
        link.send(_HEADER.pack(_WRITE | _QUERY, 0, 0, _CONFIG, 0, 0))
        try:
            config = json.loads(link.recv(2048)[_HEADER.size :])["config"]
            size = config["width"], config["height"]
        except (TimeoutError, ValueError, KeyError, TypeError):
            continue
        if _is_size(*size):
            return size
    return None


def play(link: socket.socket, frames: Sequence[Frame], times: int | None) -> None:
    """Send `frames` `times` times, or for ever if None. The last one is repeated in case a packet was lost."""
    sequence = itertools.cycle(range(1, 16))
    due = time.monotonic()
    for _ in range(1) if len(frames) == 1 else range(times) if times else itertools.count():
        for frame in frames:
            _send(link, frame.rgb888, sequence)
            due = max(due + frame.duration_ms / 1000, time.monotonic())
            time.sleep(max(due - time.monotonic(), 0))
    for _ in range(_TRIES - 1):
        _send(link, frames[-1].rgb888, sequence)


def _send(link: socket.socket, pixels: bytes, sequence: Iterator[int]) -> None:
    for offset in range(0, len(pixels), _PACKET_BYTES):
        data = pixels[offset : offset + _PACKET_BYTES]
        flags = _WRITE | (_PUSH if offset + len(data) == len(pixels) else 0)
        link.send(_HEADER.pack(flags, next(sequence), _RGB, _DISPLAY, offset, len(data)) + data)
        time.sleep(_GAP_S)
