"""Plain data with named fields: how a chip describes itself and its options, and what the planner answers."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence
    from typing import Any, Self

    from machine import Pin
    from typing_extensions import dataclass_transform

    Buffer = bytes | bytearray | memoryview
    Balance = Sequence[float]  # the shares of red, green and blue in white
    Gpio = int | Pin
    Pins = str | Mapping[str, object]  # a board's name, or lists for rgb and addr and a pin each for clk, lat and oe
    Layout = str | int | Callable[[int, int], tuple[int, int, int]]
    Tiles = Sequence[int | str] | Sequence[Sequence[int]]  # across, down and words; or a place for each panel

    # For a bit-plane panel. Clocks under LAT for a word of data: in general, the last of a row, the last of all.
    Marks = tuple[int, int, int]
    # 16 bits for every chip and colour, clocks under LAT, whether it goes single-edge even on a double-edge port.
    ScanCommand = tuple[int, int, bool]

    # For an S-PWM panel. Ticks, how many of the last have LE high, None or 16 bits per colour for every chip.
    Segment = tuple[int, int, Sequence[int] | None]
    SpwmCommand = tuple[int, list[Segment]]  # a register's number, and what writes it

    @dataclass_transform(kw_only_default=True)
    class Record:
        def replace(self, **changes: object) -> Self: ...

else:

    class Record:
        """A subclass lists its fields as annotations and has no code, so a record keeps no module loaded."""

        def __init__(self, **fields: object) -> None:
            for name in fields:
                setattr(self, name, fields[name])

        def replace(self, **changes: object) -> "Self":
            return type(self)(**dict(self.__dict__, **changes))


class Chip(Record):
    """A column chip's limits."""

    channels: int  # outputs, so a line's clocks are a multiple of it
    max_depth: int
    max_clock_hz: int
    phase_ns: int  # shortest clock high, clock low and LAT pulse
    pulse_ns: int  # shortest OE pulse
    rank: int  # the finder tries chips by rising rank, and leaves out those of 0
    colours: int = 3  # data lines for each half
    oe_active_high: bool = False


class Options(Record):
    """The arguments that all panels take, still unchecked."""

    width: int
    height: int
    pins: "Pins"
    scan: "int | None"
    rows: str
    layout: "Layout"
    tiles: "Tiles"
    rotation: int
    mirror: bool
    order: str
    depth: "Any"  # None until the planner has chosen one
    gamma: "float | str"
    brightness: float
    clock_hz: float
    refresh_hz: "float | None"
    max_ma: "float | None"
    led_ma: "float | None"
    backend: str
    invert_clock: bool
    row_ns: int
    # Those that some kinds of chip leave at these values.
    white_balance: "Balance | None" = None
    dither: bool = False
    double_edge: bool = False
    double_buffer: bool = False
    second_latch: bool = False
    data_active_low: bool = False
    blank_ns: int = 100
    split: "int | None" = None
    own: "Any" = None  # whatever else the chip's `_plan` needs, and need not be kept
