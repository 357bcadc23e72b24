"""The instructions of a 64x64 panel's pixel kernels in one show, as mpy-cross compiles them for the ESP32."""

from typing import Any

import numpy as np

from ledwire_tools.bench.esp32 import BOARDS
from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.xtensa import XtensaFunction
from ledwire_tools.sim import Board

_FORMATS = {"rgb565-be": 2, "rgb888": 3, "xrgb8888": 4}


def _count(mcu: str, chip: str, formats: dict[str, int], **options: Any) -> dict[str, int]:
    """For `show`, and `show_frame` in each format. The pins must show what they do with the kernels run as Python."""
    config: dict[str, Any] = {"chip": chip, "width": 64, "height": 64, "pins": BOARDS[mcu], **options}
    rng, counts = np.random.default_rng(0), {}
    with Board(config, mcu) as board:
        pixels = board.module("ledwire.port.tape.pixels")
        as_python = {name: getattr(pixels, name) for name in ("gather_row", "weave")}
        with board.module("ledwire").open(config) as panel:

            def shown(kernels: dict[str, Any], name: str, frame: bytes) -> np.ndarray:
                vars(pixels).update(kernels)
                if name == "show":
                    panel.buffer[:] = frame
                    panel.show()
                else:
                    panel.show_frame(frame, name)
                board.run_ms(4000 / panel.refresh_hz)
                return board.model.picture()

            for name, size in {"show": 2, **formats}.items():
                frame = rng.bytes(size * panel.width * panel.height)
                compiled = {kernel: XtensaFunction("ledwire/kernel/tape_viper.py", kernel) for kernel in as_python}
                if (shown(compiled, name, frame) != shown(as_python, name, frame)).any() or board.violations:
                    raise RuntimeError(f"the {chip} panel does not show the frame that was counted: {board.violations}")
                counts[name] = sum(kernel.instructions for kernel in compiled.values())
    return counts


def measure() -> list[Figure]:
    counts = _count("esp32", "dp3246b", _FORMATS)
    shows = {
        "DP3246B": counts,
        "HUB75": _count("esp32", "hub75", {}),
        "DP3246B, white_balance and cie": _count("esp32", "dp3246b", {}, white_balance=(1, 0.9, 0.7), gamma="cie"),
    }
    deep = _count("esp32s3", "dp3246b", {}, depth=10)
    return [
        *(Figure(f"{name}: show()", each["show"] / 1e6, "million", 0.8) for name, each in shows.items()),
        Figure("DP3246B, depth 10, on an S3: show()", deep["show"] / 1e6, "million"),
        *(
            Figure(f"DP3246B: show_frame(), {name}", counts[name] / counts["show"], "x show()", 1.3)
            for name in _FORMATS
        ),
    ]
