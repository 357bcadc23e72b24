"""HUB75 panels with plain shift registers, and with the FM6126A family, which stays dark until configured."""

from micropython import const

from ledwire.display.panel import Panel
from ledwire.port import scan_port
from ledwire.records import Chip, Options

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.plan import Spec
    from ledwire.port import PlannedScan
    from ledwire.records import Balance, Layout, Pins, ScanCommand, Tiles


class HUB75(Panel):
    """74HC595, MBI5024, ICN2037, FM6124 and other chips without commands."""

    CHIP = Chip(channels=1, max_depth=12, max_clock_hz=25_000_000, phase_ns=20, pulse_ns=50, rank=10)
    _DATA_LATCH = 0  # clocks under LAT
    _REGISTERS: "tuple[tuple[int, int], ...]" = ()  # (value, clocks under LAT)

    def __init__(
        self, width: int, height: int, pins: "Pins", *,
        scan: "int | None" = None, rows: str = "binary", layout: "Layout" = "standard", order: str = "RGB",
        tiles: "Tiles" = (1, 1), rotation: int = 0, mirror: bool = False,
        depth: "int | None" = None, gamma: "float | str" = 2.2, white_balance: "Balance | None" = None,
        brightness: float = 1, dither: bool = True, max_ma: "float | None" = None,
        led_ma: "float | None" = None, clock_hz: float = 12_500_000, refresh_hz: "float | None" = None,
        backend: str = "dma", invert_clock: bool = False, row_ns: int = 1000,
        blank_ns: int = 100, split: "int | None" = None, double_buffer: bool = True,
        **unknown: object,
    ) -> None:  # fmt: skip
        options = Options(
            width=width, height=height, pins=pins, scan=scan, rows=rows, layout=layout, order=order, tiles=tiles,
            rotation=rotation, mirror=mirror, depth=depth, gamma=gamma, brightness=brightness, max_ma=max_ma,
            led_ma=led_ma, clock_hz=clock_hz, refresh_hz=refresh_hz, backend=backend, invert_clock=invert_clock,
            white_balance=white_balance, dither=dither,
            row_ns=row_ns, blank_ns=blank_ns, split=split, double_buffer=double_buffer,
        )  # fmt: skip
        super().__init__(options, unknown)

    def _plan(self, spec: "Spec") -> "PlannedScan":
        return scan_port(spec, (self._DATA_LATCH,) * 3)

    def _commands(self) -> "list[ScanCommand]":
        return [(value, clocks, False) for value, clocks in self._REGISTERS] + [(0, self._DATA_LATCH, False)]


class FM6126A(HUB75):
    CHIP = Chip(channels=16, max_depth=12, max_clock_hz=25_000_000, phase_ns=20, pulse_ns=50, rank=30)
    _DATA_LATCH = 3
    _REGISTERS: "tuple[tuple[int, int], ...]" = ((0x7FFF, 11), (0x0040, 12))  # full gain, then outputs on


ICN2038S = FM6126A


class FM6127(FM6126A):
    _REGISTERS = ((0xFFCE, 11), (0xE062, 12), (0x5F00, 10))
