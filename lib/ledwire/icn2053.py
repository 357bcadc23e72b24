"""ICN2053 and its siblings: S-PWM current sinks that count the pulses of a grey clock, GCLK, on OE.

The FM6363's programming guide gives the commands and fields. The tables are those that light such panels for others.
"""

from micropython import const

from ledwire.check import choice, integer
from ledwire.display.resend import Resend, resent
from ledwire.display.spwm import SpwmPanel
from ledwire.port import spwm_port
from ledwire.records import Chip, Options
from ledwire.registers import checked_table, given_field
from ledwire.spwm_timing import SpwmTiming

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.plan import Spec
    from ledwire.records import Balance, Layout, Pins, Segment, SpwmCommand, Tiles
    from ledwire.registers import Registers

# Commands, as clocks under LE.
_DATA_LATCH = const(1)
_VSYNC = const(3)
_OUTPUTS_ON = const(12)
_PRE_ACT = const(14)


class ICN2053(SpwmPanel):
    CHIP = Chip(channels=16, max_depth=16, max_clock_hz=20_000_000, phase_ns=20, pulse_ns=0, rank=33)
    _DEPTH = 16
    _CLOCK_HZ = 12_500_000
    _FRAME: "tuple[int, ...]" = (_PRE_ACT, _OUTPUTS_ON, _VSYNC)  # the commands that begin one
    _LOADS_BY_GCLK = False
    _CYCLE = 128  # a frame has no more passes than this
    # From register 1 on: the clocks under LE that write it, and its value for all colours or for each.
    _WRITES: "tuple[int, ...]" = (4, 6, 8, 10, 2)
    _TABLE: "tuple[int | tuple[int, int, int], ...]" = (0x0070, (0x7DDB, 0x71DB, 0x5DDB), 0x4047, 0x0E40, 0x0008)
    _SCAN_FIELD = (8, 31)  # rows - 1 in register 1: its lowest bit and highest value
    _GAIN = 2  # 8:1 the gain in 128ths, and a quarter of that without bit 9
    _GAIN_MASK = 0x3FE
    _GAIN_CODES: "tuple[range, ...]" = (range(0x080, 0x200, 2), range(0x280, 0x400, 2))

    def __init__(
        self, width: int, height: int, pins: "Pins", *,
        scan: "int | None" = None, rows: str = "binary", layout: "Layout" = "standard", order: str = "RGB",
        tiles: "Tiles" = (1, 1), rotation: int = 0, mirror: bool = False,
        depth: "int | None" = None, gamma: "float | str" = 2.2, white_balance: "Balance | None" = None,
        brightness: float = 1, max_ma: "float | None" = None,
        led_ma: "float | None" = None, clock_hz: "float | None" = None, refresh_hz: "float | None" = None,
        backend: str = "dma", invert_clock: bool = False, row_ns: int = 600,
        align: str = "right", groups: "int | None" = None, row_clocks: "int | None" = None,
        address_lead: "int | None" = None, extra_pulses: int = 0,
        gain: "float | None" = None, registers: "Registers | None" = None,
        **unknown: object,
    ) -> None:  # fmt: skip
        self._given = checked_table(registers, 1, len(self._TABLE), 0xFFFF)
        self._table = checked_table(dict(enumerate(self._TABLE, 1)), most=0xFFFF)
        self._table.update(self._given)
        if gain is not None:
            self._put_gain(gain)
        self._timing = SpwmTiming(
            wake=[],
            vsync=[(32, command, None) for command in self._FRAME],
            room=[],
            registers=1,
            data_latch=_DATA_LATCH,
            heal=True,
            left_aligned=choice("align", align, ("right", "left")) == "left",
            groups=groups,
            row_clocks=row_clocks,
            address_lead=address_lead,
            cycle=self._CYCLE,
            pulses=self._pulses(),
            loads_by_pulses=self._LOADS_BY_GCLK,
            extra_pulses=integer("extra_pulses", extra_pulses, 0, 16),
        )
        options = Options(
            width=width, height=height, pins=pins, scan=scan, rows=rows, layout=layout, order=order, tiles=tiles,
            rotation=rotation, mirror=mirror, depth=self._DEPTH if depth is None else depth, gamma=gamma,
            brightness=brightness, max_ma=max_ma, led_ma=led_ma,
            clock_hz=self._CLOCK_HZ if clock_hz is None else clock_hz, refresh_hz=refresh_hz, backend=backend,
            invert_clock=invert_clock, row_ns=row_ns, white_balance=white_balance,
        )  # fmt: skip
        super().__init__(options, unknown, registers)
        del self._given, self._timing

    def _plan(self, spec: "Spec") -> "Resend | Callable[[], Resend]":
        """GCLK rests from the end of a frame until every register has been written again."""
        shift, most = self._SCAN_FIELD
        scan = integer("scan", spec.geometry.scan, 1, most + 1)
        given_field(self._given, "scan", 1, shift, most, 1, scan)
        self._put(1, most << shift, scan - 1 << shift)
        self._clocks = max(32, spec.geometry.clocks)  # LE may last for 16 clocks, and must be low before
        room = self._command(0)[1]
        quiet = sum(ticks for ticks, _, _ in self._timing.vsync + room) - 16  # it runs again before the upload
        return resent(spwm_port(spec, self._timing.replace(room=room, quiet_ticks=quiet)))

    def _command(self, register: int) -> "SpwmCommand":
        """The whole table goes out as one."""
        segments: list[Segment] = []
        for number, latch in enumerate(self._WRITES, 1):
            segments += [(32, _PRE_ACT, None), (self._clocks, latch, self._values(number))]
        return 0, segments + [(32, 0, None)]

    def _commands(self) -> "list[SpwmCommand]":
        return [self._command(0)]

    def _rest(self) -> None:
        """GCLK must rest low, and a light sleep would stop it at either level."""
        super()._rest()
        if self._asleep:
            self._port.pause()

    def _pulses(self) -> int:
        return 138

    def _gain_of(self, value: int) -> float:
        return (value >> 1 & 0xFF) / (128 if value & 0x200 else 512)


class FM6353(ICN2053):
    CHIP = ICN2053.CHIP.replace(rank=0)
    _TABLE = (0x0070, 0x6707, 0x40F7, 0x0040, 0x0008)


class ICND2153(FM6353):
    pass


class FM6363(ICN2053):
    CHIP = ICN2053.CHIP.replace(rank=38)
    _DEPTH = 13
    _CYCLE = 64
    _TABLE = (0x00B0, 0xE6FC, 0x60B6, 0x5A70, 0x7E08)
    _SCAN_FIELD = (8, 63)

    def _pulses(self) -> int:
        return 78 if given_field(self._given, "pulses a row", 1, 14, 1, 0) else 74
