"""`socket` and `select`, on the PC's sockets. Board time passes while they wait, no faster than the PC's clock.

A UDP socket queues as few packets as the firmware's does, and an ESP32's `select` wakes only at its 10 ms tick.
"""

import errno
import select
import socket
import time
from collections import deque
from collections.abc import Callable
from types import ModuleType
from typing import Any, Self

from ledwire_tools.sim.clock import MS, Clock
from ledwire_tools.sim.fakes import module, os_error, public
from ledwire_tools.sim.memory import byte_view

POLLIN, POLLOUT, POLLERR, POLLHUP = 1, 4, 8, 16
_Streams = list[Any]
_ESP32_TICK_MS = 10


def udp_queue_length(platform: str, version: tuple[int, int, int]) -> int:
    """Return how many packets a UDP socket holds. It drops those that arrive while it is full."""
    if platform == "esp32":
        return 6
    return 4 if version >= (1, 26) else 1


def _is_open(stream: Any) -> bool:
    try:
        return stream.fileno() >= 0
    except ValueError:
        return False


def _select(
    clock: Clock, readers: _Streams, writers: _Streams, timeout_ms: float | None, tick_ms: int = 1
) -> tuple[_Streams, _Streams]:
    """Return the streams that are ready, looking every `tick_ms`. A closed one, or one without a file, never is."""
    start_s, start_ps = time.monotonic(), clock.now_ps
    while True:
        waited_ms = (clock.now_ps - start_ps) / MS
        if (ahead_s := start_s + waited_ms / 1000 - time.monotonic()) > 0:
            time.sleep(ahead_s)
        watched = [list(filter(_is_open, streams)) for streams in (readers, writers)]
        readable, writable, _ = select.select(watched[0], watched[1], [], 0) if any(watched) else ([], [], [])
        readable += [each for each in watched[0] if isinstance(each, _Socket) and each._queue and each not in readable]
        if readable or writable or timeout_ms is not None and waited_ms >= timeout_ms:
            break
        clock.sleep(MS if tick_ms == 1 else tick_ms * MS - clock.now_ps % (tick_ms * MS))
    clock.poll()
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
        patience = None if timeout_ms is None or timeout_ms < 0 else timeout_ms
        readable, writable = _select(self._clock, readers, writers, patience, self._tick_ms)
        events = ((each, POLLIN * (each in readable) | POLLOUT * (each in writable)) for each in self._masks)
        return [(stream, event) for stream, event in events if event]

    def ipoll(self, timeout_ms: int | None = -1, once: int = 0, /) -> Any:
        events = self.poll(timeout_ms)
        if once & 1:
            self._masks |= {stream: 0 for stream, _ in events}
        return iter(events)


class _Socket(socket.socket):
    """As on the board, it is also a stream and sends text."""

    _clock: Clock
    _queue_length: int

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._queue: deque[tuple[bytes, Any]] = deque()  # of UDP packets, each with its sender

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
        # Only a read makes room, so to sort the arrivals just before each read drops the same packets as a board.
        while _is_open(self) and select.select([self], [], [], 0)[0]:
            arrival = super().recvfrom(65536)
            if len(self._queue) < self._queue_length:
                self._queue.append(arrival)
        if not self._queue or not _is_open(self):
            return super().recvfrom(size, flags)  # raises the error for an empty or a closed socket
        packet, sender = self._queue[0] if flags & socket.MSG_PEEK else self._queue.popleft()
        return packet[:size], sender

    def send(self, data: Any, flags: int = 0, /) -> int:
        return super().send(byte_view(data), flags)

    def sendall(self, data: Any, flags: int = 0, /) -> None:
        super().sendall(byte_view(data), flags)

    def sendto(self, data: Any, *address: Any) -> int:
        return super().sendto(byte_view(data), *address)

    def read(self, size: int = -1, /) -> bytes | None:
        return self._read(lambda data: size - len(data) if size >= 0 else 4096)

    def readline(self, size: int = -1, /) -> bytes | None:
        return self._read(lambda data: int(len(data) != size and not data.endswith(b"\n")))

    def readinto(self, buffer: Any, size: int | None = None, /) -> int | None:
        view = byte_view(buffer)[:size]
        if (data := self.read(len(view))) is None:
            return None
        view[: len(data)] = data
        return len(data)

    def write(self, data: Any, size: int | None = None, /) -> int | None:
        view = byte_view(data)[:size]
        if self.gettimeout() != 0:
            self.sendall(view)
            return len(view)
        try:
            return self.send(view)
        except BlockingIOError:
            return None

    def makefile(self, *arguments: Any, **options: Any) -> Any:
        return self

    def _read(self, wanted: Callable[[bytes], int]) -> bytes | None:
        """Until no more is wanted or the peer has closed. None if it must not wait and nothing has come."""
        data = b""
        try:
            while (count := wanted(data)) and (more := self.recv(count)):
                data += more
        except BlockingIOError:
            return data or None
        return data

    def _wait(self) -> None:
        seconds = self.gettimeout()
        if seconds == 0 or not _is_open(self):
            self._clock.poll()
        elif not _select(self._clock, [self], [], seconds and 1000 * seconds)[0]:
            raise os_error(errno.ETIMEDOUT)


def socket_module(clock: Clock, queue_length: int) -> ModuleType:
    """Return `socket`, whose UDP sockets hold `queue_length` packets."""
    socket_class = type("socket", (_Socket,), {"_clock": clock, "_queue_length": queue_length})
    return module("socket", **public(socket) | {"socket": socket_class})


def select_module(clock: Clock, platform: str) -> ModuleType:
    """Return `select` as it behaves on "rp2" or "esp32"."""
    tick_ms = _ESP32_TICK_MS if platform == "esp32" else 1

    def wait(readers: _Streams, writers: _Streams, faulty: _Streams, seconds: float | None = None, /) -> Any:
        return *_select(clock, readers, writers, seconds and 1000 * seconds, tick_ms), []

    events = {"POLLIN": POLLIN, "POLLOUT": POLLOUT, "POLLERR": POLLERR, "POLLHUP": POLLHUP}
    return module("select", select=wait, poll=type("poll", (_Poll,), {"_clock": clock, "_tick_ms": tick_ms}), **events)
