"""DP3246B: a 16-channel double-latch current sink. The clocks under a LAT pulse select a command."""

from micropython import const

from ledwire.check import flag, integer, number, refuse, resistor
from ledwire.display import alone
from ledwire.display.panel import Panel
from ledwire.memory import retried
from ledwire.port import scan_port
from ledwire.records import Chip, Options

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.plan import Spec
    from ledwire.port import PlannedScan, ScanPort
    from ledwire.records import Balance, Layout, Marks, Pins, ScanCommand, Tiles

# Commands.
_DATA_LATCH = const(3)
_LAST_OF_ROW = const(4)
_LAST_OF_FRAME = const(5)
_WR_REG1 = const(11)
_WR_REG2 = const(12)

# Bits of REG2.
_KNEE = const(0x0700)
_OPEN_EN = const(0x80)
_OPEN_DET = const(0x40)
_DOUBLE_EDGE = const(0x01)

# name: (0 for REG1 or 1 for REG2, lowest bit, highest value); True marks a switch, False one whose bit means "off"
_FIELDS = {
    "gain": (0, 0, 255),
    "oe_widening": (0, 9, 15),
    "blanking_level": (1, 11, 31),
    "knee": (1, 8, 7),
    "open_removal": (1, 7, True),
    "power_save": (1, 5, False),
    "deghost": (1, 4, True),
}
# The datasheet makes the current linear in the gain; a controller maker's library has bit 7 double the other seven.
# They agree up to 127 and at 255. From 192 on both rise, and the datasheet's is the higher.
_LEAST_GAIN = const(31)  # that the library uses
_LOW_RANGE_END = const(127)
_HIGH_RANGE = const(192)
_FULL_MV = const(17_600)  # over Rext, at the highest gain
_FULL_MV_AT_WORST = const(18_600)  # the datasheet gives this too
_MOST_MA = const(35)


def _field(name: str) -> "Any":
    return property(lambda panel: panel._read(name), lambda panel, value: panel._write(name, value))


class DP3246B(Panel):
    # The finder tries it before the FM6126A, whose driver lights it too, but wrongly set up.
    CHIP = Chip(channels=16, max_depth=12, max_clock_hz=25_000_000, phase_ns=20, pulse_ns=50, rank=20)
    _port: "ScanPort"

    gain: int = _field("gain")
    current_ma: "float | None" = _field("current_ma")
    oe_widening: int = _field("oe_widening")
    blanking_level: int = _field("blanking_level")
    knee: int = _field("knee")
    open_removal: bool = _field("open_removal")
    power_save: bool = _field("power_save")
    deghost: bool = _field("deghost")

    def __init__(
        self, width: int, height: int, pins: "Pins", *,
        scan: "int | None" = None, rows: str = "binary", layout: "Layout" = "standard", order: str = "RGB",
        tiles: "Tiles" = (1, 1), rotation: int = 0, mirror: bool = False,
        depth: "int | None" = None, gamma: "float | str" = 2.2, white_balance: "Balance | None" = None,
        brightness: float = 1, dither: bool = True, max_ma: "float | None" = None,
        led_ma: "float | None" = None, clock_hz: float = 12_500_000, refresh_hz: "float | None" = None,
        backend: str = "dma", invert_clock: bool = False, row_ns: int = 1000,
        blank_ns: int = 100, split: "int | None" = None, double_buffer: bool = True,
        second_latch: bool = False, double_edge: bool = False, rext_ohm: "float | None" = None,
        current_ma: "float | None" = None, gain: "int | None" = None, oe_widening: int = 0, blanking_level: int = 31,
        knee: int = 7, open_removal: bool = False, power_save: bool = True, deghost: bool = False,
        **unknown: object,
    ) -> None:  # fmt: skip
        self._rext_ohm = resistor(rext_ohm)
        if current_ma is not None and gain is not None:
            raise refuse("gain", gain, "left out when current_ma is given")
        if current_ma is None and gain is None and self._rext_ohm and _FULL_MV > _MOST_MA * self._rext_ohm:
            current_ma = _MOST_MA  # the default gain would be too much
        self._registers = [0, _DOUBLE_EDGE * flag("double_edge", double_edge)]
        for name, value in (
            ("gain", 255 if gain is None else gain) if current_ma is None else ("current_ma", current_ma),
            ("oe_widening", oe_widening),
            ("blanking_level", blanking_level),
            ("knee", knee),
            ("open_removal", open_removal),
            ("power_save", power_save),
            ("deghost", deghost),
        ):
            self._registers = self._with(name, value)
        options = Options(
            width=width, height=height, pins=pins, scan=scan, rows=rows, layout=layout, order=order, tiles=tiles,
            rotation=rotation, mirror=mirror, depth=depth, gamma=gamma, brightness=brightness, max_ma=max_ma,
            led_ma=led_ma, clock_hz=clock_hz, refresh_hz=refresh_hz, backend=backend, invert_clock=invert_clock,
            white_balance=white_balance, dither=dither,
            row_ns=row_ns, blank_ns=blank_ns, split=split, double_buffer=double_buffer, second_latch=second_latch,
            double_edge=double_edge,
        )  # fmt: skip
        super().__init__(options, unknown)

    def _plan(self, spec: "Spec") -> "PlannedScan":
        return scan_port(spec, _marks(self._registers[1], spec.geometry.scan))

    def _commands(self) -> "list[ScanCommand]":
        first, second = self._dimmed(), self._registers[1]
        blank = (0, _DATA_LATCH, False)
        commands = [blank, (first, _WR_REG1, False), (second, _WR_REG2, False), blank]
        # The chip powers up single-edge, so the change to double-edge must be sent that way.
        return [(second, _WR_REG2, True)] + commands if second & _DOUBLE_EDGE else commands

    def _gain_share(self) -> float:
        """By halves, so that a fade writes the register three times at most."""
        steps = full = self.gain + 1
        if self.gain <= _LOW_RANGE_END or self.gain == 255:
            while steps >> 1 > _LEAST_GAIN and 0 < self._brightness * full <= steps >> 1:
                steps >>= 1
        return steps / full

    def _dimmed(self) -> int:
        """REG1 with the gain that the brightness leaves."""
        return self._registers[0] & 0xFF00 | round((self.gain + 1) * self._gain_share()) - 1

    def _gain_commands(self) -> "list[ScanCommand]":
        return [(self._dimmed(), _WR_REG1, False)]

    def _stop(self) -> None:
        try:
            if self._registers[1] & _DOUBLE_EDGE and self._port.running:  # the next driver expects single-edge chips
                self._port.send([(self._registers[1] & ~_DOUBLE_EDGE, _WR_REG2, False)], last=True)
        finally:
            self._port.close()

    def _led_ma(self) -> "float | None":
        return self._rext_ohm and self._read("current_ma") * _FULL_MV_AT_WORST / _FULL_MV

    def _relative_current(self) -> float:
        return self.gain + 1

    def _read(self, name: str) -> "Any":
        if name == "current_ma":
            return self._rext_ohm and (self.gain + 1) / 256 * _FULL_MV / self._rext_ohm
        register, shift, most = _FIELDS[name]
        bits = self._registers[register] >> shift
        return bits & 1 == most if type(most) is bool else bits & most

    def _with(self, name: str, value: object) -> "list[int]":
        """The registers with one field changed."""
        if name == "current_ma":
            if not self._rext_ohm:
                raise refuse("rext_ohm", None, "given, in ohms, to use current_ma")
            full_ma = _FULL_MV / self._rext_ohm
            share = number(name, value, full_ma / 256, min(full_ma, _MOST_MA)) / full_ma
            code = int(share * 256 + 0.001) - 1
            name, value = "gain", code if code >= _HIGH_RANGE else min(code, _LOW_RANGE_END)
        register, shift, most = _FIELDS[name]
        bits = flag(name, value) == most if type(most) is bool else integer(name, value, 0, most)
        if name == "gain" and self._rext_ohm and (bits + 1) * _FULL_MV > 256 * _MOST_MA * self._rext_ohm:
            allowed = "lower, or set by current_ma: with rext_ohm=%s it passes the chip's maximum of %d mA"
            raise refuse(name, value, allowed % (self._rext_ohm, _MOST_MA))
        registers = list(self._registers)
        registers[register] = registers[register] & ~((most or 1) << shift) | bits << shift
        return registers

    @alone
    def _write(self, name: str, value: object) -> None:
        self._check_live()
        first, second = self._with(name, value)
        marks = _marks(second, self._port.plan.scan)
        if second & _OPEN_EN:
            self._port.mark(marks)  # the marks must be there before the chip looks for them
        before, self._registers = self._registers, [first, second]
        try:
            self._send(self._gain_commands() + [(second, _WR_REG2, False)])
        except MemoryError:  # nothing was sent
            self._registers = before
            raise
        self._port.mark(marks)

    @property
    def registers(self) -> "dict[int, int]":
        """What REG1 and REG2 hold."""
        return {1: self._dimmed(), 2: self._registers[1]}

    @alone
    def detect_open_leds(self) -> None:
        """Let the chips find their open LEDs, and turn `open_removal` on. The panel is dark for about 20 ms."""
        self._check_live()
        first, second = self._dimmed(), self._registers[1]
        # The datasheet's seven steps: detect at the lowest knee and half the gain, during 32 pulses, row after row,
        # each after more than 400 us with OE high and the clock running. Then restore.
        before = [
            (second, _WR_REG2, False),
            (second & ~_KNEE | _OPEN_EN | _OPEN_DET, _WR_REG2, False),
            (first & 0xFE00 | (first & 0xFF) >> 1, _WR_REG1, False),
        ]
        second |= _OPEN_EN
        after = [(second, _WR_REG2, False), (first, _WR_REG1, False)]
        retried(self._port.probe, _marks(second, self._port.plan.scan), before, 32, 440, after)
        self._registers[1] = second


def _marks(reg2: int, scan: int) -> "Marks":
    """Open-LED removal needs to be told where rows and frames end."""
    if not reg2 & _OPEN_EN:
        return (_DATA_LATCH, _DATA_LATCH, _DATA_LATCH)
    if scan > 32:
        raise refuse("scan", scan, "at most 32 for open-LED removal")
    return (_DATA_LATCH, _LAST_OF_ROW, _LAST_OF_FRAME)
