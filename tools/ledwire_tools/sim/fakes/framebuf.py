"""The `framebuf` module."""

from collections.abc import Iterable
from operator import index
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.sim.fakes import font, module, shapes
from ledwire_tools.sim.memory import byte_view

MONO_VLSB, RGB565, GS4_HMSB, MONO_HLSB, MONO_HMSB, GS2_HMSB, GS8 = range(7)
_BITS = {MONO_VLSB: 1, RGB565: 16, GS4_HMSB: 4, MONO_HLSB: 1, MONO_HMSB: 1, GS2_HMSB: 2, GS8: 8}
_QUADRANTS = ((1, -1), (-1, -1), (-1, 1), (1, 1))


class _Surface:
    """The pixels of a FrameBuffer. They are kept apart, so that a subclass's names cannot clash with these."""

    def __init__(self, buffer: Any, width: int, height: int, layout: int, stride: int | None = None) -> None:
        stride = width if stride is None else stride
        if not (1 <= index(width) <= index(stride) <= 0xFFFF and 1 <= index(height) <= 0xFFFF):
            raise ValueError
        if layout not in _BITS:
            raise ValueError("invalid format")
        self.width, self.height, self.layout, self.bits = width, height, layout, _BITS[layout]
        per_byte = 1 if layout == MONO_VLSB else max(8 // self.bits, 1)
        self.stride = -(-stride // per_byte) * per_byte
        self.data = byte_view(buffer)
        if self._place(width - 1, height - 1)[0] + (layout == RGB565) >= len(self.data):
            raise ValueError

    def _place(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Return a pixel's first byte, and its lowest bit in that byte. `x` and `y` may be arrays."""
        if self.layout == MONO_VLSB:
            return y // 8 * self.stride + x, y % 8
        byte, bit = divmod((y * self.stride + x) * self.bits, 8)
        return byte, 8 - self.bits - bit if self.layout in (MONO_HLSB, GS4_HMSB) else bit

    def read(self, columns: range, rows: range) -> NDArray[np.int64]:
        """Return the colours of a rectangle."""
        byte, bit = self._place(np.array(columns), np.array(rows)[:, None])
        data = np.frombuffer(self.data, np.uint8)
        if self.bits == 16:
            return data[byte] | data[byte + 1].astype(np.int64) << 8
        return data[byte] >> bit & (1 << self.bits) - 1

    def paste(self, x: int, y: int, colours: NDArray[np.int64], key: int = -1) -> None:
        rows, columns = np.nonzero(colours != key)
        values = colours[rows, columns]
        byte, bit = self._place(x + columns, y + rows)
        data = np.frombuffer(self.data, np.uint8)
        if self.bits == 16:
            data[byte], data[byte + 1] = values & 0xFF, values >> 8 & 0xFF
        else:
            mask = (1 << self.bits) - 1
            np.bitwise_and.at(data, byte, (~(mask << bit)).astype(np.uint8))
            np.bitwise_or.at(data, byte, ((values != 0 if self.bits == 1 else values & mask) << bit).astype(np.uint8))

    def holds(self, x: int, y: int) -> bool:
        return 0 <= index(x) < self.width and 0 <= index(y) < self.height

    def get(self, x: int, y: int) -> int:
        byte, bit = self._place(x, y)
        if self.bits == 16:
            return self.data[byte] | self.data[byte + 1] << 8
        return self.data[byte] >> bit & (1 << self.bits) - 1

    def set(self, x: int, y: int, colour: int) -> None:
        byte, bit = self._place(x, y)
        if self.bits == 16:
            self.data[byte], self.data[byte + 1] = colour & 0xFF, colour >> 8 & 0xFF
        else:
            mask = (1 << self.bits) - 1
            value = index(colour) != 0 if self.bits == 1 else colour & mask
            self.data[byte] = self.data[byte] & ~(mask << bit) | value << bit

    def plot(self, points: Iterable[shapes.Point], colour: int, x: int = 0, y: int = 0) -> None:
        for dx, dy in points:
            if self.holds(x + dx, y + dy):
                self.set(x + dx, y + dy, colour)

    def fill(self, x: int, y: int, width: int, height: int, colour: int) -> None:
        columns = range(max(index(x), 0), min(x + index(width), self.width))
        run = (colour % (1 << self.bits)).to_bytes(self.bits // 8, "little") * len(columns) if self.bits >= 8 else b""
        for row in range(max(index(y), 0), min(y + index(height), self.height)):
            if run:
                self.data[self._place(columns.start, row)[0] :][: len(run)] = run
            else:
                self.plot(((column, row) for column in columns), colour)


class FrameBuffer:
    _sim_blits_tuples = True

    def __init__(self, buffer: Any, width: int, height: int, layout: int, stride: int | None = None, /) -> None:
        self._sim_surface = _Surface(buffer, width, height, layout, stride)
        self._sim_buffer = buffer
        if self._sim_surface.data.readonly:
            raise TypeError("object with buffer protocol required")

    def __bytes__(self) -> bytes:
        return bytes(self._sim_surface.data)

    def fill(self, colour: int, /) -> None:
        self._sim_surface.fill(0, 0, 0xFFFF, 0xFFFF, index(colour))

    def fill_rect(self, x: int, y: int, width: int, height: int, colour: int, /) -> None:
        self._sim_surface.fill(x, y, width, height, index(colour))

    def pixel(self, x: int, y: int, colour: int | None = None, /) -> int | None:
        if self._sim_surface.holds(x, y):
            if colour is None:
                return self._sim_surface.get(x, y)
            self._sim_surface.set(x, y, colour)
        return None

    def hline(self, x: int, y: int, width: int, colour: int, /) -> None:
        self._sim_surface.fill(x, y, width, 1, index(colour))

    def vline(self, x: int, y: int, height: int, colour: int, /) -> None:
        self._sim_surface.fill(x, y, 1, height, index(colour))

    def rect(self, x: int, y: int, width: int, height: int, colour: int, filled: Any = False, /) -> None:
        sides = [(x, y, width, 1), (x, y + height - 1, width, 1), (x, y, 1, height), (x + width - 1, y, 1, height)]
        for box in [(x, y, width, height)] if filled else sides:
            self._sim_surface.fill(*box, index(colour))

    def line(self, x1: int, y1: int, x2: int, y2: int, colour: int, /) -> None:
        self._sim_surface.plot(shapes.line((x1, y1), (x2, y2)), colour)

    def ellipse(self, x: int, y: int, xr: int, yr: int, colour: int, filled: Any = False, mask: int = 15, /) -> None:
        for dx, dy in shapes.quarter_ellipse(index(xr), index(yr)):
            for bit, (x_sign, y_sign) in enumerate(_QUADRANTS):
                if mask >> bit & 1:
                    left = x + min(x_sign * dx, 0) if filled else x + x_sign * dx
                    self._sim_surface.fill(left, y + y_sign * dy, dx + 1 if filled else 1, 1, index(colour))

    def poly(self, x: int, y: int, coordinates: Any, colour: int, filled: Any = False, /) -> None:
        values = memoryview(coordinates).tolist()
        corners = list(zip(values[::2], values[1::2], strict=False))
        if corners and filled:
            self._sim_surface.plot(shapes.filled_polygon(corners), colour, x, y)
        elif corners:
            for start, end in shapes.edges(corners):
                self._sim_surface.plot(shapes.line(start, end), colour, x, y)

    def text(self, text: str, x: int, y: int, colour: int = 1, /) -> None:
        if not isinstance(text, str | bytes):
            raise TypeError(f"can't convert '{type(text).__name__}' object to str implicitly")
        for position, code in enumerate(bytes(byte_view(text)).partition(b"\0")[0]):
            if -8 < x + 8 * position < self._sim_surface.width:
                self._sim_surface.plot(font.pixels(code), colour, x + 8 * position, y)

    def scroll(self, dx: int, dy: int, /) -> None:
        surface = self._sim_surface
        columns = range(max(-dx, 0), surface.width - max(dx, 0))
        rows = range(max(-dy, 0), surface.height - max(dy, 0))
        if columns and rows:
            surface.paste(max(dx, 0), max(dy, 0), surface.read(columns, rows))

    def blit(self, source: Any, x: int, y: int, key: int = -1, palette: Any = None, /) -> None:
        def surface_of(thing: Any) -> _Surface:
            if isinstance(thing, FrameBuffer):
                return thing._sim_surface
            if not (self._sim_blits_tuples and isinstance(thing, tuple | list)):
                raise TypeError("a FrameBuffer is needed")
            if len(thing) not in (4, 5):
                raise ValueError
            return _Surface(*thing)

        target, picture = self._sim_surface, surface_of(source)
        colours = None if palette is None else surface_of(palette)
        columns = range(max(-x, 0), min(target.width - x, picture.width))
        rows = range(max(-y, 0), min(target.height - y, picture.height))
        if picture.data.obj is target.data.obj:  # Within one buffer, a pixel may be read after it has been written.
            for row in rows:
                for column in columns:
                    colour = picture.get(column, row)
                    colour = colours.get(colour, 0) if colours else colour
                    if colour != key:
                        target.set(x + column, y + row, colour)
        elif columns and rows:
            block = picture.read(columns, rows)
            block = colours.read(range(block.max() + 1), range(1))[0, block] if colours else block
            target.paste(x + columns.start, y + rows.start, block, key)


def create(version: tuple[int, int, int]) -> ModuleType:
    formats = ("MONO_VLSB", "RGB565", "GS4_HMSB", "MONO_HLSB", "MONO_HMSB", "GS2_HMSB", "GS8")
    return module(
        "framebuf",
        FrameBuffer=type("FrameBuffer", (FrameBuffer,), {"_sim_blits_tuples": version >= (1, 26)}),
        MVLSB=MONO_VLSB,
        **{name: number for number, name in enumerate(formats)},
    )
