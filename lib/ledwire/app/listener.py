"""What the DDP, E1.31 and Art-Net receivers share: a UDP socket, and the loop that reads it."""

import select
import socket
import sys
import time

from micropython import const

from ledwire.app.incoming import MAX_PACKETS, Incoming
from ledwire.check import integer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Self

    Address = tuple[str, int] | tuple[str, int, int, int] | str  # as `recvfrom` gives it

MAX_BYTES = const(1472)  # the UDP payload of one Ethernet frame
ANY_ADDRESS = "0.0.0.0"

# An ESP32's `ipoll` sleeps until the next 10 ms tick even if packets come, and a burst overflows the socket by then.
# So on an ESP32 the loop never sleeps. On other boards, a packet ends the sleep at once.
_SLEEP_MS = 0 if sys.platform == "esp32" else 1


class Listener:
    """The base class of receivers. It listens from its creation until `close`.

    `frames` counts the frames shown, and `dropped` counts the bad packets by cause.
    """

    def __init__(self, frame: Incoming, port: int, host: str, causes: "tuple[str, ...]") -> None:
        self.frames = 0
        self.dropped = {cause: 0 for cause in causes}
        self.frame = frame
        self.host, self.port = host, integer("port", port, 1, 65535)
        self.open()

    def take(self, packet: bytes, sender: "Address") -> "str | None":
        """Act on a packet, or return the cause for dropping it. Each protocol implements this."""
        raise NotImplementedError

    def open(self) -> None:
        """Bind a new socket. Raise OSError if the port is taken."""
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self.socket.bind(socket.getaddrinfo(self.host, self.port, socket.AF_INET)[0][-1])
        except OSError as error:
            self.socket.close()
            raise OSError(error.errno, "cannot listen on UDP port %d of %s" % (self.port, self.host))
        poller = select.poll()
        poller.register(self.socket, select.POLLIN)
        self._events = getattr(poller, "ipoll", poller.poll)  # `ipoll` makes no garbage, but CPython lacks it.

    def poll(self, timeout_ms: int = 0) -> bool:
        """Take packets until a frame is shown, and return True.

        Return False once `timeout_ms` milliseconds have passed and no packet is queued, or after 256 packets.
        """
        frame, began = self.frame, time.ticks_ms()
        before, sleep_ms = frame.shown, 0
        packets_left = MAX_PACKETS  # This limit stops a flood from keeping the caller waiting.
        while frame.shown == before and packets_left:
            if self._receive(sleep_ms):
                packets_left, sleep_ms = packets_left - 1, 0
                continue
            frame.show_if_due()
            if time.ticks_diff(time.ticks_ms(), began) >= timeout_ms:
                break
            sleep_ms = _SLEEP_MS
        self.frames += frame.shown - before
        return frame.shown != before

    def run(self) -> None:
        """Show frames until Ctrl-C."""
        while True:
            self.poll(100)

    def answer(self, packet: "bytes | bytearray", address: "Address") -> None:
        """Send a reply. If there is no route or no buffer, it is lost like any other UDP packet."""
        try:
            self.socket.sendto(packet, address)
        except OSError:
            pass

    def close(self) -> None:
        """Free the port. The last frame stays lit."""
        self.socket.close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _receive(self, timeout_ms: int) -> bool:
        """Take one packet, and return whether there was one."""
        for _ in self._events(timeout_ms):
            # MicroPython's `readinto` will not do: it joins packets until the buffer is full, and hides their sender.
            packet, sender = self.socket.recvfrom(MAX_BYTES + 1)
            if not packet and sys.platform == "esp32":
                # That firmware mistakes an empty packet for the end of a connection, and reads no more after it.
                self.close()
                self.open()
            cause = self.take(packet, sender)
            if cause:
                self.dropped[cause] += 1
            return True
        return False
