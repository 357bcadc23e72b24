"""What a running display is. Every one owns its pins from the constructor until `deinit`."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Self

# DMA keeps no reference to the buffers it reads, so running displays are rooted here.
_running: "list[Display]" = []


class Display:
    """A subclass has `show` and these methods:

    _start()  allocates, claims hardware and begins
    _stop()   goes dark and releases, after any part of a start or of an earlier `_stop`
    _ready()  whether `show` would return without waiting for the hardware
    """

    _pins: "Sequence[int]" = ()
    _live = False

    if TYPE_CHECKING:

        def show(self) -> None: ...
        def _start(self) -> None: ...
        def _stop(self) -> None: ...
        def _ready(self) -> bool: ...

    def _take_over(self, pins: "Sequence[int]") -> None:
        """Close any display that has one of these pins. Call it after every check, and `deinit` if the start fails."""
        for other in tuple(_running):
            if other is self or any(pin in other._pins for pin in pins):
                other.deinit()
        self._pins = pins
        _running.append(self)
        self._live = True

    def _begin(self, pins: "Sequence[int]") -> None:
        try:
            self._take_over(pins)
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
        while self._live and not self._ready():
            await asyncio.sleep_ms(1)
        self.show()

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
