"""The planner's records, which are plain data with named fields: the description of the board, and the plan."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any, Self

    from typing_extensions import dataclass_transform

    @dataclass_transform(kw_only_default=True)
    class Record:
        def replace(self, **changes: object) -> Self: ...

else:

    class Record:
        """A light stand-in for a dataclass. A subclass lists its fields as annotations."""

        def __init__(self, **fields: object) -> None:
            for name in fields:
                setattr(self, name, fields[name])

        def replace(self, **changes: object) -> "Self":
            """Return a copy in which the given fields have new values."""
            return type(self)(**dict(self.__dict__, **changes))


class Board(Record):
    """Everything that a plan may depend on besides the chip and its options. The code in start/ fills it in."""

    mcu: str  # "rp2040", "rp2350", "esp32", "esp32s3" and so on, or "" for one that ledwire does not know
    hz: int = 0  # the system clock, if the plan depends on it
    psram: bool = False  # whether an ESP32's heap lies in PSRAM
    # This is measured only if the CPU drives the pins. It holds the nanoseconds that the kernel takes for one tick: at
    # best; with double edges or a delay; and with pins above 31. The fourth figure is what one delay loop adds.
    cpu_tick_ns: "Any" = None


class Setup(Record):
    """The part of a plan that a panel drops once it has started."""

    starters: "Any"  # the names, within start/, of what starts the panel and of the classes that it is given
    heap_bytes: int  # the size of the frame buffers and of the tables that DMA reads
    # The fields below are the same for every port, and are filled in after the port's planner has run.
    marks: "Any" = None  # the lengths of the LAT pulses, which the chip's control supplies as the panel starts
    limit: "Any" = None  # [max_ma, led_ma or None], if the plan is `limited`
    limit_levels: "array" = None  # type: ignore[assignment]  # the gamma levels, from 0 to 4095


class Plan(Record):
    """What a running panel needs. Each port adds its own fields.

    A plan is stored, so a field must be an `array`, bytes, or a value that JSON can hold. Tuples come back as lists.
    """

    clock_hz: int
    refresh_hz: float
    lit_share: float  # the share of the time for which white is lit
    scan: int
    clocks: int  # the clocks in one line
    dark: int  # the level of OE that keeps the panel dark
    setup: "Any"  # a Setup
    # The fields below are the same for every port, and are filled in by planner.py and the chip's class.
    width: int = 0  # the size of the canvas, in pixels
    height: int = 0
    depth: int = 0
    limited: bool = False  # whether max_ma was given
    pins: "Any" = None  # every GPIO that the panel drives, with OE first
    chip: "Any" = None  # a dict of what the chip's control must know about the options
