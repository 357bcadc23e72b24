"""DP3365S and its siblings: 16-channel S-PWM current sinks, which store a frame and make the greys themselves."""

from micropython import const

from ledwire.check import choice, flag, integer, number, refuse, resistor
from ledwire.display.resend import Resend, resent
from ledwire.display.spwm import SpwmPanel, nearest_code
from ledwire.memory import Temporary
from ledwire.port import spwm_port
from ledwire.records import Chip, Options
from ledwire.spwm_timing import SpwmTiming

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from ledwire.plan import Spec
    from ledwire.records import Balance, Layout, Pins, Segment, SpwmCommand, Tiles
    from ledwire.registers import Registers, Table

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

# Registers. Those that are set once, for timing and the current's source, are in plan/dp3365s.py.
_CURRENT = const(0x08)  # the gain: (bits 5:0 + 1) x (bits 7:6 + 1) / 128, or without a resistor bits 7:0 / 128
_KNEE = const(0x0B)
_MODES = const(0x0C)
_REFERENCE = const(0x0F)  # 6:0 sets the current without a resistor

# name: (register, lowest bit, highest value); True marks a switch
_FIELDS = {
    "deghost": (0x0A, 4, True),
    "blanking_level": (_KNEE, 0, 31),
    "knee": (_KNEE, 5, 7),
    "open_removal": (_MODES, 1, True),
    "power_save": (_MODES, 4, 3),
}

# A table has four bytes for each register: its number, red, green and blue. A later entry replaces an earlier one.
# These are a controller maker's defaults for the DP3365S, in frame mode.
_VENDOR_TABLE = (
    b"\x02\x3f\x3f\x3f"
    b"\x03\x3f\x3f\x3f"
    b"\x04\x1f\x1f\x1f"
    b"\x05\x04\x04\x04"
    b"\x06\x42\x42\x42"
    b"\x07\x00\x00\x00"  # gamma smoothing
    b"\x08\xbf\xbf\xbf"
    b"\x09\x68\x6b\x71"  # turn-on speed, coupling trim
    b"\x0a\xbe\xbf\xbe"  # low-grey trim, coupling on
    b"\x0b\x28\x2b\x31"
    b"\x0c\x14\x14\x14"
    b"\x0d\x08\x12\x18"  # coupling level
    b"\x0e\x28\x2b\x31"  # a second coupling trim
    b"\x0f\x20\x20\x20"
    b"\x11\x80\x80\x80"  # coupling trim on
    b"\x12\x00\x00\x00"  # 7 doubles the grey clock
    b"\x13\x00\x00\x00"
    b"\x14\x00\x00\x00"
    b"\x15\x00\x00\x00"  # low-grey smoothing
    b"\x16\x00\x00\x00"
    b"\x17\x00\x00\x00"
)
_FIRST = const(0x11)  # the community's table writes it before the others
_PAUSE = (4, 0, None)


def _field(name: str) -> "Any":
    return property(lambda panel: panel._read(name), lambda panel, value: panel._write(name, value))


class DP3365S(SpwmPanel):
    CHIP = Chip(channels=16, max_depth=16, max_clock_hz=25_000_000, phase_ns=20, pulse_ns=0, rank=40)
    _CHAIN_HZ = 18_000_000  # a bit takes 50 ns from CLK to SDO, and the next chip needs 5
    _TABLE, _VENDOR = "vendor", _VENDOR_TABLE
    _GAIN = _CURRENT
    _GAIN_CODES = (range(0x19, 0x40), range(0x60, 0x80), range(0xAB, 0xC0), range(0xF0, 0x100))  # the vendor's
    _KNEE_MA: "Sequence[int]" = (18, 21, 25, 25, 25)  # the most at each knee; the last is the absolute maximum
    _NEUTRAL_REFERENCE = 32  # 0 if the chip needs a resistor
    _MOST_GROUPS, _LONGEST_LINE = 128, 1024
    _HAS_EDGE_COMMANDS = True

    current_ma: "float | None" = _field("current_ma")
    deghost: bool = _field("deghost")
    blanking_level: int = _field("blanking_level")
    knee: int = _field("knee")
    open_removal: bool = _field("open_removal")
    power_save: int = _field("power_save")

    def __init__(
        self, width: int, height: int, pins: "Pins", *,
        scan: "int | None" = None, rows: str = "binary", layout: "Layout" = "standard", order: str = "RGB",
        tiles: "Tiles" = (1, 1), rotation: int = 0, mirror: bool = False,
        depth: int = 13, gamma: "float | str" = 2.2, white_balance: "Balance | None" = None,
        brightness: float = 1, max_ma: "float | None" = None,
        led_ma: "float | None" = None, clock_hz: float = 8_000_000, refresh_hz: "float | None" = None,
        backend: str = "dma", invert_clock: bool = False, row_ns: int = 600,
        groups: "int | None" = None, mode: "str | None" = None, repeats: "int | None" = None,
        row_clocks: "int | None" = None, address_lead: "int | None" = None, w12: str = "cycle",
        sdr: "bool | None" = None, double_edge: bool = False, row_active_low: bool = False, heal: bool = False,
        rext_ohm: "float | None" = None, no_resistor: "bool | None" = None, current_ma: "float | None" = None,
        gain: "float | None" = None, knee: "int | None" = None, deghost: "bool | None" = None,
        blanking_level: "int | None" = None, power_save: "int | None" = None, open_removal: "bool | None" = None,
        table: "str | None" = None, registers: "Registers | None" = None,
        **unknown: object,
    ) -> None:  # fmt: skip
        self._rext_ohm = resistor(rext_ohm)
        self._vendor = choice("table", self._TABLE if table is None else table, ("vendor", "community")) == "vendor"
        for name, value, ruled_out in (
            ("double_edge", double_edge, double_edge and not self._HAS_EDGE_COMMANDS),
            ("mode", mode, mode == "low-grey" and not self._NEUTRAL_REFERENCE),
            ("no_resistor", no_resistor, no_resistor and not self._NEUTRAL_REFERENCE),
        ):
            if ruled_out:
                raise refuse(name, value, "left out: %s has no such mode" % type(self).__name__)
        if no_resistor and rext_ohm:
            raise refuse("rext_ohm", rext_ohm, "left out with no_resistor")
        if current_ma is not None and gain is not None:
            raise refuse("gain", gain, "left out when current_ma is given")
        wake: list[Segment] = [_PAUSE]
        if flag("sdr", bool(self._NEUTRAL_REFERENCE or double_edge) if sdr is None else sdr):
            wake += [(36, 32, None) if double_edge else (20, _SDR, None), _PAUSE]
        if double_edge:
            wake += [(8, 2 * _DDR, None), _PAUSE]
        timing = SpwmTiming(
            wake=wake, vsync=[(4, _VSYNC, None), (20, 0, None)], room=[], registers=0, data_latch=_DATA_LATCH,
            long_pulse=_W12, short_pulse=_W4, w12=w12, row_active_low=row_active_low, heal=heal, groups=groups,
            repeats=repeats, row_clocks=row_clocks, address_lead=address_lead, most_groups=self._MOST_GROUPS,
            longest_line=self._LONGEST_LINE, half_lines=not self._vendor,
        )  # fmt: skip
        settings = (
            ("knee", knee), ("deghost", deghost), ("blanking_level", blanking_level), ("power_save", power_save),
            ("open_removal", open_removal), ("gain", gain), ("current_ma", current_ma),
        )  # fmt: skip
        options = Options(
            width=width, height=height, pins=pins, scan=scan, rows=rows, layout=layout, order=order, tiles=tiles,
            rotation=rotation, mirror=mirror, depth=depth, gamma=gamma, brightness=brightness, max_ma=max_ma,
            led_ma=led_ma, clock_hz=clock_hz, refresh_hz=refresh_hz, backend=backend, invert_clock=invert_clock,
            white_balance=white_balance, row_ns=row_ns, double_edge=double_edge,
            own=(timing, settings, registers, mode, no_resistor),
        )  # fmt: skip
        super().__init__(options, unknown, registers)

    def _plan(self, spec: "Spec") -> "Resend | Callable[[], Resend]":
        timing, settings, registers, mode, no_resistor = spec.options.own
        with Temporary("ledwire.registers"):
            from ledwire.plan.dp3365s import chained, checked_timing, choose_source, pwm_mode, tables, timing_fields

            given, self._table = tables(self._VENDOR if self._vendor else None, registers)
            self._no_resistor = self._NEUTRAL_REFERENCE and choose_source(self._table, given, no_resistor)
            self._settle(settings, given)
            mode, clocks = pwm_mode(given, mode), spec.geometry.clocks
            timing = checked_timing(timing, self._table, given, mode, spec.geometry.scan)
            timing.room = [(16, 0, None), _PAUSE, (clocks, 0, None), _PAUSE]
            port = spwm_port(chained(spec, self._CHAIN_HZ), timing)
            for field in timing_fields(port.plan, self._table, given, mode):
                self._put(*field)
        return resent(port)

    def _settle(self, settings: "Sequence[tuple[str, object]]", given: "Table") -> None:
        """Where the knee cannot regulate the current, the table's gain or knee gives way. The user's is refused."""
        name, asked = "registers[0x08]", given.get(_CURRENT)
        for field, value in settings:
            if value is not None:
                self._put_field(field, value)
                if field in ("gain", "current_ma"):
                    name, asked = field, value  # type: ignore[assignment]
        if asked is None:
            if (self.current_ma or 0) > self._knee_ma():
                self._put_field("current_ma", self._knee_ma())
        # Without a resistor, a higher knee raises the current of a given gain.
        elif settings[0][1] is None and _KNEE not in given and (name == "current_ma" or not self._no_resistor):
            while self._knee_ma() < min(self.current_ma or 0, self._KNEE_MA[-1]):
                self._put_field("knee", self.knee + 1)
                if name == "current_ma":
                    self._put_field(name, asked)
        self._check_current(name, asked)

    def _command(self, register: int) -> "SpwmCommand":
        values = [register << 8 | value for value in self._values(register)]
        return register, [(16, _PRE_ACT, None), _PAUSE, (self._port.plan.clocks, _WR_CFG, values), _PAUSE]

    def _commands(self) -> "list[SpwmCommand]":
        return sorted(super()._commands(), key=lambda each: each[0] if self._vendor or each[0] != _FIRST else -1)

    def _gain_of(self, value: int) -> float:
        return (value if self._no_resistor else ((value & 63) + 1) * ((value >> 6) + 1)) / 128

    def _codes(self) -> "Sequence[range]":
        """All that a user may choose: the datasheet's gains begin lower than the vendor's."""
        return (range(0x10, 0x100),) if self._no_resistor else (range(0x0F, 0x19),) + self._GAIN_CODES

    def _put_gain(self, gain: float) -> None:
        self._put(_CURRENT, 0xFF, nearest_code(gain, self._codes(), self._gain_of))

    def _ma(self, codes: "Sequence[int]") -> "Any":
        """The current of the strongest colour at these gains. None if it depends on an unknown resistor."""
        if not self._no_resistor:
            return self._rext_ohm and 18_000 * max(map(self._gain_of, codes)) / self._rext_ohm
        return max(
            (700 + 4 * ((reference & 127) - self._NEUTRAL_REFERENCE)) * code * (2 + knee) / 20_000
            for code, reference, knee in zip(codes, self._table[_REFERENCE], self._bits("knee"))
        )

    def _led_ma(self) -> "float | None":
        return self.current_ma or super()._led_ma()

    def _knee_ma(self) -> int:
        """The most that the knee regulates; the lowest knee, if the colours differ."""
        return self._KNEE_MA[min(self._bits("knee") + [len(self._KNEE_MA) - 1])]

    def _check_current(self, name: str, value: object) -> None:
        if (self.current_ma or 0) > self._knee_ma():
            allowed = "within the knee's range: it gives %.1f mA, and the maximum is %d at knee=%d"
            raise refuse(name, value, allowed % (self.current_ma, self._knee_ma(), min(self._bits("knee"))))

    def _place(self, name: str) -> "tuple[int, int, int]":
        return (_KNEE, 5, 1) if name == "knee" and len(self._KNEE_MA) == 2 else _FIELDS[name]

    def _bits(self, name: str) -> "list[int]":
        register, shift, most = self._place(name)
        return [value >> shift & most for value in self._table[register]]

    def _read(self, name: str) -> "Any":
        """Of the strongest colour, if they differ."""
        if name == "current_ma":
            return self._ma(self._table[_CURRENT])
        return type(_FIELDS[name][2])(max(self._bits(name)))

    def _put_field(self, name: str, value: "Any") -> None:
        if name == "gain":
            self._put_gain(value)
        elif name == "current_ma":
            codes = [code for each in self._codes() for code in each]
            least, most = self._ma(codes[:1] * 3), self._ma(codes[-1:] * 3)
            if not least:
                raise refuse("rext_ohm", None, "given, in ohms, to use current_ma; or no_resistor=True")
            number(name, value, least, min(most, self._KNEE_MA[-1]))
            self._put(_CURRENT, 0xFF, max(code for code in codes if self._ma((code,) * 3) <= value))
        else:
            register, shift, most = self._place(name)
            highest = len(self._KNEE_MA) - 1 if name == "knee" else most
            bits = flag(name, value) if most is True else integer(name, value, 0, highest)
            self._put(register, most << shift, bits << shift)

    def _set(self, name: str, value: object) -> int:
        self._put_field(name, value)
        self._check_current(name, value)
        return _FIELDS[name][0] if name in _FIELDS else _CURRENT


class DP3364S(DP3365S):
    CHIP = DP3365S.CHIP.replace(max_depth=14, rank=0)
    _CHAIN_HZ = 50_000_000  # its SDO takes 15 ns
    _TABLE = "community"
    _VENDOR = _VENDOR_TABLE[:76] + b"\x09\x68\x6b\x61\x0c\x18\x18\x18\x0e\x08\x0b\x01\x10\x00\x00\x00\x11\x00\x00\x00"
    _KNEE_MA: "Sequence[int]" = (18, 25)
    _NEUTRAL_REFERENCE = 16
    _LONGEST_LINE = 128


class DP3265S(DP3364S):
    """No datasheet was found, so its limits are those of the vendor's software."""

    CHIP = DP3364S.CHIP.replace(rank=50)
    _VENDOR = _VENDOR_TABLE[:48] + (
        b"\x05\x05\x04\x04\x09\x60\x60\x60\x0a\xbf\xbf\xbf\x0b\x88\x8b\x91\x0c\x18\x18\x18\x0d\x48\x52\x58\x11\x00\x00\x00"
    )
    _KNEE_MA = (18, 21, 25, 30, 36)
    _NEUTRAL_REFERENCE = 0
    _MOST_GROUPS, _LONGEST_LINE = 64, 256


class DP3264S(DP3265S):
    CHIP = DP3364S.CHIP
    _VENDOR = _VENDOR_TABLE[:48] + b"\x07\x08\x09\x09\x09\x60\x60\x60\x0a\xbe\xbe\xbe\x0c\x18\x18\x18\x11\x00\x00\x00"
    _HAS_EDGE_COMMANDS = False
