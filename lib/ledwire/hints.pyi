"""Type aliases for editors and mypy. This file never goes onto a board."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from machine import Pin

Buffer = bytes | bytearray | memoryview
Config = dict[str, Any]

# Users pass these.
Balance = Sequence[float]  # the shares of red, green and blue in white
Gpio = int | Pin
Pins = str | Mapping[str, object]  # a board's name, or lists for rgb and addr and a pin each for clk, lat and oe
Layout = str | int | Mapping[str, object] | Sequence[Sequence[int]] | Callable[[int, int], tuple[int, int, int]]
Tiles = Sequence[int | str] | Sequence[Sequence[int]]  # across, down and keywords; or a place for each panel
PixelMap = str | Sequence[Sequence[int | None]]  # a file, or rows of LED numbers
Registers = Mapping[int, int | Sequence[int]]
RegisterMap = dict[str, tuple[int, int]]  # for each field: the clocks under LATCH that write it, and its lowest bit

# A chip's registers.
Table = dict[int, tuple[int, ...]]  # each register's value: one for all colours, or (red, green, blue)
Field = tuple[int, int, int]  # register, lowest bit, highest value

# A bit-plane panel's chips count the clocks during which LAT is high. These are the counts for a line of data:
# in general, for the last line of a row, and for the last line of the last row.
Marks = tuple[int, int, int]
# The 16 bits for every chip and colour, the clocks under LAT, and whether they go single-edge on a double-edge port.
ScanCommand = tuple[int, int, bool]
Probe = tuple[int, int] | None  # for open LEDs: the number of pulses, and the microseconds of dark clocking before each

# A segment is a stretch of an S-PWM panel's data. It has its ticks, how many of the last have LE high, and None or 16
# bits per colour.
Segment = tuple[int, int, Sequence[int] | None]
SpwmCommand = tuple[int, list[Segment]]  # a register's number, and the segments that write it

# Geometry.
Point = tuple[int, int]
Place = tuple[int, int, int]  # a panel's top left corner on the wall, and its clockwise turn
Run = tuple[int, int, int, int, int, int]  # see Geometry.runs
# The LEDs of one clock of one panel: clock, first address, count, upper (x, y), lower (x, y), step for each address.
Column = tuple[int, int, int, Point, Point, Point]
Wired = tuple[int, int, Callable[[], Iterable[Column]]]  # a layout's scan and clocks, and a source of its columns
