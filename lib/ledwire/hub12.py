"""HUB12 and HUB08 panels: 74HC595s that light one or two colours."""

from micropython import const

from ledwire.check import flag, refuse
from ledwire.display.panel import Panel
from ledwire.port import scan_port
from ledwire.records import Chip, Options

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan import Spec
    from ledwire.port import PlannedScan
    from ledwire.records import Balance, Layout, Pins, ScanCommand, Tiles


class HUB08(Panel):
    """Red, or red and green. A second pair of lines serves the rows from `scan` on."""

    CHIP = Chip(channels=8, max_depth=12, max_clock_hz=20_000_000, phase_ns=25, pulse_ns=100, rank=0, colours=2)

    def __init__(
        self, width: int, height: int, pins: "Pins", *,
        scan: "int | None" = 16, rows: str = "binary", layout: "Layout" = "standard", order: str = "RGB",
        tiles: "Tiles" = (1, 1), rotation: int = 0, mirror: bool = False,
        depth: int = 6, gamma: "float | str" = 2.2, white_balance: "Balance | None" = None,
        brightness: float = 1, dither: bool = True, max_ma: "float | None" = None,
        led_ma: "float | None" = None, clock_hz: float = 4_000_000, refresh_hz: "float | None" = None,
        backend: str = "dma", row_ns: int = 1000, blank_ns: int = 100, split: "int | None" = None,
        double_buffer: bool = True, data_active_low: bool = False,
        **unknown: object,
    ) -> None:  # fmt: skip
        options = Options(
            width=width, height=height, pins=pins, scan=scan, rows=rows, layout=layout, order=order, tiles=tiles,
            rotation=rotation, mirror=mirror, depth=depth, gamma=gamma, brightness=brightness, max_ma=max_ma,
            led_ma=led_ma, clock_hz=clock_hz, refresh_hz=refresh_hz, backend=backend, invert_clock=False,
            row_ns=row_ns, blank_ns=blank_ns, split=split, double_buffer=double_buffer,
            white_balance=white_balance, dither=dither, data_active_low=flag("data_active_low", data_active_low),
        )  # fmt: skip
        super().__init__(options, unknown)

    def _plan(self, spec: "Spec") -> "PlannedScan":
        options = spec.options
        if options.max_ma is not None:  # a colour without LEDs draws nothing
            from ledwire.plan.levels import gamma_levels

            shares = [share * (at in spec.wiring.lines) for at, share in enumerate(options.white_balance or (1, 1, 1))]
            spec = spec.replace(levels=gamma_levels(options.gamma, options.depth, shares))
        return scan_port(spec, (0, 0, 0))

    def _commands(self) -> "list[ScanCommand]":
        return [(0, 0, False)]


class HUB12(HUB08):
    """The single-colour P10 panel. A low data bit and a high OE light it."""

    CHIP = HUB08.CHIP.replace(colours=1, oe_active_high=True)

    def __init__(
        self, width: int, height: int, pins: "Pins", *,
        scan: "int | None" = None, rows: str = "binary", layout: "Layout" = "p10-single", order: str = "RGB",
        tiles: "Tiles" = (1, 1), rotation: int = 0, mirror: bool = False,
        depth: int = 6, gamma: "float | str" = 2.2, white_balance: "Balance | None" = None,
        brightness: float = 1, dither: bool = True, max_ma: "float | None" = None,
        led_ma: "float | None" = None, clock_hz: float = 4_000_000, refresh_hz: "float | None" = None,
        backend: str = "dma", row_ns: int = 1000, blank_ns: int = 100, split: "int | None" = None,
        double_buffer: bool = True, data_active_low: bool = True,
        **unknown: object,
    ) -> None:  # fmt: skip
        super().__init__(
            width, height, pins, scan=scan, rows=rows, layout=layout, order=order, tiles=tiles, rotation=rotation,
            mirror=mirror, depth=depth, gamma=gamma, brightness=brightness, max_ma=max_ma, led_ma=led_ma,
            clock_hz=clock_hz, refresh_hz=refresh_hz, backend=backend, row_ns=row_ns, blank_ns=blank_ns, split=split,
            double_buffer=double_buffer, white_balance=white_balance, dither=dither, data_active_low=data_active_low,
            **unknown,
        )  # fmt: skip

    def _plan(self, spec: "Spec") -> "PlannedScan":
        if spec.geometry.halves > 1:
            allowed = "one with a single data line: 'p10-single' for each panel of 16 rows, 'unsplit', or a function"
            raise refuse("layout", spec.options.layout, allowed)
        return super()._plan(spec)
