"""Receives pictures by E1.31, also called streaming ACN or sACN: DMX universes over UDP."""

import socket
import time

from micropython import const

from ledwire.app.dmx import LATE_WINDOW, plan_universes
from ledwire.app.incoming import Incoming
from ledwire.app.incoming_viper import checksum
from ledwire.app.listener import ANY_ADDRESS, Listener
from ledwire.check import integer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display

_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"

# These are the offsets of the fields. Numbers have their high byte first, and only a vector's last byte is in use.
_ROOT_VECTOR = const(21)
_SENDER_ID = const(22)  # the CID, of 16 bytes
_FRAMING_VECTOR = const(43)
_SYNC_UNIVERSE = const(45)  # This field is in a sync packet.
_SYNC_BYTES = const(49)  # the length of a sync packet
_PRIORITY = const(108)  # This field and those below are in a data packet.
_SYNC_ADDRESS = const(109)
_SEQUENCE = const(111)
_OPTIONS = const(112)
_UNIVERSE = const(113)
_COUNT = const(123)  # the number of bytes from the start code on
_START_CODE = const(125)
_LEVELS = const(126)

# A packet's kind is its root vector followed by its framing vector.
_DATA = const(0x0402)
_SYNC = const(0x0801)

_PREVIEW = const(0x80)
_TERMINATED = const(0x40)

_UNIVERSES = range(1, 64000)
_LOST_MS = const(2500)  # E1.31 takes a source that is silent for this long to have gone.
_IP_LEVEL = const(0)  # IPPROTO_IP, which not every port names
_JOIN, _LEAVE = "IP_ADD_MEMBERSHIP", "IP_DROP_MEMBERSHIP"


class Receiver(Listener):
    """Shows the E1.31 frames that reach UDP `port` of `host` on `display`. Call `poll` or `run` to receive them.

    The picture fills `universe` (from 1 to 63999) and those after it, with `channels` (up to 512) in each. With `rgbw`,
    a pixel has four channels. `joined` lists the universes that can also come by multicast.

    With `sync`, each frame waits for a sync packet, so that several boards change frames together. True follows the
    sync universe that the data names. A number gives the sync universe of a sender whose data names none.
    """

    def __init__(
        self,
        display: "Display",
        port: int = 5568,
        host: str = "0.0.0.0",
        universe: int = 1,
        *,
        channels: "int | None" = None,
        rgbw: bool = False,
        sync: "bool | int" = False,
    ) -> None:
        self.universes, self._channels = plan_universes(display, universe, _UNIVERSES, channels, rgbw)
        self.joined: list[int] = []
        self._rgbw = bool(rgbw)
        self._sources = [_Source() for _ in self.universes]
        self._follows_data = sync is True
        self._sync_universe = 0 if isinstance(sync, bool) else integer("sync", sync, 1, _UNIVERSES[-1])
        self._sync_group = 0  # the group that was joined only for the sync, if any
        frame = Incoming(display, self._sync_universe != 0)
        super().__init__(frame, port, host, ("short", "foreign", "out_of_range", "outranked", "late"))

    def open(self) -> None:
        """Bind a new socket, and join as many multicast groups as the firmware has room for."""
        super().open()
        self.joined = [universe for universe in self.universes if self._set_membership(universe, _JOIN)]
        self._join_sync_group()

    def close(self) -> None:
        """Free the port and leave the groups, which on a Pico W would outlive the socket."""
        self._leave_sync_group()
        while self.joined:
            self._set_membership(self.joined.pop(), _LEAVE)
        super().close()

    def take(self, packet: bytes, sender: object) -> "str | None":
        """Act on an E1.31 packet, or return the cause for dropping it."""
        if len(packet) < _SYNC_BYTES:
            return "short"
        kind = packet.startswith(_PREAMBLE) and packet[_ROOT_VECTOR] << 8 | packet[_FRAMING_VECTOR]
        if kind == _DATA:
            return self._take_data(packet)
        if kind != _SYNC:
            return "foreign"
        if self.frame.wait_for_sync and _word(packet, _SYNC_UNIVERSE) != self._sync_universe:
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
        if packet[_START_CODE]:  # Packets with other start codes carry no levels.
            return "foreign"
        cause = self._sources[index].admit(packet)
        if cause or packet[_OPTIONS] & _TERMINATED:
            return cause
        if self._follows_data:
            named = _word(packet, _SYNC_ADDRESS)
            self.frame.wait_for_sync = named != 0
            if named and named != self._sync_universe:
                self._sync_universe = named
                self._join_sync_group()
        count = min(_word(packet, _COUNT) - 1, self._channels)
        self.frame.store(index * self._channels, packet, _LEVELS, count, self._rgbw)
        return None

    def _join_sync_group(self) -> None:
        """Join the sync universe's group. Senders multicast the sync even if their data comes by unicast."""
        self._leave_sync_group()
        universe = self._sync_universe
        if not universe or universe in self.joined:
            return
        joined = self._set_membership(universe, _JOIN)
        if not joined and self.joined and self._set_membership(self.joined[-1], _LEAVE):
            self.joined.pop()  # There was no room, so the last data universe gives up its group.
            joined = self._set_membership(universe, _JOIN)
        self._sync_group = universe if joined else 0

    def _leave_sync_group(self) -> None:
        if self._sync_group:
            self._set_membership(self._sync_group, _LEAVE)
            self._sync_group = 0

    def _set_membership(self, universe: int, option: str) -> bool:
        """Join or leave a universe's group, and return whether that worked. An ESP32 cannot leave."""
        # A socket that is bound to one address gets no multicast.
        if self.host != ANY_ADDRESS or not hasattr(socket, option):
            return False
        group_and_interface = bytes((239, 255, universe >> 8, universe & 0xFF, 0, 0, 0, 0))
        try:
            self.socket.setsockopt(_IP_LEVEL, getattr(socket, option), group_and_interface)
        # There is no room, or this is MicroPython 1.24.0 on a Pico W, which refuses IPv4 groups.
        except (OSError, ValueError):
            return False
        return True


class _Source:
    """The sender that holds a universe, until it ends its stream, falls silent or is outranked."""

    def __init__(self) -> None:
        self._id: int | None = None  # a checksum of its CID
        self._priority, self._sequence, self._heard_at = 0, 0, time.ticks_ms()

    def admit(self, packet: bytes) -> "str | None":
        """Accept a data packet for this universe, or return the cause for dropping it."""
        now, sender_id = time.ticks_ms(), checksum(packet, _SENDER_ID, 16)
        terminated = packet[_OPTIONS] & _TERMINATED
        if self._id is not None and 0 <= time.ticks_diff(now, self._heard_at) < _LOST_MS:
            if sender_id == self._id:
                if (self._sequence - packet[_SEQUENCE]) & 0xFF < LATE_WINDOW:
                    return "late"
            elif packet[_PRIORITY] <= self._priority or terminated:
                return "outranked"
        self._id = None if terminated else sender_id
        self._priority, self._sequence, self._heard_at = packet[_PRIORITY], packet[_SEQUENCE], now
        return None


def _word(packet: bytes, at: int) -> int:
    return packet[at] << 8 | packet[at + 1]
