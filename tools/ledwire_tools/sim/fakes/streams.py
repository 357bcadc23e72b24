"""MicroPython's stream methods, for anything that has `_receive` and `_transmit`."""

from collections.abc import Callable
from typing import Any

from ledwire_tools.sim.memory import byte_view


class Stream:
    """A subclass gives `_receive` and `_transmit`. In non-blocking mode, both raise BlockingIOError and do not wait."""

    def _receive(self, size: int) -> bytes:
        """Return at most `size` bytes, and none once the peer has closed."""
        raise NotImplementedError

    def _transmit(self, data: memoryview) -> int:
        """Return how many bytes were taken."""
        raise NotImplementedError

    def _has_buffered(self) -> bool:
        """Tell whether there is input that the PC's `select` does not know of."""
        return False

    def _polled(self) -> None:
        """Act on the board's having checked for input without waiting."""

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

    def write(self, data: Any, *limits: int) -> int | None:
        """Write `data`. `limits` is a length, or an offset and a length."""
        view = byte_view(data)[limits[0] if len(limits) == 2 else 0 :][: limits[-1] if limits else None]
        try:
            return self._transmit(view)
        except BlockingIOError:
            return None

    def _read(self, wanted: Callable[[bytes], int]) -> bytes | None:
        """Read until `wanted` returns 0 or the peer has closed. Return None if a non-blocking stream has nothing."""
        data = b""
        try:
            while (count := wanted(data)) and (more := self._receive(count)):
                data += more
        except BlockingIOError:
            return data or None
        return data
