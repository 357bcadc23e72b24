"""The stock `neopixel.NeoPixel`, with a `write` that on rp2 returns at once and leaves interrupts on."""

import micropython

from ledwire.check import integer, refuse
from ledwire.display import Display
from ledwire.display.colour import colour_bytes, pixel_index
from ledwire.kernel.strip import repeat_pixel
from ledwire.plan.pulses import own_timing
from ledwire.port import pin_number
from ledwire.port.strip import close_strip, strip_port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NEOPIXEL_RESET_US = 300


class _SliceMaker:
    def __getitem__(self, index: slice) -> slice:
        return index


_WHOLE = _SliceMaker()[:]  # writing `[:]` allocates, and the firmware has no `slice()`


class NeoPixel(Display):
    ORDER: "Any" = (1, 0, 2, 3)  # where red, green, blue and white lie in a pixel of `buf`
    _port: "Any" = None
    _handing_over = False  # from one NeoPixel to the next, which must not blink

    def __init__(self, pin: "Any", n: int, bpp: int = 3, timing: "Any" = 1) -> None:
        self._gpio = pin_number("pin", pin)
        self.pin = pin
        self.n = integer("n", n, 1, 1 << 16)
        self.bpp = integer("bpp", bpp, 1, 8)
        self.buf = bytearray(n * bpp)
        if isinstance(timing, int):
            timing = (400, 850, 800, 450) if timing else (800, 1700, 1600, 900)
        self.timing = timing
        self._restart()

    def _restart(self) -> None:
        """Stock code may change `timing` or `buf`, or write through several objects on one pin, all unannounced."""
        timing = self.timing
        if not isinstance(timing, (tuple, list)) or len(timing) != 4:
            raise refuse("timing", timing, "0, 1 or (t0h, t0l, t1h, t1l) in ns")
        size = integer("len(buf)", len(self.buf), 1, 1 << 19)
        self._next = own_timing(tuple(timing) + (_NEOPIXEL_RESET_US,)) + (size,), timing[:]
        try:
            NeoPixel._handing_over = True
            self._begin([self._gpio])
        finally:
            NeoPixel._handing_over = False

    def _start(self) -> None:
        plan, timing = self._next
        try:
            self._port = strip_port([self._gpio], *plan)
            self._port.start()
        except (OSError, ValueError):
            # Stock code needs no PIO, so it must also run where PIO is used up or cannot serve.
            self._stop()
            self._port = strip_port([self._gpio], *plan, pio=False)
            self._port.start()
        self._timing = timing

    def _stop(self) -> None:
        if self._port:
            close_strip(self._port, not NeoPixel._handing_over)

    def _ready(self) -> bool:
        return self._port.ready()

    def __len__(self) -> int:
        return self.n

    @micropython.native
    def __setitem__(self, index: int, colour: "Any") -> None:
        # The usual case, at speed. Only the first store can fail, and `_put` then says why.
        try:
            if self.bpp == 3:
                red, green, blue = colour
                if not (red | green | blue) >> 8:
                    buf, order = self.buf, self.ORDER
                    at = 3 * index
                    buf[at + order[0]] = red
                    buf[at + order[1]] = green
                    buf[at + order[2]] = blue
                    return
        except Exception:
            pass
        self._put(pixel_index(index, self.n) * self.bpp, colour)

    def _put(self, at: int, colour: "Any") -> None:
        bpp = self.bpp
        # As in the stock class, surplus values are ignored.
        values = colour_bytes(colour[:bpp] if isinstance(colour, (tuple, list, bytes, bytearray)) else colour, bpp)
        buf, order = self.buf, self.ORDER
        for channel in range(bpp):
            buf[at + order[channel]] = values[channel]

    def __getitem__(self, index: int) -> "tuple[int, ...]":
        at = pixel_index(index, self.n) * self.bpp
        return tuple([self.buf[at + place] for place in self.ORDER[: self.bpp]])

    def fill(self, colour: "Any") -> None:
        self[0] = colour
        repeat_pixel(self.buf, len(self.buf), self.bpp)

    def write(self) -> None:
        if not self._live or self.timing != self._timing or len(self.buf) != len(self._port.wire):
            self._restart()
        port = self._port
        port.wait()
        port.wire[_WHOLE] = self.buf
        port.send()

    def show(self) -> None:
        self.write()

    def wait(self) -> None:
        """Return when the LEDs show the last frame, as they must before a sleep or a change of clock."""
        if self._live:
            self._port.flush()
