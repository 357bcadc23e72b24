"""What a running display is. Every one owns its pins from the constructor until `deinit`."""

import gc

import micropython
from micropython import const

try:
    from _thread import allocate_lock, get_ident
except ImportError:
    allocate_lock = get_ident = int  # type: ignore[assignment]  # the only thread is 0, and so always has the turn

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, Self, TypeVar

    Method = TypeVar("Method", bound=Callable[..., Any])

# DMA keeps no reference to the buffers it reads, so running displays are rooted here.
_running: "list[Display]" = []


@micropython.native  # a fifth of bytecode's time, and neither Ctrl-C nor a callback can come between its lines
def in_turn(action: "Callable[[Any, Any, Any], Any]", display: "Display", first: object, second: object) -> "Any":
    """`action(display, first, second)`, while no other thread uses the display.

    A callback that interrupts the thread whose turn it is goes ahead, as it could only wait for ever.
    """
    turn, thread = display._turn, get_ident()
    if turn[0] == thread:
        return action(display, first, second)
    with turn[1]:
        turn[0] = thread
        try:
            return action(display, first, second)
        finally:
            turn[0] = 0


def _call(display: "Display", method: "Callable[..., Any]", arguments: "tuple[object, ...]") -> "Any":
    return method(display, *arguments) if arguments else method(display)  # `deinit` must work on a full heap


def alone(method: "Method") -> "Method":
    """Makes a method wait for its turn. It then takes no keywords, and arguments cost heap."""
    return lambda display, *arguments: in_turn(_call, display, method, arguments)  # type: ignore[return-value]


class Display:
    """A subclass has `show` and these methods:

    _start()  allocates, claims hardware and begins
    _stop()   goes dark and releases, after any part of a start or of an earlier `_stop`
    _ready()  whether `show` would return without waiting for the hardware
    _rest()   after `_asleep` has changed: returns when it is dark, or brings the last frame back

    All that touches its port goes through `in_turn` or `alone`.
    """

    _pins: "Sequence[int]" = ()
    _live = _asleep = False
    _turn: "list[Any]" = [0, allocate_lock()]  # the thread that has it, or 0; the lock. Shared until a display starts

    if TYPE_CHECKING:

        def show(self) -> None: ...
        def _start(self) -> None: ...
        def _stop(self) -> None: ...
        def _ready(self) -> bool: ...
        def _rest(self) -> None: ...

    def _take_over(self, pins: "Sequence[int]") -> None:
        """Close any display that has one of these pins. Call it after every check, and `deinit` if the start fails."""
        for other in tuple(_running):
            if other is self or any(pin in other._pins for pin in pins):
                other.deinit()
        if self._turn is Display._turn:
            # `_asleep` too: on rp2, a new attribute can upset another thread that is looking one up.
            self._turn, self._asleep = [0, allocate_lock()], self._asleep
        self._pins = pins
        _running.append(self)
        self._live = True

    def _begin(self, pins: "Sequence[int]") -> None:
        try:
            self._take_over(pins)
            try:
                self._start()
            except MemoryError:  # as `memory.retried`, but what was claimed must go first
                self._stop()
                gc.collect()
                self._start()
        except BaseException:
            self.deinit()
            raise

    def _check_live(self) -> None:
        if not self._live:
            raise OSError("this display is closed: deinit() ran, or a newer display took its pins")

    async def show_async(self) -> None:
        """`show`, letting other tasks run first and for as long as it would wait."""
        import asyncio

        await asyncio.sleep_ms(0)
        while self._busy():
            await asyncio.sleep_ms(1)
        self.show()

    @alone
    def _busy(self) -> bool:
        return self._live and not self._ready()

    @alone
    def sleep(self) -> None:
        """Go dark until `wake`. When this returns, the board may stop its clocks."""
        self._check_live()
        self._asleep = True
        self._rest()

    @alone
    def wake(self) -> None:
        """Light the last frame again, or the one that was shown meanwhile."""
        self._check_live()
        self._asleep = False
        self._rest()  # even if awake, as Ctrl-C may have cut an earlier call short

    @alone
    def deinit(self) -> None:
        """Go dark and release the pins and the hardware. Safe to call again."""
        self._live = False
        if self in _running:
            self._stop()
            _running.remove(self)

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()


def is_running(display: object) -> bool:
    return display in _running
