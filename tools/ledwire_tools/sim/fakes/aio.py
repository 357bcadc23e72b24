"""MicroPython's `asyncio`: CPython's, on an event loop that waits in virtual time."""

import asyncio
from collections.abc import Coroutine
from types import ModuleType
from typing import Any

from ledwire_tools.sim.clock import MS, US, Clock, TimeUp
from ledwire_tools.sim.fakes import aio_streams, module, sockets
from ledwire_tools.sim.fakes.basics import format_exception

_TURN_PS = 20 * US
_SHARED = ("sleep", "gather", "wait_for", "current_task", "Event", "Lock", "Task", "CancelledError", "TimeoutError")


class _Loop(asyncio.BaseEventLoop):
    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock = clock
        self._selector = self  # The base class waits by calling `_selector.select`.
        self._pace = sockets.Pace(clock)  # This keeps virtual time from running ahead of a real network peer.
        # Each future waits for a stream: to write to it if the flag is True, or else to read.
        self._waiting: dict[asyncio.Future[None], tuple[Any, bool]] = {}

    async def wait_for_stream(self, stream: Any, to_write: bool) -> None:
        future = self.create_future()
        self._waiting[future] = stream, to_write
        try:
            await future
        finally:
            del self._waiting[future]

    def time(self) -> float:
        return self._clock.now_ps / 1e12

    def select(self, timeout: float | None) -> list[Any]:
        if self._waiting and self._wake_streams():
            timeout = 0
        # Wake every millisecond, as a timer's callback may have readied a task.
        self._clock.sleep(MS if timeout is None else min(max(round(timeout * 1e12), _TURN_PS), MS))
        return []

    def _wake_streams(self) -> bool:
        """Wake the tasks whose streams are ready, and tell whether there were any."""
        waits = self._waiting.values()
        if any(hasattr(stream, "fileno") for stream, _ in waits):
            self._pace.keep()
        ready = sockets.ready(*([stream for stream, to_write in waits if to_write == kind] for kind in (False, True)))
        for future, (stream, to_write) in self._waiting.items():
            if stream in ready[to_write] and not future.done():
                future.set_result(None)
        return any(ready)

    def default_exception_handler(self, context: dict[str, Any]) -> None:
        error = context.get("exception")
        if error and not isinstance(error, TimeUp):
            print("Task exception wasn't retrieved\n" + format_exception(error), end="")

    def close(self) -> None:
        """Do nothing. The board has one loop, which stays usable."""

    def _process_events(self, events: list[Any]) -> None:
        pass

    def _write_to_self(self) -> None:
        pass

    def __del__(self) -> None:
        pass


class _ThreadSafeFlag(asyncio.Event):
    async def wait(self) -> Any:
        await super().wait()
        self.clear()


def create(clock: Clock, socket: ModuleType, ssl: ModuleType) -> ModuleType:
    loop = _Loop(clock)
    tasks: set[asyncio.Task[Any]] = set()  # CPython's loop would let a task be collected if nothing else held it.

    def create_task(coroutine: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        task = loop.create_task(coroutine)
        tasks.add(task)
        task.add_done_callback(tasks.discard)
        return task

    return module(
        "asyncio",
        run=loop.run_until_complete,
        create_task=create_task,
        sleep_ms=lambda ms: asyncio.sleep(ms / 1000),
        wait_for_ms=lambda awaitable, ms: asyncio.wait_for(awaitable, ms / 1000),
        get_event_loop=lambda: loop,
        new_event_loop=lambda: loop,
        ThreadSafeFlag=_ThreadSafeFlag,
        **aio_streams.names(loop.wait_for_stream, create_task, socket, ssl),
        **{name: getattr(asyncio, name) for name in _SHARED},
    )
