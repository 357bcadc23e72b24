"""Plain data with named fields: what the planner is told about the board, and what it answers."""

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
        """A subclass lists its fields as annotations, like a dataclass."""

        def __init__(self, **fields: object) -> None:
            for name in fields:
                setattr(self, name, fields[name])

        def replace(self, **changes: object) -> "Self":
            return type(self)(**dict(self.__dict__, **changes))


class Board(Record):
    """All that a plan may depend on besides the chip and its options. start/planning.py finds it out."""

    mcu: str  # "rp2040", "rp2350", "esp32", "esp32s3" and so on, or "" if it is none of ours
    hz: int = 0  # the system clock, where the plan depends on it
    psram: bool = False  # whether an ESP32's heap lies in PSRAM
    # Only where the CPU is to move the pins: what its kernel takes for a tick at best, with double edges or a delay,
    # and with pins above 31; and what each turn of the delay adds.
    cpu_tick_ns: "Any" = None


class Setup(Record):
    """The part of a plan that a panel drops once it has started."""

    starters: "Any"  # the class that starts it and any that this is given to work with, by their names in start/
    heap_bytes: int  # of the frames, and of what DMA reads beside them
    # The fields from here on are filled in for every port, by planner.py and the chip.
    marks: "Any" = None  # these come from the chip's control, as the panel starts
    limit: "Any" = None  # [max_ma, led_ma or None], if the plan is `limited`
    limit_levels: "array" = None  # type: ignore[assignment]  # the gamma levels on a scale of 4095


class Plan(Record):
    """What a running panel needs. Each port adds its own fields.

    A plan is stored, so a field must be an `array`, bytes, or a value that JSON can hold. Tuples come back as lists.
    """

    clock_hz: int
    refresh_hz: float
    lit_share: float  # the share of the time for which white is lit
    scan: int
    clocks: int  # in a line
    dark: int  # the level at which OE rests
    setup: "Any"  # a Setup
    # The fields from here on are filled in for every port, by planner.py and the chip.
    width: int = 0  # of the canvas
    height: int = 0
    depth: int = 0
    limited: bool = False  # whether max_ma was given
    pins: "Any" = None  # all that the panel drives, OE first
    chip: "Any" = None  # a dict of what the chip's control must know about the options
