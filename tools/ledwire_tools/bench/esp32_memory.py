"""What a panel leaves of an ESP32 without PSRAM, on the simulator's model of its two heaps."""

from typing import Any

from ledwire_tools.bench.figure import Figure
from ledwire_tools.deploy.setup import CONFIG, config_file
from ledwire_tools.sim import Board

_WIFI = "import network\nnetwork.WLAN().active(True)\n"
_OPEN = "import ledwire\ndisplay = ledwire.open()\ndisplay.show()"
_ONE_FRAME = {"double_buffer": False}
_CASES: tuple[tuple[str, int, dict[str, Any], bool], ...] = (
    *((chip, 64, {}, False) for chip in ("hub75", "dp3246b", "dp3365s", "fm6373", "icn2053")),
    *((chip, 32, {}, True) for chip in ("hub75", "dp3246b", "dp3365s", "fm6373")),
    *((chip, 64, _ONE_FRAME, True) for chip in ("hub75", "dp3246b")),
)


def measure() -> list[Figure]:
    figures = []
    for chip, height, options, wifi in _CASES:
        config = {"chip": chip, "width": 64, "height": height, "pins": "esp32_devkit", **options}
        with Board(mcu="esp32", version=(1, 26, 1), count_code=True, files={CONFIG: config_file(config)}) as board:
            board.exec(_OPEN + "\ndisplay.deinit()")  # this start stores the plan
            board.hard_reset()
            board.exec(_WIFI * wifi + _OPEN)
            heap: Any = board.heap
            heap.collect()
            for_idf = sum(area[1] for area in board.module("esp32").idf_heap_info(4)) / 1000
            name = f"{chip} 64x{height}" + ", one frame" * bool(options) + ", Wi-Fi" * wifi
            least_kb = 40 if (chip, height) == ("dp3246b", 32) else None
            figures += [
                Figure(f"{name}: ESP-IDF's", for_idf, "kB", 30 if wifi else None, at_most=False),
                Figure(f"{name}: Python's", (heap.size - heap.alive) / 1000, "kB", least_kb, at_most=False),
            ]
    return figures
