"""Receives pictures by Art-Net: DMX universes over UDP."""

import struct
import time

from micropython import const

from ledwire.app.dmx import LATE_WINDOW, plan_universes
from ledwire.app.incoming import Incoming
from ledwire.app.listener import ANY_ADDRESS, Listener
from ledwire.check import flag

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display
    from ledwire.app.listener import Address

_ID = b"Art-Net\x00"
_MIN_BYTES = const(12)  # Every packet has the ID, the opcode with its low byte first, and the version.

_POLL = const(0x2000)
_POLL_REPLY = const(0x2100)
_DMX = const(0x5000)
_SYNC = const(0x5200)

# These are the offsets of ArtDmx's fields.
_SEQUENCE = const(12)  # This is 0 if the sender does not number its packets.
_UNIVERSE = const(14)  # The low byte comes first.
_LENGTH = const(16)  # The high byte comes first.
_LEVELS = const(18)

_UNIVERSES = range(32768)
_RESTART_MS = const(250)  # After a pause this long, a universe accepts any sequence number.


class Receiver(Listener):
    """Shows the Art-Net frames that reach UDP `port` of `host` on `display`. Call `poll` or `run` to receive them.

    The picture fills `universe` (256 x net + 16 x sub-net + universe, from 0 to 32767) and those after it, with
    `channels` (up to 512) in each. With `rgbw`, a pixel has four channels. With `sync`, each frame waits for ArtSync,
    so that several boards change frames together.
    """

    def __init__(
        self,
        display: "Display",
        port: int = 6454,
        host: str = "0.0.0.0",
        universe: int = 0,
        *,
        channels: "int | None" = None,
        rgbw: bool = False,
        sync: bool = False,
    ) -> None:
        self.universes, self._channels = plan_universes(display, universe, _UNIVERSES, channels, rgbw)
        self._rgbw = bool(rgbw)
        self._name = ("ledwire %dx%d" % (display.width, display.height)).encode()
        # These hold the sequence number, the time and the sender of each universe's latest packet.
        count = len(self.universes)
        self._sequences = bytearray(count)
        self._heard_at = [time.ticks_ms()] * count
        self._hosts = [""] * count
        frame = Incoming(display, flag("sync", sync))
        super().__init__(frame, port, host, ("short", "foreign", "out_of_range", "late"))

    def take(self, packet: bytes, sender: "Address") -> "str | None":
        """Act on an Art-Net packet, or return the cause for dropping it."""
        if len(packet) < _MIN_BYTES:
            return "short"
        opcode = packet.startswith(_ID) and packet[8] | packet[9] << 8
        if opcode == _DMX:
            return self._take_dmx(packet, sender)
        if opcode == _SYNC and (sender[0] in self._hosts or not any(self._hosts)):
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
        same_stream = sender[0] == self._hosts[index] and 0 <= time.ticks_diff(now, self._heard_at[index]) < _RESTART_MS
        # An equal number is not late, as some senders never change theirs. `Incoming` drops true duplicates.
        if same_stream and sequence and before and 0 < (before - sequence) & 0xFF < LATE_WINDOW:
            return "late"
        self._sequences[index], self._heard_at[index], self._hosts[index] = sequence, now, sender[0]
        self.frame.store(index * self._channels, packet, _LEVELS, min(length, self._channels), self._rgbw)
        return None

    def _answer_poll(self, sender: "Address") -> None:
        """Send one reply for each universe. A reply could list four, but xLights reads only the first."""
        own_address = _own_address(self.host)
        address = bytes(int(part) for part in own_address.split("."))
        reply = bytearray(239)  # This is the size of an ArtPollReply.
        struct.pack_into("<8sH4sH", reply, 0, _ID, _POLL_REPLY, address, self.port)
        reply[21] = 0xFF  # Oem: an unknown product
        reply[23] = 0xD0  # Status1: running normally, with universes that are set on the device
        struct.pack_into("18s64s", reply, 26, self._name[:17], self._name)  # ShortName and LongName
        reply[173], reply[174] = 1, 0x80  # NumPorts and PortTypes: one output
        reply[182] = 0x80 if self.frames else 0  # GoodOutput: whether data is being shown
        struct.pack_into("4sBB", reply, 207, address, 0, 0x08)  # BindIp, BindIndex and Status2: 15-bit universes
        for number, universe in enumerate(self.universes, 1):
            reply[18], reply[19], reply[190] = universe >> 8, universe >> 4 & 15, universe & 15  # Net, SubNet and SwOut
            reply[211] = number & 0xFF  # BindIndex
            self.answer(reply, sender)
            # A controller may poll from any port but listen on the Art-Net port, so the reply goes there too.
            if isinstance(sender, tuple) and sender[1] != self.port and sender[0] != own_address:
                self.answer(reply, (sender[0], self.port))


def _own_address(host: str) -> str:
    """Return the board's IP address, or 0.0.0.0 if it is unknown. The firmware's sockets do not tell it."""
    if host != ANY_ADDRESS and host.replace(".", "").isdigit():
        return host
    try:
        import network

        for interface in (network.STA_IF, network.AP_IF):
            wifi = network.WLAN(interface)
            if wifi.active() and wifi.ifconfig()[0] != ANY_ADDRESS:
                return wifi.ifconfig()[0]
    except (ImportError, AttributeError, OSError):
        pass
    return ANY_ADDRESS
