"""What a panel leaves of an ESP32 without PSRAM, on the simulator's model of its two heaps with firmware 1.29."""

from typing import Any

from ledwire_tools.bench.figure import Figure
from ledwire_tools.deploy.setup import CONFIG, config_file
from ledwire_tools.sim import Board

_FIRMWARE = (1, 29, 0)  # Its Wi-Fi takes 10 kB more than that of earlier releases.
_FOR_IDF_KB, _FOR_PROGRAM_KB = 30, 40
_BIT_PLANE = ("hub75", "dp3246b")
_FAMILIES = (*_BIT_PLANE, "dp3365s", "fm6373", "icn2053")

_WIFI = "import network\nnetwork.WLAN().active(True)\n"
_OPEN = "import ledwire\ndisplay = ledwire.open()\ndisplay.show()\n"
# This is all that a receiver allocates, apart from its socket.
_RECEIVE = f"from ledwire.app import ddp, incoming\n{_OPEN}frame = incoming.Incoming(display, False)"


def measure() -> list[Figure]:
    figures = []
    for chip in _FAMILIES:
        figures += _left(f"{chip} 64x64", _OPEN, chip, 64)
    for chip in _FAMILIES:
        figures += _left(f"{chip} 64x32, Wi-Fi", _WIFI + _OPEN, chip, 32, _FOR_IDF_KB, _FOR_PROGRAM_KB)
    for chip in _BIT_PLANE:
        for name, program in (("Wi-Fi", _OPEN), ("DDP", _RECEIVE)):
            figures += _left(f"{chip} 64x64, one frame, {name}", _WIFI + program, chip, 64, _FOR_IDF_KB, frames=1)
    return figures


def _left(
    name: str, program: str, chip: str, height: int, for_idf: int | None = None, for_program: int | None = None,
    frames: int | None = None,
) -> list[Figure]:  # fmt: skip
    """Run `program` with a stored plan, and return the free kB of both heaps beside their targets."""
    config = {"chip": chip, "width": 64, "height": height, "pins": "esp32_devkit"}
    config |= {"double_buffer": False} if frames == 1 else {}
    with Board(mcu="esp32", version=_FIRMWARE, count_code=True, files={CONFIG: config_file(config)}) as board:
        board.exec(_OPEN + "display.deinit()")  # This start stores the plan.
        board.hard_reset()
        board.exec(program)
        heap: Any = board.heap
        heap.collect()
        idf_bytes = sum(area[1] for area in board.module("esp32").idf_heap_info(4))
        return [
            Figure(f"{name}: ESP-IDF's", idf_bytes / 1000, "kB", for_idf, at_most=False),
            Figure(f"{name}: Python's", (heap.size - heap.alive) / 1000, "kB", for_program, at_most=False),
        ]
