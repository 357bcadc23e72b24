"""What the DDP, E1.31 and Art-Net receivers share: a UDP socket, and the loop that reads it."""

import select
import socket
import sys

from micropython import const

from ledwire.app.incoming import Incoming
from ledwire.check import choice, flag, integer
from ledwire.memory import reserve

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Self

    Address = tuple[str, int] | tuple[str, int, int, int] | str  # as `recvfrom` gives it

MOST_BYTES = const(1472)  # what one Ethernet frame carries
EVERYWHERE = "0.0.0.0"
_MOST_PACKETS = const(256)  # in one poll, so that a flood cannot keep the caller waiting

reserve(20_000)  # for a frame, which is allocated after the display


class Listener:
    """Listens from now until `close`. `frames` counts what was shown, and `dropped` the bad packets by cause."""

    def __init__(self, frame: Incoming, port: int, host: str, causes: "tuple[str, ...]") -> None:
        self.frames = 0
        self.dropped = {cause: 0 for cause in causes}
        self.frame = frame
        self.host, self.port = host, integer("port", port, 1, 65535)
        self.open()

    def take(self, packet: bytes, sender: "Address") -> "str | None":
        """Act on a packet, or name the cause for dropping it. Each protocol has its own."""
        raise NotImplementedError

    def open(self) -> None:
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self.socket.bind(socket.getaddrinfo(self.host, self.port, socket.AF_INET)[0][-1])
        except OSError as error:
            self.socket.close()
            raise OSError(error.errno, "cannot listen on UDP port %d of %s" % (self.port, self.host))
        poller = select.poll()
        poller.register(self.socket, select.POLLIN)
        self._events = getattr(poller, "ipoll", poller.poll)  # `ipoll` makes no garbage, but CPython lacks it

    def poll(self, timeout_ms: int = 0) -> bool:
        """Take packets until a frame is shown (True), or none comes for `timeout_ms`, or one is dropped."""
        frame = self.frame
        before = frame.shown
        for _ in range(_MOST_PACKETS):
            if not self._receive(timeout_ms) or frame.shown != before:
                break
        frame.show_if_overdue()
        self.frames += frame.shown - before
        return frame.shown != before

    def run(self) -> None:
        """Show what comes, until Ctrl-C."""
        while True:
            self.poll(100)

    def answer(self, packet: "bytes | bytearray", sender: "Address") -> None:
        try:
            self.socket.sendto(packet, sender)
        except OSError:
            pass  # no route or no buffer: as if it were lost on the way

    def close(self) -> None:
        self.socket.close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _receive(self, timeout_ms: int) -> bool:
        """Whether a good packet came."""
        for _ in self._events(timeout_ms):
            # Not `readinto`: MicroPython's joins packets until the buffer is full, and does not tell their sender.
            packet, sender = self.socket.recvfrom(MOST_BYTES + 1)
            if not packet and sys.platform == "esp32":
                # That firmware takes an empty packet for the end of a connection, and would read no other.
                self.close()
                self.open()
            cause = self.take(packet, sender)
            if cause:
                self.dropped[cause] += 1
            return not cause
        return False


def universe_channels(channels: "int | None", rgbw: bool) -> int:
    """How many of a universe's channels are pixels. By default, as many whole pixels as fit."""
    whole = 512 if flag("rgbw", rgbw) else 510
    return whole if channels is None else int(choice("channels", channels, (510, 512)))
