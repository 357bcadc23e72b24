"""`socket` and `select`, on the PC's sockets. Board time passes while they wait, no faster than the PC's clock."""

import errno
import itertools
import select
import socket
import time
from collections.abc import Callable
from types import ModuleType
from typing import Any, Self

from ledwire_tools.sim.clock import MS, Clock
from ledwire_tools.sim.fakes import module, os_error, public
from ledwire_tools.sim.memory import byte_view

POLLIN, POLLOUT, POLLERR, POLLHUP = 1, 4, 8, 16
_Streams = list[Any]


def _is_open(stream: Any) -> bool:
    try:
        return stream.fileno() >= 0
    except ValueError:
        return False


def _select(clock: Clock, readers: _Streams, writers: _Streams, timeout_ms: float | None) -> tuple[_Streams, _Streams]:
    """Those that are ready. One that is closed, or that the PC cannot watch, never is."""
    start_s = time.monotonic()
    for waited_ms in itertools.count():
        time.sleep(max(start_s + waited_ms / 1000 - time.monotonic(), 0))
        watched = [list(filter(_is_open, streams)) for streams in (readers, writers)]
        readable, writable, _ = select.select(watched[0], watched[1], [], 0) if any(watched) else ([], [], [])
        if readable or writable or timeout_ms is not None and waited_ms >= timeout_ms:
            break
        clock.sleep(MS)
    clock.poll()
    return readable, writable


class _Poll:
    _clock: Clock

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
        readable, writable = _select(self._clock, readers, writers, patience)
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

    def accept(self) -> tuple[Self, Any]:
        self._wait()
        plain, address = super().accept()
        connection = type(self)(plain.family, plain.type, plain.proto, plain.detach())
        connection.setblocking(True)
        return connection, address

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        self._wait()
        return super().recv(size, flags)

    def recvfrom(self, size: int, flags: int = 0, /) -> tuple[bytes, Any]:
        self._wait()
        return super().recvfrom(size, flags)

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


def socket_module(clock: Clock) -> ModuleType:
    return module("socket", **public(socket) | {"socket": type("socket", (_Socket,), {"_clock": clock})})


def select_module(clock: Clock) -> ModuleType:
    def wait(readers: _Streams, writers: _Streams, faulty: _Streams, seconds: float | None = None, /) -> Any:
        return *_select(clock, readers, writers, seconds and 1000 * seconds), []

    events = {"POLLIN": POLLIN, "POLLOUT": POLLOUT, "POLLERR": POLLERR, "POLLHUP": POLLHUP}
    return module("select", select=wait, poll=type("poll", (_Poll,), {"_clock": clock}), **events)
