"""FM6373 and its siblings: S-PWM current sinks that take one pulse on OE for each row, and registers between key words.

No datasheet was found. Commands and tables are those that light such panels for others.
"""

from micropython import const

from ledwire.check import choice, flag
from ledwire.display.resend import Resend, resent
from ledwire.display.spwm import SpwmPanel
from ledwire.memory import Temporary
from ledwire.port import spwm_port
from ledwire.records import Chip, Options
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
_WRITE = const(5)
_LE11 = const(11)  # its meaning is unknown
_PRE_ACT = const(14)
# Pulses on OE, in clocks.
_W12 = const(12)
_W4 = const(4)
_LINE = const(90)  # clocks from a pulse to the next move of the address, at the least
_W12_TO_WORDS = const(88)
_PAUSE = (8, 0, None)

# Registers. A word is a register's number and then its value, and so is each entry of a `_TABLE`.
_SCAN = const(0x02)  # 5:0 rows - 1
_GROUPS = const(0x03)  # 6:0 groups - 1


class FM6373(SpwmPanel):
    CHIP = Chip(channels=16, max_depth=16, max_clock_hz=20_000_000, phase_ns=20, pulse_ns=0, rank=32)
    _DEPTH = 13
    _TABLE = (
        "0200 033F 0402 0507 0603 0720 0820 0900 0A00 0B00 0C01 0D01 0E04 0F01 10C2 1121 1201 17F0 181F 1900 1A1F 1B10 "
        "1CC1 1D0A 1E42 1F04 2008 2101 221C"
    )
    _GAIN = 0x1C
    _GAIN_CODES: "tuple[range, ...]" = (range(0x2A, 0x80), range(0xAA, 0x100))

    def __init__(
        self, width: int, height: int, pins: "Pins", *,
        scan: "int | None" = None, rows: str = "binary", layout: "Layout" = "standard", order: str = "RGB",
        tiles: "Tiles" = (1, 1), rotation: int = 0, mirror: bool = False,
        depth: "int | None" = None, gamma: "float | str" = 2.2, white_balance: "Balance | None" = None,
        brightness: float = 1, max_ma: "float | None" = None,
        led_ma: "float | None" = None, clock_hz: float = 12_500_000, refresh_hz: "float | None" = None,
        backend: str = "dma", invert_clock: bool = False, row_ns: int = 600,
        align: str = "right", groups: "int | None" = None, row_clocks: "int | None" = None,
        address_lead: "int | None" = None, w12: str = "after-words", le11: bool = True, f003: bool = False,
        heal: "bool | None" = None, gain: "float | None" = None, registers: "Registers | None" = None,
        **unknown: object,
    ) -> None:  # fmt: skip
        early = choice("w12", w12, ("after-words", "before-words")) == "before-words"
        self._f003 = flag("f003", f003)
        timing = SpwmTiming(
            wake=[_PAUSE], room=[], registers=0, data_latch=_DATA_LATCH, line_clocks=_LINE,
            vsync=[(4, _VSYNC, None), (24, _LE11 * flag("le11", le11), None), (24, _PRE_ACT, None), (12, 0, None)],
            long_pulse=_W12, short_pulse=_W4, w12="cycle", heal=heal if heal is None else flag("heal", heal),
            left_aligned=choice("align", align, ("right", "left")) == "left",
            groups=groups, row_clocks=row_clocks, address_lead=address_lead,
        )  # fmt: skip
        options = Options(
            width=width, height=height, pins=pins, scan=scan, rows=rows, layout=layout, order=order, tiles=tiles,
            rotation=rotation, mirror=mirror, depth=self._DEPTH if depth is None else depth, gamma=gamma,
            brightness=brightness, max_ma=max_ma, led_ma=led_ma, clock_hz=clock_hz, refresh_hz=refresh_hz,
            backend=backend, invert_clock=invert_clock, row_ns=row_ns, white_balance=white_balance,
            own=(timing, registers, gain, early),
        )  # fmt: skip
        super().__init__(options, unknown, registers)

    def _plan(self, spec: "Spec") -> "Resend | Callable[[], Resend]":
        """Every frame writes a register between the key words: each in turn with `heal`, else the scan."""
        timing, registers, gain, early = spec.options.own
        scan, self._clocks = spec.geometry.scan, spec.geometry.clocks
        self._fill_table(registers, scan)
        if gain is not None:
            self._put_gain(gain)
        commands, room = timing.vsync, self._command(_SCAN)[1]
        vsync = commands + [(_W12 + _W12_TO_WORDS, 0, None)] * early + self._keys(0x00AA, 0x01AA)
        closing = self._keys(0xF003) * self._f003 + self._keys(0x0055, 0x0155)
        quiet = sum(ticks for ticks, _, _ in (commands if early else vsync + room + closing + [_PAUSE]))
        timing = timing.replace(
            vsync=vsync, room=room, closing=closing, quiet_ticks=quiet, registers=len(self._table), cycle=self._cycle()
        )
        return resent(spwm_port(spec, timing))

    def _fill_table(self, registers: "Registers | None", scan: int) -> None:
        with Temporary("ledwire.registers"):
            from ledwire.registers import checked_table, given_field

            given = checked_table(registers)
            given_field(given, "scan", _SCAN, 0, 63, 1, scan)
        self._table = {}
        for word in self._TABLE.split():
            self._table[int(word[:2], 16)] = tuple(int(value, 16) for value in (word[2:].split("/") * 3)[:3])
        self._table.update(given)
        self._put(_SCAN, 0x3F, scan - 1)

    def _word(self, values: "list[int]") -> "list[Segment]":
        word: Segment = (self._clocks, _WRITE, values)
        return [word, _PAUSE] if self._f003 else [word]

    def _keys(self, *keys: int) -> "list[Segment]":
        return [segment for key in keys for segment in self._word([key] * 3)]

    def _command(self, register: int) -> "SpwmCommand":
        return register, self._word([register << 8 | value for value in self._values(register)])

    def _cycle(self) -> int:
        return (max(self._table[_GROUPS]) & 0x7F) + 1

    def _gain_of(self, value: int) -> float:
        return (value - 127) / 64 if value & 0x80 else value * 0.00525


class ICND2055(FM6373):
    CHIP = FM6373.CHIP.replace(rank=0)
    _TABLE = (
        "0200 033F 0400 0507 0603 0720 0820 0908 0A08 0B00 0C08 0D01 0E04 0F01 1082 1121 1201 17F0 181F 1950 1A1F 1B10 "
        "1CCF 1D0A 1E4C 1F20 2008 2101 221C"
    )


class ICND1065L(FM6373):
    CHIP = FM6373.CHIP.replace(rank=36)
    _DEPTH = 12
    _TABLE = (
        "0000 0200 0335 0412 0500 0601 0720 0C18 0D01 0E86 0F01 1040 1127 1800 1906 1C60 1DCA 1E73 2000 2100 2300 74A0"
    )
    _GAIN_MASK = 0x7F
    _GAIN_CODES = (range(0x20, 0x40), range(0x60, 0x80))

    def _gain_of(self, value: int) -> float:
        return (value & 0x3F) / (32 if value & 0x40 else 64)


class SM16380SH(FM6373):
    CHIP = FM6373.CHIP.replace(rank=34)
    _TABLE = (
        "0200 0300 0400 0500 0600 072C 0800 0900 0A02 0B0C 0C08/18/30 0D00 0E05 0F00 1000 1100 1200 1308 1414/22/32 "
        "1500 1630 1700 1801 1904/03/03 1A03/01/01 1B14 1C12/8F/8F 1D00 1E00 1F0C 2000 2200"
    )
    _GAIN = 0x16
    _GAIN_MASK = 0x3F
    _GAIN_CODES = (range(0x40),)

    def _cycle(self) -> int:
        return 64  # its register 03 is something else

    def _gain_of(self, value: int) -> float:
        return ((16 + (value & 15)) << (value >> 4 & 3)) / 128
