"""DP3365S and its siblings: 16-channel S-PWM current sinks, which store a frame and make the greys themselves."""

from micropython import const

from ledwire.check import choice, flag, number, refuse, resistor
from ledwire.display.resend import Resend
from ledwire.display.spwm import SpwmPanel, checked_table, count, given_field
from ledwire.port import spwm_port
from ledwire.records import Chip, Options, SpwmTiming

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ledwire.display.spwm import Registers, Table
    from ledwire.plan import Spec
    from ledwire.records import Layout, Pins, Segment, SpwmCommand, Tiles

# Commands, as clocks under LE.
_DATA_LATCH = const(1)
_DDR = const(2)
_VSYNC = const(3)
_WR_CFG = const(5)
_PRE_ACT = const(14)
_SDR = const(15)
# Pulses on ROW, in clocks.
_W12 = const(12)
_W4 = const(4)

# Registers.
_SCAN = const(0x02)  # 5:0 rows - 1
_GROUPS = const(0x03)  # 6:0 groups - 1
_LINE = const(0x04)  # 6:0 grey clocks in a line / 4 - 1
_DEAD_TIME = const(0x05)  # two times, 7:4 and 3:0, each 2 x (value + 1) grey clocks
_PLL = const(0x06)  # 2:0 grey clocks for a data clock - 1
_MODES = const(0x0C)  # 7:6 the PWM mode, 1 open-LED removal
_FIRST = const(0x11)  # written before the others, as in the table that is known to work
_LONG_LINE = const(0x14)  # 3 adds 512 to the line
_PWM_MODES = ("frame", "low-grey", "sync", "async")

# As they light DP3264, DP3265S and DP3364S panels.
_TABLE = {2: 0, 3: 0x3F, 4: 0x3F, 5: 4, 6: 0x42, 7: 0, 8: 0xBF, 9: 0x60, 10: 0xBE, 11: 0x8B, 12: 8, 13: 0x12, 17: 0}
_PAUSE = (4, 0, None)


class DP3365S(SpwmPanel):
    CHIP = Chip(channels=16, max_depth=16, max_clock_hz=25_000_000, phase_ns=20, pulse_ns=0, rank=40)
    _GAIN = 0x08  # (bits 5:0 + 1) x (bits 7:6 + 1) / 128, as on the DP3264S and DP3265S
    _LONGEST_LINE = 1024
    _HAS_EDGE_COMMANDS = True

    def __init__(
        self, width: int, height: int, pins: "Pins", *,
        scan: "int | None" = None, rows: str = "binary", layout: "Layout" = "standard", order: str = "RGB",
        tiles: "Tiles" = (1, 1), rotation: int = 0, mirror: bool = False,
        depth: int = 13, gamma: float = 2.2, brightness: float = 1, max_ma: "float | None" = None,
        led_ma: "float | None" = None, clock_hz: float = 8_000_000, refresh_hz: "float | None" = None,
        backend: str = "dma", invert_clock: bool = False, row_ns: int = 600,
        groups: "int | None" = None, mode: "str | None" = None, repeats: "int | None" = None,
        row_clocks: "int | None" = None, address_lead: "int | None" = None, w12: str = "cycle",
        sdr: "bool | None" = None, double_edge: bool = False, row_active_low: bool = False, heal: bool = False,
        rext_ohm: "float | None" = None, gain: "float | None" = None, open_removal: "bool | None" = None,
        registers: "Registers | None" = None,
        **unknown: object,
    ) -> None:  # fmt: skip
        self._rext_ohm = resistor(rext_ohm)
        self._given = given = checked_table(registers)
        self._table = {register: (value,) * 3 for register, value in _TABLE.items()}
        self._table.update(given)
        if gain is not None:
            self._put_gain(gain)
        if open_removal is not None:
            self._put(_MODES, 2, flag("open_removal", open_removal) << 1)

        # A timing field may come from an option or from a register.
        wanted = None if mode is None else _PWM_MODES.index(choice("mode", mode, _PWM_MODES))
        self._mode = given_field(given, "mode", _MODES, 6, 3, 0, wanted, mode) or 0
        may_repeat = _PWM_MODES[self._mode] in ("async", "low-grey")
        if count("repeats", repeats, 64) not in (None, 1) and not may_repeat:
            allowed = "1 with mode=%r; only async and low-grey repeat a frame" % _PWM_MODES[self._mode]
            raise refuse("repeats", repeats, allowed)
        if flag("double_edge", double_edge) and not self._HAS_EDGE_COMMANDS:
            raise refuse("double_edge", True, "False: %s has no such mode" % type(self).__name__)
        wake: list[Segment] = [_PAUSE]
        if flag("sdr", self._HAS_EDGE_COMMANDS if sdr is None else sdr):
            wake += [(36, 32, None) if double_edge else (20, _SDR, None), _PAUSE]
        if double_edge:
            wake += [(8, 2 * _DDR, None), _PAUSE]
        self._timing = SpwmTiming(
            wake=wake,
            vsync=[(4, _VSYNC, None), (20, 0, None)],
            room=[],
            registers=len(self._table),
            data_latch=_DATA_LATCH,
            long_pulse=_W12,
            short_pulse=_W4,
            w12=choice("w12", w12, ("cycle", "pass", "never")),
            row_active_low=flag("row_active_low", row_active_low),
            vsync_restarts=_PWM_MODES[self._mode] != "sync",
            may_repeat=may_repeat,
            dead_time=max(2 * (value >> 4) + 2 * (value & 15) + 4 for value in self._table[_DEAD_TIME]),
            longest_line=self._LONGEST_LINE,
            heal=flag("heal", heal),
            groups=given_field(given, "groups", _GROUPS, 0, 127, 1, count("groups", groups, 128)),
            line_length=_given_line(given),
            multiplier=given_field(given, "clock multiplier", _PLL, 0, 7, 1),
            repeats=repeats,
            row_clocks=count("row_clocks", row_clocks, 30_000),
            address_lead=count("address_lead", address_lead, 10_000),
        )
        options = Options(
            width=width, height=height, pins=pins, scan=scan, rows=rows, layout=layout, order=order, tiles=tiles,
            rotation=rotation, mirror=mirror, depth=depth, gamma=gamma, brightness=brightness, max_ma=max_ma,
            led_ma=led_ma, clock_hz=clock_hz, refresh_hz=refresh_hz, backend=backend, invert_clock=invert_clock,
            row_ns=row_ns, double_edge=double_edge,
        )  # fmt: skip
        super().__init__(options, unknown)
        del self._given, self._timing

    def _plan(self, spec: "Spec") -> Resend:
        """The schedule's figures then go into the registers, so that the two cannot disagree."""
        scan, clocks = spec.geometry.scan, spec.geometry.clocks
        given_field(self._given, "scan", _SCAN, 0, 63, 1, scan)
        port = spwm_port(spec, self._timing.replace(room=[(16, 0, None), _PAUSE, (clocks, 0, None), _PAUSE]))
        self.frame_hz, line = port.plan.frame_hz, port.plan.line_length // 4 - 1
        self._put(_SCAN, 0x3F, scan - 1)
        self._put(_GROUPS, 0x7F, port.plan.groups - 1)
        self._put(_LINE, 0x7F, line & 0x7F)
        self._put(_PLL, 0x07, port.plan.multiplier - 1)
        self._put(_MODES, 0xC0, self._mode << 6)
        if line >> 7 or _LONG_LINE in self._table:  # its other bits are unknown, so it is written only when needed
            self._put(_LONG_LINE, 0x08, line >> 7 << 3)
        return Resend(port)

    def _gain_of(self, value: int) -> float:
        return ((value & 63) + 1) * ((value >> 6) + 1) / 128

    def _put_gain(self, gain: float) -> None:
        steps = int(number("gain", gain, 0.125, 2) * 128 + 0.5)
        coarse = steps - 1 >> 6
        self._put(self._GAIN, 0xFF, coarse << 6 | (steps + coarse // 2) // (coarse + 1) - 1)

    def _command(self, register: int) -> "SpwmCommand":
        values = [register << 8 | value for value in self._table[register]]
        return register, [(16, _PRE_ACT, None), _PAUSE, (self._port.plan.clocks, _WR_CFG, values), _PAUSE]

    def _commands(self) -> "list[SpwmCommand]":
        return [
            self._command(register) for register in sorted(self._table, key=lambda each: -1 if each == _FIRST else each)
        ]

    @property
    def open_removal(self) -> bool:
        return bool(self._table[_MODES][0] & 2)

    @open_removal.setter
    def open_removal(self, value: bool) -> None:
        self._check_live()
        self._put(_MODES, 2, flag("open_removal", value) << 1)
        self._send([self._command(_MODES)])

    @property
    def current_ma(self) -> "float | None":
        """The current of a lit LED, or None without `rext_ohm`."""
        return self._rext_ohm and 18_000 * self.gain / self._rext_ohm

    def _led_ma(self) -> "float | None":
        return self.current_ma or super()._led_ma()


class DP3364S(DP3365S):
    CHIP = DP3365S.CHIP.replace(max_depth=14, rank=0)
    _LONGEST_LINE = 128


class DP3265S(DP3364S):
    CHIP = DP3364S.CHIP.replace(rank=50)
    _HAS_EDGE_COMMANDS = False


DP3264S = DP3265S


def _given_line(given: "Table") -> "int | None":
    long = given_field(given, "line length", _LONG_LINE, 3, 1, 0)
    quarter = given_field(given, "line length", _LINE, 0, 127, 1)
    if long and not quarter:
        raise refuse("registers[0x14]", given[_LONG_LINE], "given together with register 0x04 when bit 3 is set")
    return quarter and 4 * quarter + 512 * (long or 0)
