"""KingstVIS's .kvdat: settings as XML, then for each channel the samples at which it flips."""

import html
import re
import struct
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from ledwire_tools.decode.capture import Capture, Collector, Counts
from ledwire_tools.decode.formats.common import CHUNK, Progress, picoseconds
from ledwire_tools.errors import UserError

# The fields are "kvdat", the count of samples, their rate, the trigger's position and the count of channels.
_HEADER = struct.Struct("<8s4Q")
_BLOCK = struct.Struct("<4sBBxxQ")  # The fields are a marker, the channel, its first level and its count of entries.
_ENTRY_BYTES = 5
_AT_ONCE = 1 << 17  # This many entries of each channel are read at a time.


@dataclass
class _Channel:
    number: int
    level: int
    offset: int  # The next entry lies at this offset in the file.
    left: int

    def peek(self, file: BinaryIO) -> Counts:
        file.seek(self.offset)
        entries = np.frombuffer(file.read(_ENTRY_BYTES * min(self.left, _AT_ONCE)), np.uint8).reshape(-1, _ENTRY_BYTES)
        flips = np.pad(entries, ((0, 0), (0, 8 - _ENTRY_BYTES))).view("<i8").ravel()
        if (flips[1:] < flips[:-1]).any():
            raise UserError(f"it is damaged: the times of channel {self.number} go backwards")
        return flips


def _blocks(file: BinaryIO, offset: int, size: int) -> list[_Channel]:
    channels = []
    while offset < size:
        file.seek(offset)
        mark, number, level, entries = _BLOCK.unpack(file.read(_BLOCK.size).ljust(_BLOCK.size, b"\xff"))
        offset += _BLOCK.size + _ENTRY_BYTES * entries
        if offset > size:
            raise UserError("it is cut short")
        if mark != b"##D\0":
            raise UserError("it is damaged, or of a version that is not known: export it as CSV")
        # The last entry marks the end of the capture, and is not a flip.
        channels.append(_Channel(number, level & 1, offset - _ENTRY_BYTES * entries, max(0, entries - 1)))
    return channels


def read(file: BinaryIO, size: int, progress: Progress) -> Capture:
    head = file.read(CHUNK)
    start = head.find(b"kvdat\0\0\0")
    if start < 0 or len(head) < start + _HEADER.size:
        raise UserError("it holds KingstVIS's settings but no samples, or is cut short")
    settings = head[:start].decode(errors="replace")
    _, samples, rate_hz, _, _ = _HEADER.unpack_from(head, start)
    channels = _blocks(file, start + _HEADER.size, size)
    enabled = [flags.count("1") for flags in re.findall(r"<chnEnable>([01,]*)<", settings)]
    if not rate_hz or len(channels) < min(enabled, default=1):
        raise UserError("it is cut short")
    names = {int(number): html.unescape(name) for number, name in re.findall(r"<chnShowName(\d+)>([^<]+)<", settings)}
    collector = Collector([names.get(channel.number, f"D{channel.number}") for channel in channels])

    level = np.uint32(sum(channel.level << bit for bit, channel in enumerate(channels)))
    collector.add(np.zeros(1, np.int64), np.array([level]))
    total = sum(channel.left for channel in channels)
    while (left := sum(channel.left for channel in channels)) and not collector.full:
        progress(1 - left / total)
        keys = np.sort(np.concatenate(_next_flips(file, channels)))
        levels = level ^ np.bitwise_xor.accumulate((1 << (keys & 31)).astype(np.uint32))
        collector.add(picoseconds(keys >> 5, 1 / rate_hz), levels)
        level = levels[-1]
    return collector.capture(round(samples * 1e12 / rate_hz), rate_hz)


def _next_flips(file: BinaryIO, channels: list[_Channel]) -> list[Counts]:
    """Return each channel's next flips up to a common time, coded as sample * 32 + channel."""
    ahead = [channel.peek(file) for channel in channels]
    until = min(int(flips[-1]) for flips in ahead if len(flips))
    taken = [flips[flips <= until] for flips in ahead]
    for channel, flips in zip(channels, taken, strict=True):
        channel.offset += _ENTRY_BYTES * len(flips)
        channel.left -= len(flips)
    return [flips << 5 | bit for bit, flips in enumerate(taken)]
