"""Receives pictures by DDP, the Distributed Display Protocol that xLights, FPP, LedFx and WLED send over UDP."""

import struct

from micropython import const

from ledwire.app.incoming import Incoming
from ledwire.app.listener import MAX_BYTES, Listener
from ledwire.check import flag

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display
    from ledwire.app.listener import Address

# The header has flags, sequence number, data type, destination, offset (4 bytes) and length (2), high byte first.
_HEADER_BYTES = const(10)

_PUSH = const(0x01)  # The frame is complete, and should be shown.
_TIMECODE = const(0x10)  # The header has four more bytes.
_KIND = const(0xCE)  # the mask of the version and of the flags for storage, reply and query
_WRITE = const(0x40)
_QUERY = const(0x42)
_REPLY = const(0x44)

_DISPLAYS = (1, 255)  # the default output, and all devices
_CONFIG = const(250)
_STATUS = const(251)

# Each data type has three codes: of undefined size, of 8 bits, and the one that older senders use for 8 bits.
_UNTYPED = (0x00, 0x03, 0x01)
_RGB = (0x08, 0x0B, 0x0A)
_RGBW = (0x18, 0x1B, 0x1A)

_STATUS_TEXT = '{"status":{"man":"ledwire","mod":"%dx%d","push":true}}'
# xLights reads the number of pixels from the port, as a string. `ledwire send` reads the width and the height.
_CONFIG_TEXT = '{"config":{"width":%d,"height":%d,"ports":[{"port":"0","ts":"0","l":"%d","ss":"0"}]}}'


class Receiver(Listener):
    """Shows the DDP frames that reach UDP `port` of `host` on `display`. Call `poll` or `run` to receive them.

    With `rgbw`, data whose header names no type has four bytes a pixel. With `sync`, each frame waits for the push
    flag, so that several boards change frames together.
    """

    def __init__(
        self, display: "Display", port: int = 4048, host: str = "0.0.0.0", *, rgbw: bool = False, sync: bool = False
    ) -> None:
        self._rgbw = flag("rgbw", rgbw)
        self._size = display.width, display.height
        self._pushed_end = -1  # where the latest data ended, if it had the push flag
        self._pushes_every_packet = False
        frame = Incoming(display, flag("sync", sync))
        super().__init__(frame, port, host, ("short", "oversized", "out_of_range", "foreign"))

    def take(self, packet: bytes, sender: "Address") -> "str | None":
        """Act on a DDP packet, or return the cause for dropping it."""
        if len(packet) < _HEADER_BYTES:
            return "short"
        kind, destination = packet[0] & _KIND, packet[3]
        if kind == _QUERY and destination in (_STATUS, _CONFIG):
            self._answer_query(destination, sender)
            return None
        if kind != _WRITE or destination not in _DISPLAYS:
            return "foreign"
        return self._write(packet)

    def _write(self, packet: bytes) -> "str | None":
        flags, data_type, length = packet[0], packet[2], packet[8] << 8 | packet[9]
        # A packet without data may have any type. The sync packet of xLights has 0x80.
        if length and data_type not in _UNTYPED and data_type not in _RGB and data_type not in _RGBW:
            return "foreign"
        start = _HEADER_BYTES + (4 if flags & _TIMECODE else 0)
        if len(packet) > min(MAX_BYTES, start + length):
            return "oversized"
        if len(packet) < start + length:
            return "short"
        push = flags & _PUSH
        if not length:
            if push:
                self.frame.sync()
            return None

        # The top byte is clamped, because a 32-bit number would be allocated on the heap. No display is near 16 MB.
        offset = min(packet[4], 1) << 24 | packet[5] << 16 | packet[6] << 8 | packet[7]
        # Some senders set the push flag on every packet. They are recognised when one pushed packet continues another.
        if not push or offset == self._pushed_end:
            self._pushes_every_packet = bool(push)
        self._pushed_end = offset + length if push else -1

        rgbw = data_type in _RGBW or (self._rgbw and data_type in _UNTYPED)
        fits = self.frame.store(offset, packet, start, length, rgbw)
        if push and (self.frame.has_last_pixel or not self._pushes_every_packet):
            self.frame.end_frame()
        return None if fits or push else "out_of_range"

    def _answer_query(self, destination: int, sender: "Address") -> None:
        width, height = self._size
        text = _STATUS_TEXT % self._size if destination == _STATUS else _CONFIG_TEXT % (width, height, width * height)
        self.answer(struct.pack(">BBBBIH", _REPLY | _PUSH, 0, 0, destination, 0, len(text)) + text.encode(), sender)
