"""What all running displays share. Each owns its pins from its constructor until `deinit`."""

import sys

import micropython
from micropython import const

try:
    from _thread import allocate_lock, get_ident
except ImportError:
    allocate_lock = get_ident = int  # type: ignore[assignment]  # the only thread is 0, which always owns the lock

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, Self, TypeVar

    Method = TypeVar("Method", bound=Callable[..., Any])

# Unless it finds them here, the firmware searches the file system for these at every import, for 3 ms each time.
for _name in ("array", "machine", "time"):
    sys.modules[_name] = __import__(_name)

_BYTES = (bytes, bytearray, memoryview)
_running: "list[Display]" = []  # DMA keeps no reference to the buffers that it reads, so this list does


@micropython.native  # it takes a fifth of bytecode's time, and neither Ctrl-C nor a callback can come between its lines
def call_locked(action: "Callable[[Any, Any, Any], Any]", display: "Display", first: object, second: object) -> "Any":
    """Call `action(display, first, second)` under the display's lock.

    A callback that interrupts the thread that owns the lock goes ahead, as it could only wait for ever.
    """
    lock, thread = display._lock, get_ident()
    if lock[0] == thread:
        return action(display, first, second)
    with lock[1]:
        lock[0] = thread
        try:
            return action(display, first, second)
        finally:
            lock[0] = 0


def _call(display: "Display", method: "Callable[..., Any]", arguments: "tuple[object, ...]") -> "Any":
    return method(display, *arguments) if arguments else method(display)  # `deinit` must work on a full heap


def locked(method: "Method") -> "Method":
    """Make a method run under the display's lock. It then takes no keywords, and arguments cost heap."""
    return lambda display, *arguments: call_locked(_call, display, method, arguments)  # type: ignore[return-value]


def setting(name: str) -> "Any":
    """Return a property for a setting that the display's control reads and writes. See the package `control`."""
    return property(lambda display: display._controls().read(name), lambda display, value: display._write(name, value))


def check_frame(data: object, size: int, each: int = 3) -> None:
    """Check a frame of raw bytes, without allocating: a kernel reads all of it unchecked."""
    if not isinstance(data, _BYTES):
        raise ValueError("data=%r: must be bytes, a bytearray or a memoryview" % type(data))
    if len(data) != size:
        raise ValueError("len(data)=%d: must be %d, %d bytes a pixel" % (len(data), size, each))


class Display:
    """A subclass touches its port only under the lock. It has `show` and these methods:

    _stop()               goes dark and releases, after any part of a start or of an earlier `_stop`
    _ready()              tells whether `show` would return without waiting for the hardware
    _apply_sleep_state()  returns once the display is dark if `_asleep`, and otherwise lights the last frame
    """

    _pins: "Sequence[int]" = ()
    _live = _asleep = False
    _lock: "list[Any]" = [0, allocate_lock()]  # the owning thread or 0, and the lock. It is shared until `_begin`

    if TYPE_CHECKING:

        def show(self) -> None: ...
        def _stop(self) -> None: ...
        def _ready(self) -> bool: ...
        def _apply_sleep_state(self) -> None: ...

    def _begin(self, pins: "Sequence[int]", start: "Callable[[], object]") -> None:
        """Close any display that has one of these pins, and call `start`. Call it only after every check."""
        try:
            for other in tuple(_running):
                if other is self or any(pin in other._pins for pin in pins):
                    other.deinit()
            if self._lock is Display._lock:
                # `_asleep` is set too, because on rp2 a new attribute can upset another thread that is looking one up.
                self._lock, self._asleep = [0, allocate_lock()], self._asleep
            self._pins = pins
            _running.append(self)
            self._live = True
            start()
        except BaseException:
            self.deinit()
            raise

    def _check_live(self) -> None:
        if not self._live:
            raise OSError("this display is closed: deinit() ran, or a newer display took its pins")

    async def show_async(self) -> None:
        """Do what `show` does, but let other tasks run first and for as long as it would wait."""
        import asyncio

        await asyncio.sleep_ms(0)
        while self._busy():
            await asyncio.sleep_ms(1)
        self.show()

    @locked
    def _busy(self) -> bool:
        return self._live and not self._ready()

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
        self._apply_sleep_state()  # even if it was awake, as Ctrl-C may have cut an earlier call short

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
