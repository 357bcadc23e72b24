"""The stock `neopixel.NeoPixel`, sent by DMA where that can be had, so that interrupts stay on."""

import micropython
from micropython import const

from ledwire.display import call_locked
from ledwire.display.line import Line
from ledwire.port import ON_ARM

if ON_ARM:
    from ledwire.kernel.strip_thumb import repeat_pixel
else:
    from ledwire.kernel.strip_viper import repeat_pixel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any, Self

_STOCK_ORDER = (1, 0, 2, 3)
_rare_module: "Any" = None


class NeoPixel:
    """`n` pixels of `bpp` bytes on `pin`. `timing` is 1 for 800 kHz, 0 for 400 kHz, or (t0h, t0l, t1h, t1l) in ns.

    Programs may replace `pin`, `buf` or `timing` at any time. They also subclass this and add names at will, so its
    own names start with `_ledwire`, and it has no helper methods.
    """

    pin: "Any"
    n: int
    bpp: int
    buf: "Any"
    timing: "Any"
    ORDER: "Any" = _STOCK_ORDER  # where red, green, blue and white lie in a pixel of `buf`
    _ledwire_pin: object = None
    _ledwire_line: Line
    _ledwire_waits = True

    def __init__(self, pin: "Any", n: int, bpp: int = 3, timing: "Any" = 1, *, wait: bool = True) -> None:
        from ledwire.start import Unloading

        with Unloading(self):
            from ledwire.start.line import start_neopixel

            start_neopixel(self, pin, n, bpp, timing, wait)

    def __len__(self) -> int:
        return self.n

    @micropython.native
    def __setitem__(self, index: int, colour: "Any") -> None:
        # These are the usual cases, at speed. A bytearray keeps the low eight bits of what it is given.
        try:
            buf, order = self.buf, self.ORDER
            if self.bpp == 3:
                at = 3 * index
                red, green, blue = colour[0], colour[1], colour[2]
            elif self.bpp == 4:
                at = 4 * index
                red, green, blue = colour[0], colour[1], colour[2]
                buf[at + order[3]] = colour[3]
            else:
                return _rare().put_pixel(self, index, colour)
            buf[at + order[0]] = red
            buf[at + order[1]] = green
            buf[at + order[2]] = blue
        except (TypeError, IndexError, OverflowError):
            _rare().put_pixel(self, index, colour)

    def __getitem__(self, index: int) -> "tuple[int, ...]":
        at = _rare().pixel_start(self, index)
        return tuple([self.buf[at + self.ORDER[channel]] for channel in range(self.bpp)])

    @micropython.native
    def fill(self, colour: "Any") -> None:
        """Set every pixel. Like the stock method, this does not go through a subclass's `__setitem__`."""
        buf, bpp, order = self.buf, self.bpp, self.ORDER
        if (
            (order is _STOCK_ORDER and bpp in (3, 4) or _rare().covers_pixel(order, bpp))
            and buf
            and isinstance(buf, bytearray)
        ):
            _set_pixel(self, 0, colour)
            repeat_pixel(buf, len(buf), bpp)
        else:
            _rare().fill_channels(self, colour)

    def write(self) -> None:
        """Send `buf`. This returns after the last bit, or with `wait=False` while the frame is on the wire."""
        if self.pin is not self._ledwire_pin:
            from ledwire.start.line import line_of

            self._ledwire_line = line_of(self.pin)
            self._ledwire_pin = self.pin
        call_locked(Line.write, self._ledwire_line, self, self._ledwire_waits)

    def show(self) -> None:
        """Do what `write` does."""
        self.write()

    async def show_async(self) -> None:
        """Do what `show` does, but let other tasks run first and for as long as it would wait."""
        await _rare().show_async(self)

    def wait(self) -> None:
        """Return when the LEDs show the last frame."""
        self._ledwire_line.flush()

    def sleep(self) -> None:
        """Go dark, and send nothing until `wake`."""
        self._ledwire_line.prepare(self.buf, self.timing)
        self._ledwire_line.sleep()

    def wake(self) -> None:
        """Send `buf` again."""
        self._ledwire_line.prepare(self.buf, self.timing)
        self.write()

    def deinit(self) -> None:
        """Go dark and release the hardware. A later `write` takes it again."""
        self._ledwire_line.deinit()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()


_set_pixel = NeoPixel.__setitem__


def _rare() -> "Any":
    global _rare_module
    if not _rare_module:
        from ledwire.display import neopixel_rare as _rare_module
    return _rare_module
