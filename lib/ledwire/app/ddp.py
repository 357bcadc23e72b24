"""Receives pictures by DDP, the Distributed Display Protocol that xLights, LedFx and WLED send over UDP."""

import select
import socket
import struct

from micropython import const

from ledwire.check import integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HEADER = ">BxBBIH"  # flags, sequence number, data type, destination, offset, length
_HEADER_BYTES = const(10)
_MOST_BYTES = const(1472)  # what one Ethernet frame carries

_PUSH = const(0x01)
_TIMECODE = const(0x10)  # four more bytes of header
_KIND = const(0xCE)  # the version, and the flags for storage, reply and query
_PLAIN_WRITE = const(0x40)

_DESTINATIONS = (1, 255)  # the default output, and all devices
# Undefined and RGB, of undefined size or 8 bits; and 0x01 and 0x0A, by which older senders mean the same.
_RGB_TYPES = (0x00, 0x03, 0x08, 0x0B, 0x01, 0x0A)


class Receiver:
    """Listens from now until `close`. `frames` counts what was shown, and `dropped` the bad packets by cause."""

    def __init__(self, display: "Any", port: int = 4048, host: str = "0.0.0.0") -> None:
        self.frames = 0
        self.dropped = {"short": 0, "oversized": 0, "out_of_range": 0, "foreign": 0}
        self._display = display
        self._pixels = bytearray(3 * display.width * display.height)
        self._sender_pushes = False
        address = socket.getaddrinfo(host, integer("port", port, 1, 65535), socket.AF_INET)[0][-1]
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind(address)
        except OSError as error:
            self.close()
            raise OSError(error.errno, "cannot listen on UDP port %d of %s" % (port, host))
        self._poller = select.poll()
        self._poller.register(self._socket, select.POLLIN)

    def poll(self, timeout_ms: int = 0) -> bool:
        """Take packets until a frame is shown (True), or none comes for `timeout_ms`, or one is dropped."""
        while self._poller.poll(timeout_ms):
            before = self.frames
            # Not `readinto`: MicroPython's joins packets until the buffer is full.
            cause = self._take(self._socket.recv(_MOST_BYTES + 1))
            if cause:
                self.dropped[cause] += 1
            if cause or self.frames != before:
                return not cause
        return False

    def run(self) -> None:
        """Show what comes, until Ctrl-C."""
        while True:
            self.poll(100)

    def close(self) -> None:
        self._socket.close()

    def __enter__(self) -> "Receiver":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _take(self, packet: bytes) -> "str | None":
        """Act on a packet, or say why not."""
        if len(packet) < _HEADER_BYTES:
            return "short"
        flags, data_type, destination, offset, length = struct.unpack_from(_HEADER, packet)
        if flags & _KIND != _PLAIN_WRITE or destination not in _DESTINATIONS or data_type not in _RGB_TYPES:
            return "foreign"
        start = _HEADER_BYTES + (4 if flags & _TIMECODE else 0)
        if len(packet) > min(_MOST_BYTES, start + length):
            return "oversized"
        if len(packet) < start + length:
            return "short"
        pixels = self._pixels
        if length:
            if offset + length > len(pixels):
                return "out_of_range"
            pixels[offset : offset + length] = memoryview(packet)[start:]
        if flags & _PUSH:
            self._sender_pushes = True
        # Some senders never push. Their frame is whole when its last byte has come.
        if flags & _PUSH or length and offset + length == len(pixels) and not self._sender_pushes:
            self._display.show_rgb888(pixels)
            self.frames += 1
        return None
