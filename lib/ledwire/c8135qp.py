"""C8135QP: a 16-channel double-latch current sink.

Its datasheet says that the length of a LATCH pulse selects a command, but has no table of them. So it is driven
as a plain shift register, and registers are written only as the user describes them.
"""

from micropython import const

from ledwire.check import integer, refuse, resistor
from ledwire.display.panel import Panel
from ledwire.port import scan_port
from ledwire.records import Chip, Options

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan import Spec
    from ledwire.port import PlannedScan
    from ledwire.records import Balance, Layout, Pins, ScanCommand, Tiles

    RegisterMap = dict[str, tuple[int, int]]  # a field's clocks under LATCH, and its lowest bit

_FIELD_BITS = {"gain": 6, "knee": 2}
_STEP_MV = const(228)  # over Rext. The current is 17 such steps, and one for each of the gain
_MOST_MA = const(40)


class C8135QP(Panel):
    CHIP = Chip(channels=16, max_depth=12, max_clock_hz=30_000_000, phase_ns=15, pulse_ns=30, rank=0)

    def __init__(
        self, width: int, height: int, pins: "Pins", *,
        scan: "int | None" = None, rows: str = "binary", layout: "Layout" = "standard", order: str = "RGB",
        tiles: "Tiles" = (1, 1), rotation: int = 0, mirror: bool = False,
        depth: "int | None" = None, gamma: "float | str" = 2.2, white_balance: "Balance | None" = None,
        brightness: float = 1, dither: bool = True, max_ma: "float | None" = None,
        led_ma: "float | None" = None, clock_hz: float = 12_500_000, refresh_hz: "float | None" = None,
        backend: str = "dma", invert_clock: bool = False, row_ns: int = 1000,
        blank_ns: int = 100, split: "int | None" = None, double_buffer: bool = True,
        second_latch: bool = False, latch_clocks: int = 0, rext_ohm: "float | None" = None,
        register_map: "RegisterMap | None" = None, gain: "int | None" = None, knee: "int | None" = None,
        **unknown: object,
    ) -> None:  # fmt: skip
        self._rext_ohm = resistor(rext_ohm)
        self._longest = 31  # of LATCH pulses, until the length of a line is known
        self._data_latch = integer("latch_clocks", latch_clocks, 0, self._longest)
        self._map = self._checked_map({} if register_map is None else register_map)
        self._written: dict[int, int] = {}  # clocks under LATCH: value
        for name, given in (("gain", gain), ("knee", knee)):
            if given is not None:
                value, clocks = self._with_field(name, given)
                self._written[clocks] = self._safe(value, clocks)
        options = Options(
            width=width, height=height, pins=pins, scan=scan, rows=rows, layout=layout, order=order, tiles=tiles,
            rotation=rotation, mirror=mirror, depth=depth, gamma=gamma, brightness=brightness, max_ma=max_ma,
            led_ma=led_ma, clock_hz=clock_hz, refresh_hz=refresh_hz, backend=backend, invert_clock=invert_clock,
            white_balance=white_balance, dither=dither,
            row_ns=row_ns, blank_ns=blank_ns, split=split, double_buffer=double_buffer, second_latch=second_latch,
        )  # fmt: skip
        super().__init__(options, unknown)

    def _plan(self, spec: "Spec") -> "PlannedScan":
        self._longest = min(31, spec.geometry.clocks - 2)
        for clocks in [self._data_latch] + [place[0] for place in self._map.values()]:
            integer("latch_clocks", clocks, 0, self._longest)
        return scan_port(spec, (self._data_latch,) * 3)

    def _checked_map(self, fields: "RegisterMap") -> "RegisterMap":
        wrong = refuse("register_map", fields, "{'gain': (latch_clocks, lowest_bit), 'knee': ...}, without overlap")
        if not isinstance(fields, dict):
            raise wrong
        taken = 0
        for name, place in fields.items():
            if name not in _FIELD_BITS or not isinstance(place, (tuple, list)) or len(place) != 2:
                raise wrong
            clocks = self._command_clocks(place[0])
            shift = integer("lowest bit of " + name, place[1], 0, 16 - _FIELD_BITS[name])
            bits = (1 << _FIELD_BITS[name]) - 1 << shift + 16 * clocks
            if taken & bits:
                raise wrong
            taken |= bits
        return dict(fields)

    def _command_clocks(self, clocks: int) -> int:
        if integer("latch_clocks", clocks, 1, self._longest) == self._data_latch:
            raise refuse("latch_clocks", clocks, "other than the width that latches data")
        return clocks

    def _commands(self) -> "list[ScanCommand]":
        return [(value, clocks, False) for clocks, value in self._written.items()] + [(0, self._data_latch, False)]

    def write_register(self, value: int, latch_clocks: int) -> None:
        """Shift `value` into every chip, with LATCH high during the last `latch_clocks` clocks."""
        self._check_live()
        integer("value", value, 0, 0xFFFF)
        before = dict(self._written)
        self._written[latch_clocks] = self._safe(value, self._command_clocks(latch_clocks))
        try:
            # After an interrupted write the chips' current is unknown, so they get every register.
            self._send([(value, latch_clocks, False)] if self._share else self._commands())
        except MemoryError:  # nothing was sent
            self._written = before
            raise

    def _safe(self, value: int, clocks: int) -> int:
        """A register's value, unless it holds a gain that is known to be too high."""
        if self._rext_ohm and "gain" in self._map and self._map["gain"][0] == clocks:
            gain = value >> self._map["gain"][1] & 63
            if _STEP_MV * (17 + gain) > _MOST_MA * self._rext_ohm:
                allowed = "lower: with rext_ohm=%s it passes the chip's maximum of %d mA"
                raise refuse("gain", gain, allowed % (self._rext_ohm, _MOST_MA))
        return value

    def _with_field(self, name: str, value: int) -> "tuple[int, int]":
        if name not in self._map:
            raise refuse(name, value, "placed first by register_map={%r: (latch_clocks, lowest_bit)}" % name)
        clocks, shift = self._map[name]
        most = (1 << _FIELD_BITS[name]) - 1
        return self._written.get(clocks, 0) & ~(most << shift) | integer(name, value, 0, most) << shift, clocks

    def _field(self, name: str) -> int:
        clocks, shift = self._map.get(name, (0, 0))
        return self._written.get(clocks, 0) >> shift & (1 << _FIELD_BITS[name]) - 1

    @property
    def registers(self) -> "dict[int, int]":
        """The values written so far, by their clocks under LATCH."""
        return dict(self._written)

    @property
    def gain(self) -> int:
        """GCC, 0 to 63. It is 0 at power-up."""
        return self._field("gain")

    @gain.setter
    def gain(self, value: int) -> None:
        self.write_register(*self._with_field("gain", value))

    @property
    def knee(self) -> int:
        """The two bits that choose among 0.2, 0.3, 0.4 and 0.5 V."""
        return self._field("knee")

    @knee.setter
    def knee(self, value: int) -> None:
        self.write_register(*self._with_field("knee", value))

    @property
    def current_ma(self) -> "float | None":
        """The current of a lit LED, or None without `rext_ohm`."""
        return self._rext_ohm and _STEP_MV * (17 + self.gain) / self._rext_ohm

    def _relative_current(self) -> float:
        return 17 + self.gain

    def _led_ma(self) -> "float | None":
        return self.current_ma
