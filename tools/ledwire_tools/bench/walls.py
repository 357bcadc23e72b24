"""What walls get from one, two and three chains."""

from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.panel_rig import PanelRig
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import Config

# Each entry gives the width and height of a chain, and the number of chains. The panels have 64 rows.
_WALLS = [
    (64, 64, 1),
    (128, 64, 1),
    (192, 64, 1),
    (128, 128, 1),
    (128, 64, 2),
    (192, 128, 1),
    (192, 64, 2),
    (128, 64, 3),
]


def _wall(width: int, height: int, chains: int) -> Config:
    first = 6 * chains
    pins = {"rgb": list(range(first)), "addr": list(range(first, first + 5)), "clk": 26, "lat": 27, "oe": 28}
    return {"chip": "hub75", "width": 64, "height": 64, "tiles": (width // 64, height // 64), "pins": pins}


def refresh_figures() -> list[Figure]:
    """Measure the refresh at the pins of a simulated RP2350, with the default options."""
    figures = []
    for width, height, chains in _WALLS:
        with Board(config := _wall(width, height, chains), "rp2350") as board:
            board.module("ledwire").open(config)
            board.run_ms(50)
            name, required = f"{width}x{height * chains} on {chains}", (width, chains) == (128, 2)
            figures.append(Figure(f"{name}: refresh", board.model.refresh_hz, "Hz", 300 if required else None, False))
            figures.append(Figure(f"{name}: lit", 100 * board.model.lit_share, "%"))
    return figures


def show_figures() -> list[Figure]:
    """Time `show` on a Pico's stock firmware, which has room for only one frame of this size."""
    one, two = (
        PanelRig(_wall(128, 128 // chains, chains) | {"double_buffer": False}).show_ms(8)[0] for chains in (1, 2)
    )
    return [Figure("128x128 on 2: show()", two, "ms"), Figure("128x128 on 2: show()", two / one, "x one chain", 1.5)]


def measure() -> list[Figure]:
    return refresh_figures() + show_figures()
