"""`socket` and `select`, on the PC's sockets. Board time passes while they wait, no faster than the PC's clock.

A UDP socket queues as few packets as the firmware's does, and an ESP32's `select` wakes only at its 10 ms tick.
"""

import errno
import ipaddress
import select
import socket
import time
from collections import deque
from types import ModuleType
from typing import Any, Self

from ledwire_tools.sim.clock import MS, Clock
from ledwire_tools.sim.fakes import module, os_error, public
from ledwire_tools.sim.fakes.streams import Stream
from ledwire_tools.sim.memory import byte_view

POLLIN, POLLOUT, POLLERR, POLLHUP = 1, 4, 8, 16
_Streams = list[Any]
_ESP32_TICK_MS = 10
LOOPBACK = "127.0.0.1"
_MAX_LAG_S = 0.2


def udp_queue_length(platform: str, version: tuple[int, int, int]) -> int:
    """Return how many packets a UDP socket holds. It drops those that arrive while it is full."""
    if platform == "esp32":
        return 6
    return 4 if version >= (1, 26) else 1


def _is_open(stream: Any) -> bool:
    try:
        return stream.fileno() >= 0
    except (ValueError, AttributeError):
        return False


def ready(readers: _Streams, writers: _Streams) -> tuple[_Streams, _Streams]:
    """Return the streams that can be read and written now. A closed one never can."""
    watched = [list(filter(_is_open, streams)) for streams in (readers, writers)]
    readable, writable, _ = select.select(watched[0], watched[1], [], 0) if any(watched) else ([], [], [])
    readable += [each for each in readers if isinstance(each, Stream) and each._has_buffered() and each not in readable]
    return readable, writable + [each for each in writers if isinstance(each, Stream) and not hasattr(each, "fileno")]


class Pace:
    """Holds a board that polls the network back to the PC's clock, so that a peer has time to answer."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._zero_s = self._ahead_s(0)

    def keep(self) -> None:
        ahead_s = self._ahead_s(self._zero_s)
        bounded_s = min(max(ahead_s, -_MAX_LAG_S), _MAX_LAG_S)
        self._zero_s += ahead_s - bounded_s
        if bounded_s > 0.001:
            time.sleep(bounded_s)

    def _ahead_s(self, zero_s: float) -> float:
        return self._clock.now_ps / 1e12 - time.monotonic() - zero_s


def _select(
    clock: Clock, readers: _Streams, writers: _Streams, timeout_ms: float | None, tick_ms: int = 1
) -> tuple[_Streams, _Streams]:
    """Return the streams that are ready, checking every `tick_ms` until the timeout."""
    start_s, start_ps = time.monotonic(), clock.now_ps
    while True:
        waited_ms = (clock.now_ps - start_ps) / MS
        if (ahead_s := start_s + waited_ms / 1000 - time.monotonic()) > 0:
            time.sleep(ahead_s)
        readable, writable = ready(readers, writers)
        if readable or writable or timeout_ms is not None and waited_ms >= timeout_ms:
            break
        clock.sleep(MS if tick_ms == 1 else tick_ms * MS - clock.now_ps % (tick_ms * MS))
    clock.poll()
    for stream in readers:
        if timeout_ms == 0 and not readable and isinstance(stream, Stream):
            stream._polled()
    return readable, writable


class _Poll:
    _clock: Clock
    _tick_ms: int

    def __init__(self) -> None:
        self._masks: dict[Any, int] = {}

    def register(self, stream: Any, mask: int = POLLIN | POLLOUT, /) -> None:
        self._masks[stream] = mask

    def unregister(self, stream: Any, /) -> None:
        self._masks.pop(stream, None)

    def modify(self, stream: Any, mask: int, /) -> None:
        if stream not in self._masks:
            raise os_error(errno.ENOENT)
        self._masks[stream] = mask

    def poll(self, timeout_ms: int | None = -1, /) -> list[tuple[Any, int]]:
        readers, writers = ([each for each, mask in self._masks.items() if mask & bit] for bit in (POLLIN, POLLOUT))
        limit_ms = None if timeout_ms is None or timeout_ms < 0 else timeout_ms
        readable, writable = _select(self._clock, readers, writers, limit_ms, self._tick_ms)
        events = ((each, POLLIN * (each in readable) | POLLOUT * (each in writable)) for each in self._masks)
        return [(stream, event) for stream, event in events if event]

    def ipoll(self, timeout_ms: int | None = -1, once: int = 0, /) -> Any:
        events = self.poll(timeout_ms)
        if once & 1:
            self._masks |= {stream: 0 for stream, _ in events}
        return iter(events)


class _Socket(Stream, socket.socket):
    """A socket that is also a stream and can send text, as on the board."""

    _clock: Clock
    _queue_length: int
    _listen_address: str
    _pace: Pace

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._queue: deque[tuple[bytes, Any]] = deque()  # This holds UDP packets, each with its sender.

    def bind(self, address: Any, /) -> None:
        """Bind to the address that the user has chosen, unless the script asks for loopback."""
        host, port = address[:2]
        host = host if _is_loopback(host) else self._listen_address
        try:
            super().bind((host, port))
        except PermissionError:
            raise OSError(errno.EACCES, f"this PC lets no ordinary user serve port {port}; try 8080") from None

    def accept(self) -> tuple[Self, Any]:
        self._wait()
        plain, address = super().accept()
        connection = type(self)(plain.family, plain.type, plain.proto, plain.detach())
        connection.setblocking(True)
        return connection, address

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        return self.recvfrom(size, flags)[0]

    def recvfrom(self, size: int, flags: int = 0, /) -> tuple[bytes, Any]:
        self._wait()
        if self.type != socket.SOCK_DGRAM:
            return super().recvfrom(size, flags)
        # Only a read makes room in the queue, so filling it just before each read drops the same packets as a board
        # would.
        while _is_open(self) and select.select([self], [], [], 0)[0]:
            arrival = super().recvfrom(65536)
            if len(self._queue) < self._queue_length:
                self._queue.append(arrival)
        if not self._queue or not _is_open(self):
            return super().recvfrom(size, flags)  # This raises the error for an empty or a closed socket.
        packet, sender = self._queue[0] if flags & socket.MSG_PEEK else self._queue.popleft()
        return packet[:size], sender

    def send(self, data: Any, flags: int = 0, /) -> int:
        return super().send(byte_view(data), flags)

    def sendall(self, data: Any, flags: int = 0, /) -> None:
        super().sendall(byte_view(data), flags)

    def sendto(self, data: Any, *address: Any) -> int:
        return super().sendto(byte_view(data), *address)

    def makefile(self, *arguments: Any, **options: Any) -> Any:
        return self

    def _polled(self) -> None:
        if self.type == socket.SOCK_STREAM:
            self._pace.keep()

    def _has_buffered(self) -> bool:
        return bool(self._queue) and _is_open(self)

    def _receive(self, size: int) -> bytes:
        return self.recv(size)

    def _transmit(self, data: memoryview) -> int:
        if self.gettimeout() == 0:
            return self.send(data)
        self.sendall(data)
        return len(data)

    def _wait(self) -> None:
        seconds = self.gettimeout()
        if seconds == 0 or not _is_open(self):
            self._clock.poll()
            self._polled()
        elif not _select(self._clock, [self], [], seconds and 1000 * seconds)[0]:
            raise os_error(errno.ETIMEDOUT)


def _is_loopback(host: Any) -> bool:
    try:
        return isinstance(host, str) and ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _getaddrinfo(host: Any, port: int, family: int = 0, kind: int = 0, protocol: int = 0, flags: int = 0, /) -> Any:
    """Look up a host as the firmware does, which gives IPv4 addresses and takes "" for any address."""
    return socket.getaddrinfo(host or "0.0.0.0", port, family or socket.AF_INET, kind or socket.SOCK_STREAM, protocol)


def socket_module(clock: Clock, queue_length: int, listen_address: str = LOOPBACK) -> ModuleType:
    """Return `socket`, whose UDP sockets hold `queue_length` packets and whose servers bind to `listen_address`."""
    bound = {"_clock": clock, "_queue_length": queue_length, "_listen_address": listen_address, "_pace": Pace(clock)}
    own = {"socket": type("socket", (_Socket,), bound), "getaddrinfo": _getaddrinfo}
    return module("socket", **public(socket) | own)


def select_module(clock: Clock, platform: str) -> ModuleType:
    """Return `select` as it behaves on "rp2" or "esp32"."""
    tick_ms = _ESP32_TICK_MS if platform == "esp32" else 1

    def wait(readers: _Streams, writers: _Streams, faulty: _Streams, seconds: float | None = None, /) -> Any:
        return *_select(clock, readers, writers, seconds and 1000 * seconds, tick_ms), []

    events = {"POLLIN": POLLIN, "POLLOUT": POLLOUT, "POLLERR": POLLERR, "POLLHUP": POLLHUP}
    return module("select", select=wait, poll=type("poll", (_Poll,), {"_clock": clock, "_tick_ms": tick_ms}), **events)
