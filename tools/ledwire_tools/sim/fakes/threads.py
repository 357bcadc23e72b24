"""`_thread`. Threads take turns wherever board time passes, so a run can be repeated exactly."""

import sys
from collections import deque
from collections.abc import Callable
from types import ModuleType
from typing import Any

from greenlet import GreenletExit, getcurrent, greenlet

from ledwire_tools.sim.clock import MS, US, Clock
from ledwire_tools.sim.fakes import module
from ledwire_tools.sim.fakes.basics import format_exception
from ledwire_tools.sim.fakes.power import Reset
from ledwire_tools.sim.mcu import Mcu


class Threads:
    """All threads but the main one. They get their turns while the main thread lets time pass."""

    def __init__(self, mcu: Mcu) -> None:
        self.running: list[greenlet] = []
        self.failed = False  # This is True once an exception has ended a thread.
        self._mcu, self._clock = mcu, mcu.system.clock

    def start(self, function: Callable[..., object], arguments: Any, options: Any = None, /) -> int:
        if not isinstance(arguments, tuple | list):
            raise TypeError(f"object '{type(arguments).__name__}' isn't a tuple or list")
        if not isinstance(options, dict | None):
            raise TypeError("expecting a dict for keyword args")
        if self.running and self._mcu.platform == "rp2":
            raise OSError("core1 in use")
        thread = greenlet(lambda: self._run(function, arguments, options or {}))
        self.running.append(thread)
        self._wake_in(0, thread)
        return id(thread)

    def stop(self) -> None:
        """End all threads as a reset does, so that none touches the hardware again."""
        while self.running:
            thread = self.running.pop()
            thread.parent = getcurrent()
            with self._clock.in_thread(_leave):
                thread.throw()

    def module(self) -> ModuleType:
        lock = type("lock", (_Lock,), {"_clock": self._clock})
        return module(
            "_thread",
            start_new_thread=self.start,
            allocate_lock=lock,
            LockType=lock,
            get_ident=lambda: id(getcurrent()),
            stack_size=lambda size=0: 0,
            exit=sys.exit,
        )

    def _run(self, function: Callable[..., object], arguments: Any, options: dict[str, Any]) -> None:
        try:
            function(*arguments, **options)
        except Reset:
            raise
        except SystemExit:
            pass
        except Exception as error:
            self.failed = True
            print(f"Unhandled exception in thread started by {function!r}\n{format_exception(error)}", end="")
        finally:
            if getcurrent() in self.running:
                self.running.remove(getcurrent())

    def _wake_in(self, ps: int, thread: greenlet) -> None:
        self._clock.resume_at(self._clock.now_ps + ps, lambda: self._give_turn(thread))

    def _give_turn(self, thread: greenlet) -> None:
        main = getcurrent()

        def sleep(ps: int) -> None:
            self._wake_in(ps, thread)
            main.switch()

        if thread in self.running:
            thread.parent = main
            with self._clock.in_thread(sleep):
                thread.switch()


def _leave(ps: int) -> None:
    raise GreenletExit


class _Lock:
    """A lock that waiting threads get in the order of their arrival."""

    _clock: Clock

    def __init__(self) -> None:
        self._queue: deque[object] = deque()  # The holder comes first.

    def acquire(self, wait: Any = True, timeout: float = -1, /) -> bool:
        """Take the lock. `timeout` is ignored, as in the firmware."""
        self._clock.call()
        if self._queue and not wait:
            return False
        self._queue.append(ticket := object())
        step_ps = US
        try:
            while self._queue[0] is not ticket:
                self._clock.sleep(step_ps)
                step_ps = min(2 * step_ps, MS // 4)
        except BaseException:
            self._queue.remove(ticket)
            raise
        return True

    def release(self) -> None:
        if not self._queue:
            raise RuntimeError
        self._queue.popleft()

    def locked(self) -> bool:
        return bool(self._queue)

    __enter__ = acquire

    def __exit__(self, *exception: object) -> None:
        self.release()
