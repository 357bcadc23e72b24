"""Receives pictures by E1.31, also called streaming ACN or sACN: DMX universes over UDP."""

import socket
import time

from micropython import const

from ledwire.app.incoming import Incoming
from ledwire.app.incoming_viper import copy_bytes, same_bytes
from ledwire.app.listener import EVERYWHERE, Listener, universe_channels
from ledwire.check import integer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display

_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"

# Where the fields lie. Numbers have their high byte first, and only a vector's last byte is in use.
_ROOT_VECTOR = const(21)
_SENDER_ID = const(22)  # the CID, of 16 bytes
_FRAMING_VECTOR = const(43)
_SYNC_UNIVERSE = const(45)  # in a sync packet; the rest are in a data packet
_SYNC_BYTES = const(49)
_PRIORITY = const(108)
_SYNC_ADDRESS = const(109)
_SEQUENCE = const(111)
_OPTIONS = const(112)
_UNIVERSE = const(113)
_COUNT = const(123)  # of the start code and the levels
_START_CODE = const(125)
_LEVELS = const(126)

# The root vector and the framing vector.
_DATA = const(0x0402)
_SYNC = const(0x0801)

_PREVIEW = const(0x80)
_TERMINATED = const(0x40)

_LAST_UNIVERSE = const(63999)
_LOST_MS = const(2500)  # a source or a sync that is silent for so long has gone
_LATE = const(20)  # a sequence number that is further behind belongs to a source that has restarted
_IP_LEVEL = const(0)  # IPPROTO_IP, which not every port names


class Receiver(Listener):
    """The picture fills `universe` and those after it. `joined` lists the ones that also come by multicast."""

    def __init__(
        self,
        display: "Display",
        port: int = 5568,
        host: str = "0.0.0.0",
        universe: int = 1,
        *,
        channels: "int | None" = None,
        rgbw: bool = False,
    ) -> None:
        self._channels, self._rgbw = universe_channels(channels, rgbw), bool(rgbw)
        frame = Incoming(display, _LOST_MS)
        count = -(-frame.pixels * (4 if rgbw else 3) // self._channels)
        self.universes = range(integer("universe", universe, 1, _LAST_UNIVERSE + 1 - count), universe + count)
        self.joined: list[int] = []
        self._sources = [_Source() for _ in self.universes]
        self._sync_address = self._sync_group = 0
        super().__init__(frame, port, host, ("short", "foreign", "out_of_range", "outranked", "late"))

    def open(self) -> None:
        super().open()
        self.joined = [universe for universe in self.universes if self._member(universe, "IP_ADD_MEMBERSHIP")]

    def close(self) -> None:
        """On a Pico W a group outlives the socket that joined it."""
        self._hear_sync(0)
        while self.joined:
            self._member(self.joined.pop(), "IP_DROP_MEMBERSHIP")
        self._sync_address = 0
        super().close()

    def take(self, packet: bytes, sender: object) -> "str | None":
        if len(packet) < _SYNC_BYTES:
            return "short"
        kind = packet.startswith(_PREAMBLE) and packet[_ROOT_VECTOR] << 8 | packet[_FRAMING_VECTOR]
        if kind == _DATA:
            return self._take_data(packet)
        if kind != _SYNC:
            return "foreign"
        if not self._sync_address or _word(packet, _SYNC_UNIVERSE) != self._sync_address:
            return "out_of_range"
        self.frame.sync()
        return None

    def _take_data(self, packet: bytes) -> "str | None":
        if len(packet) < _LEVELS or len(packet) < _START_CODE + _word(packet, _COUNT):
            return "short"
        if packet[_OPTIONS] & _PREVIEW or not 1 <= _word(packet, _COUNT) <= 513:
            return "foreign"
        index = _word(packet, _UNIVERSE) - self.universes[0]
        if not 0 <= index < len(self._sources):
            return "out_of_range"
        if packet[_START_CODE]:  # not levels, but such as a priority for each channel
            return "foreign"
        cause = self._sources[index].admit(packet)
        if cause or packet[_OPTIONS] & _TERMINATED:
            return cause
        address = _word(packet, _SYNC_ADDRESS)
        if address != self._sync_address:
            self._sync_address, self.frame.synced = address, address != 0
            self._hear_sync(address or self._sync_group)
        count = min(_word(packet, _COUNT) - 1, self._channels)
        self.frame.store(index * self._channels, packet, _LEVELS, count, self._rgbw)
        return None

    def _hear_sync(self, universe: int) -> None:
        """Sync packets come to a group of their own, unless they share one with the data. 0 is none."""
        if universe == self._sync_group or universe in self.joined:
            return
        if self._sync_group:
            self._member(self._sync_group, "IP_DROP_MEMBERSHIP")
        self._sync_group = universe if universe and self._member(universe, "IP_ADD_MEMBERSHIP") else 0

    def _member(self, universe: int, change: str) -> bool:
        """Join or leave a universe's group, if the firmware can: it has room for few, and an ESP32 cannot leave."""
        if self.host != EVERYWHERE or not hasattr(socket, change):  # a socket on one address gets no multicast
            return False
        group_and_interface = bytes((239, 255, universe >> 8, universe & 0xFF, 0, 0, 0, 0))
        try:
            self.socket.setsockopt(_IP_LEVEL, getattr(socket, change), group_and_interface)
        except OSError:
            return False
        return True


class _Source:
    """The sender that holds a universe. It keeps it until it ends, falls silent or is outranked."""

    def __init__(self) -> None:
        self._id = bytearray(16)
        self._held = False
        self._priority, self._sequence, self._heard = 0, 0, time.ticks_ms()

    def admit(self, packet: bytes) -> "str | None":
        now = time.ticks_ms()
        if self._held and 0 <= time.ticks_diff(now, self._heard) < _LOST_MS:
            if same_bytes(self._id, packet, _SENDER_ID, 16):
                if (self._sequence - packet[_SEQUENCE]) & 0xFF < _LATE:
                    return "late"
            elif packet[_PRIORITY] <= self._priority or packet[_OPTIONS] & _TERMINATED:
                return "outranked"
        copy_bytes(self._id, 0, packet, _SENDER_ID, 16)
        self._held = not packet[_OPTIONS] & _TERMINATED
        self._priority, self._sequence, self._heard = packet[_PRIORITY], packet[_SEQUENCE], now
        return None


def _word(packet: bytes, at: int) -> int:
    return packet[at] << 8 | packet[at + 1]
