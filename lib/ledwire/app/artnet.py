"""Receives pictures by Art-Net: DMX universes over UDP."""

import struct
import time

from micropython import const

from ledwire.app.incoming import Incoming
from ledwire.app.listener import EVERYWHERE, Listener, universe_channels
from ledwire.check import integer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display
    from ledwire.app.listener import Address

_ID = b"Art-Net\x00"
_LEAST_BYTES = const(12)  # the ID, the opcode with its low byte first, and the version

_POLL = const(0x2000)
_POLL_REPLY = const(0x2100)
_DMX = const(0x5000)
_SYNC = const(0x5200)

# Where the fields of ArtDmx lie.
_SEQUENCE = const(12)  # 0 if the sender does not count
_UNIVERSE = const(14)  # low byte first
_LENGTH = const(16)  # high byte first
_LEVELS = const(18)

_UNIVERSES = const(32768)
_SYNC_MS = const(4000)
_LATE = const(20)  # a sequence number that is further behind, or comes after a pause, is from a sender that restarted
_PAUSE_MS = const(1000)


class Receiver(Listener):
    """The picture fills `universe`, which is 256 x net + 16 x sub-net + universe, and those after it."""

    def __init__(
        self,
        display: "Display",
        port: int = 6454,
        host: str = "0.0.0.0",
        universe: int = 0,
        *,
        channels: "int | None" = None,
        rgbw: bool = False,
    ) -> None:
        self._channels, self._rgbw = universe_channels(channels, rgbw), bool(rgbw)
        frame = Incoming(display, _SYNC_MS)
        count = -(-frame.pixels * (4 if rgbw else 3) // self._channels)
        self.universes = range(integer("universe", universe, 0, _UNIVERSES - count), universe + count)
        self._name = ("ledwire %dx%d" % (display.width, display.height)).encode()
        self._sequences = bytearray(count)
        self._controller: str | None = None  # the host that sent the last data, and when
        self._heard = time.ticks_ms()
        super().__init__(frame, port, host, ("short", "foreign", "out_of_range", "late"))

    def take(self, packet: bytes, sender: "Address") -> "str | None":
        if len(packet) < _LEAST_BYTES:
            return "short"
        opcode = packet.startswith(_ID) and packet[8] | packet[9] << 8
        if opcode == _DMX:
            return self._take_dmx(packet, sender)
        if opcode == _SYNC and (self._controller is None or self._controller == sender[0]):
            self.frame.sync()
        elif opcode == _POLL:
            self._answer_poll(sender)
        else:
            return "foreign"
        return None

    def _take_dmx(self, packet: bytes, sender: "Address") -> "str | None":
        length = packet[_LENGTH] << 8 | packet[_LENGTH + 1] if len(packet) >= _LEVELS else 0
        if len(packet) < _LEVELS + length:
            return "short"
        index = (packet[_UNIVERSE] | packet[_UNIVERSE + 1] << 8) - self.universes[0]
        if not 0 <= index < len(self._sequences):
            return "out_of_range"
        now, sequence, before = time.ticks_ms(), packet[_SEQUENCE], self._sequences[index]
        going_on = sender[0] == self._controller and 0 <= time.ticks_diff(now, self._heard) < _PAUSE_MS
        if going_on and sequence and before and 0 < (before - sequence) & 0xFF < _LATE:
            return "late"
        self._sequences[index], self._controller, self._heard = sequence, sender[0], now
        self.frame.store(index * self._channels, packet, _LEVELS, min(length, self._channels), self._rgbw)
        return None

    def _answer_poll(self, sender: "Address") -> None:
        """One reply holds up to four universes, which may differ only in their lowest four bits."""
        address = bytes(int(part) for part in _own_address(self.host).split("."))
        first, end, number = self.universes[0], self.universes[-1] + 1, 1
        while first < end:
            count = min(4, end - first, 16 - first % 16)
            reply = bytearray(239)
            struct.pack_into("<8sH4sH", reply, 0, _ID, _POLL_REPLY, address, self.port)
            struct.pack_into(">BBH", reply, 18, first >> 8, first >> 4 & 15, 0x00FF)  # net, sub-net, "unknown" maker
            reply[23] = 0xD0  # running normally; universes set on the device
            struct.pack_into("18s64s", reply, 26, self._name[:17], self._name)
            reply[173] = count
            for port in range(count):
                reply[174 + port] = 0x80  # an output
                reply[182 + port] = 0x80 if self.frames else 0  # it has data
                reply[190 + port] = first + port & 15
            struct.pack_into("4sBB", reply, 207, address, number & 0xFF, 0x08)  # which reply; 15-bit universes
            self.answer(reply, sender)
            first, number = first + count, number + 1


def _own_address(host: str) -> str:
    """The firmware's sockets do not tell it, so ask its Wi-Fi. All zeros if that is not known."""
    if host != EVERYWHERE and host.replace(".", "").isdigit():
        return host
    try:
        import network

        for interface in (network.STA_IF, network.AP_IF):
            wifi = network.WLAN(interface)
            if wifi.active() and wifi.ifconfig()[0] != EVERYWHERE:
                return wifi.ifconfig()[0]
    except (ImportError, AttributeError, OSError):
        pass
    return EVERYWHERE
