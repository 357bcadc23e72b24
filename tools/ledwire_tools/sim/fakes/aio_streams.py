"""The streams and servers of MicroPython's `asyncio`, over the board's sockets and UARTs."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from typing import Any, Self

from ledwire_tools.sim.fakes import os_error
from ledwire_tools.sim.memory import byte_view

Wait = Callable[[Any, bool], Awaitable[None]]  # It waits until the stream can be read or, with True, written.


class _Stream:
    _wait: Wait

    def __init__(self, stream: Any, extra: dict[str, Any] | None = None) -> None:
        self.s, self.e, self.out_buf = stream, extra or {}, b""  # Libraries use these names from the firmware.

    def get_extra_info(self, name: str) -> Any:
        return self.e[name]

    def close(self) -> None:
        """Do nothing. As on the board, only `wait_closed` closes."""

    async def wait_closed(self) -> None:
        self.s.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.wait_closed()

    async def read(self, size: int = -1) -> bytes:
        if size >= 0:
            return await self._next(self.s.read, size)
        data = b""
        while more := await self._next(self.s.read):
            data += more
        return data

    async def readinto(self, buffer: Any) -> int:
        return await self._next(self.s.readinto, buffer)

    async def readexactly(self, size: int) -> bytes:
        data = b""
        while len(data) < size:
            if not (more := await self.read(size - len(data))):
                raise EOFError
            data += more
        return data

    async def readline(self) -> bytes:
        line = b""
        while not line.endswith(b"\n") and (more := await self._next(self.s.readline)):
            line += more
        return line

    def write(self, data: Any) -> None:
        view = byte_view(data)
        self.out_buf += view[0 if self.out_buf else self.s.write(view) or 0 :]

    async def drain(self) -> None:
        await asyncio.sleep(0)
        while self.out_buf:
            await self._wait(self.s, True)
            self.out_buf = self.out_buf[self.s.write(self.out_buf) or 0 :]

    async def awrite(self, data: Any, offset: int = 0, size: int = -1) -> None:
        self.write(byte_view(data)[offset:][: None if size == -1 else size])
        await self.drain()

    aclose, awritestr = wait_closed, awrite

    async def _next(self, read: Callable[..., Any], *arguments: Any) -> Any:
        while True:
            await self._wait(self.s, False)
            if (result := read(*arguments)) is not None:
                return result


class Server:
    def __init__(self, listener: Any, task: asyncio.Task[None]) -> None:
        self._listener, self.task = listener, task

    def close(self) -> None:
        self.task.cancel()
        self._listener.close()

    async def wait_closed(self) -> None:
        await asyncio.wait([self.task])

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        self.close()
        await self.wait_closed()


def names(wait: Wait, create_task: Callable[[Any], asyncio.Task[Any]], socket: Any, tls: Any) -> dict[str, Any]:
    """Return what streams add to `asyncio`. `socket` and `tls` are the board's modules."""
    stream_class = type("Stream", (_Stream,), {"_wait": staticmethod(wait)})

    async def open_connection(host: str, port: int, ssl: Any = None, server_hostname: Any = None) -> tuple[Any, Any]:
        address, connection = socket.getaddrinfo(host, port)[0][-1], socket.socket()
        connection.setblocking(False)
        try:
            with contextlib.suppress(BlockingIOError):
                connection.connect(address)
            await wait(connection, True)
            if code := connection.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                raise os_error(code)
        except BaseException:
            connection.close()
            raise
        if ssl:
            context = tls.SSLContext(tls.PROTOCOL_TLS_CLIENT) if ssl is True else ssl
            connection = context.wrap_socket(connection, server_hostname=server_hostname or host)
        stream = stream_class(connection)
        return stream, stream

    async def accept(listener: Any, callback: Callable[[Any, Any], Any], ssl: Any) -> None:
        while True:
            await wait(listener, False)
            with contextlib.suppress(OSError):  # The client may have gone already.
                connection, address = listener.accept()
                connection.setblocking(False)
                if ssl:
                    connection = ssl.wrap_socket(connection, server_side=True, do_handshake_on_connect=False)
                stream = stream_class(connection, {"peername": address})
                create_task(callback(stream, stream))

    async def start_server(callback: Any, host: str, port: int, backlog: int = 5, ssl: Any = None) -> Server:
        listener = socket.socket()
        listener.setblocking(False)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen(backlog)
        return Server(listener, create_task(accept(listener, callback, ssl)))

    streams = dict.fromkeys(("Stream", "StreamReader", "StreamWriter"), stream_class)
    return {"open_connection": open_connection, "start_server": start_server, "Server": Server, **streams}
