"""What all running displays share. Each owns its pins from its constructor until `deinit`."""

import micropython
from micropython import const

try:
    from _thread import allocate_lock, get_ident
except ImportError:
    allocate_lock = get_ident = int  # the only thread is 0, which always owns the lock

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine, Sequence
    from typing import Any, Self, TypeVar

    Method = TypeVar("Method", bound=Callable[..., Any])

_running: "list[Display]" = []  # DMA keeps no reference to the buffers that it reads, so this list does


@micropython.native  # native code is five times as fast, and no Ctrl-C or callback can come between its lines
def call_locked(action: "Callable[[Any, Any, Any], Any]", display: "Display", first: object, second: object) -> "Any":
    """Call `action(display, first, second)` under the display's lock.

    A callback that interrupts the thread that owns the lock goes ahead, as it could only wait for ever.
    """
    lock, thread = display._lock, get_ident()
    if lock[0] == thread:
        return action(display, first, second)
    lock[1].acquire()
    lock[0] = thread
    try:
        return action(display, first, second)
    finally:
        lock[0] = 0
        lock[1].release()


def _call(display: "Display", method: "Callable[..., Any]", arguments: "tuple[object, ...]") -> "Any":
    return method(display, *arguments) if arguments else method(display)  # `deinit` must work on a full heap


def locked(method: "Method") -> "Method":
    """Make a method run under the display's lock. It then takes no keywords, and a call with arguments allocates."""
    return lambda display, *arguments: call_locked(_call, display, method, arguments)  # type: ignore[return-value]


class Setting:
    """An attribute that the display's control reads and writes. See the package `control`."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, display: "Any", _: object) -> "Any":
        return display._controls().read(self.name) if display is not None else self

    def __set__(self, display: "Any", value: object) -> None:
        display._write(self.name, value)


class Display:
    """The base class of panels, strips and matrices. A *port* is the object that drives a display's pins.

    A subclass touches its port only under the lock. It has `show` and these methods:

    _stop()               goes dark and releases the hardware, even if a start or an earlier `_stop` was cut short
    _ready()              tells whether `show` would return without waiting for the hardware
    _apply_sleep_state()  returns once the display is dark if `_asleep`, and otherwise lights the last frame
    """

    _pins: "Sequence[int]" = ()
    _live = _asleep = False
    _lock: "list[Any]" = [0, allocate_lock()]  # this is the owning thread or 0, and the lock. A start replaces it

    if TYPE_CHECKING:

        def show(self) -> None: ...
        def _stop(self) -> None: ...
        def _ready(self) -> bool: ...
        def _apply_sleep_state(self) -> None: ...

    def _check_live(self) -> None:
        if not self._live:
            raise OSError("this display is closed: deinit() ran, or a newer display took its pins")

    def show_async(self) -> "Coroutine[Any, Any, None]":
        """Do what `show` does, but let other tasks run first and for as long as it would wait. Await the result."""
        from ledwire.display.waiting import show_async

        return show_async(self)

    @locked
    def sleep(self) -> None:
        """Go dark until `wake`. When this returns, the board may stop its clocks."""
        self._check_live()
        self._asleep = True
        self._apply_sleep_state()

    @locked
    def wake(self) -> None:
        """Light the last frame again, or the one that was shown meanwhile."""
        self._check_live()
        self._asleep = False
        self._apply_sleep_state()  # this runs even if it was awake, as Ctrl-C may have cut an earlier call short

    @locked
    def deinit(self) -> None:
        """Go dark and release the pins and the hardware. It is safe to call this again."""
        self._live = False
        if self in _running:
            self._stop()
            _running.remove(self)

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()
