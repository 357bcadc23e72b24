"""Receives pictures by DDP, the Distributed Display Protocol that xLights, FPP, LedFx and WLED send over UDP."""

import struct

from micropython import const

from ledwire.app.incoming import Incoming
from ledwire.app.listener import MOST_BYTES, Listener
from ledwire.check import flag

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display
    from ledwire.app.listener import Address

# Flags, sequence number, data type, destination, offset (4 bytes) and length (2), high byte first.
_HEADER_BYTES = const(10)

_PUSH = const(0x01)
_TIMECODE = const(0x10)  # four more bytes of header
_KIND = const(0xCE)  # the version, and the flags for storage, reply and query
_WRITE = const(0x40)
_QUERY = const(0x42)
_REPLY = const(0x44)

_DISPLAYS = (1, 255)  # the default output, and all devices
_CONFIG = const(250)
_STATUS = const(251)

# Each of undefined size, of 8 bits, and with the number by which older senders mean 8 bits.
_UNTYPED = (0x00, 0x03, 0x01)
_RGB = (0x08, 0x0B, 0x0A)
_RGBW = (0x18, 0x1B, 0x1A)

_SYNC_MS = const(4000)
_STATUS_TEXT = '{"status":{"man":"ledwire","mod":"%dx%d","push":true}}'
# xLights reads the number of pixels from the one port, and `ledwire send` the width and the height.
_CONFIG_TEXT = '{"config":{"width":%d,"height":%d,"ports":[{"port":0,"ts":0,"l":%d,"ss":0}]}}'


class Receiver(Listener):
    """With `rgbw`, data whose header names no type has four bytes a pixel."""

    def __init__(self, display: "Display", port: int = 4048, host: str = "0.0.0.0", *, rgbw: bool = False) -> None:
        self._rgbw = flag("rgbw", rgbw)
        width, height = display.width, display.height
        self._answers = {
            _STATUS: _reply(_STATUS, _STATUS_TEXT % (width, height)),
            _CONFIG: _reply(_CONFIG, _CONFIG_TEXT % (width, height, width * height)),
        }
        super().__init__(Incoming(display, _SYNC_MS), port, host, ("short", "oversized", "out_of_range", "foreign"))

    def take(self, packet: bytes, sender: "Address") -> "str | None":
        if len(packet) < _HEADER_BYTES:
            return "short"
        kind, destination = packet[0] & _KIND, packet[3]
        if kind == _QUERY and destination in self._answers:
            self.answer(self._answers[destination], sender)
            return None
        if kind != _WRITE or destination not in _DISPLAYS:
            return "foreign"
        return self._write(packet)

    def _write(self, packet: bytes) -> "str | None":
        flags, data_type, length = packet[0], packet[2], packet[8] << 8 | packet[9]
        # A packet without data may be of any type: the sync of xLights says 0x80.
        if length and data_type not in _UNTYPED and data_type not in _RGB and data_type not in _RGBW:
            return "foreign"
        start = _HEADER_BYTES + (4 if flags & _TIMECODE else 0)
        if len(packet) > min(MOST_BYTES, start + length):
            return "oversized"
        if len(packet) < start + length:
            return "short"
        # No display is near 16 MB, and a number of 32 bits would be put on the heap.
        offset = min(packet[4], 1) << 24 | packet[5] << 16 | packet[6] << 8 | packet[7]
        frame, rgbw = self.frame, data_type in _RGBW or self._rgbw and data_type in _UNTYPED
        if flags & _PUSH:
            frame.synced = True
        fits = frame.store(offset, packet, start, length, rgbw)
        if flags & _PUSH:
            frame.show()
        elif length and not fits:
            return "out_of_range"
        return None


def _reply(destination: int, text: str) -> bytes:
    return struct.pack(">BBBBIH", _REPLY | _PUSH, 0, 0, destination, 0, len(text)) + text.encode()
