"""Parallel strips of 300 pixels on the register models, with the Xtensa kernels at an instruction a cycle."""

from typing import Any

import numpy as np

from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.xtensa import XtensaFunction
from ledwire_tools.sim import Board

_PINS = {
    "esp32": [2, 4, 5, 12, 13, 14, 15, 18, 19, 21, 22, 23, 25, 26, 27, 33],
    "esp32s3": [1, 2, *range(4, 18)],
}
_KERNELS = (  # who calls it, by which name, and the kernel
    ("ledwire.strip", "encode_pixels", "strip_viper", "encode_pixels"),
    ("ledwire.port.esp32.strip", "weave_bits", "strip_words_viper", "weave_bits"),
)
_FRAMES = 3


def _in_time(board: Board, kernel: XtensaFunction) -> Any:
    """The kernel's stores all come first, and then its time passes: the worst case for a frame on the wire."""

    def run(*arguments: Any) -> int:
        before = kernel.instructions
        kernel(*arguments)
        board.run_ms(1000 * (kernel.instructions - before) / board.mcu.sys_hz)
        return 0

    return run


def _run(mcu: str, strips: int, backend: str) -> tuple[float, float]:
    """The ms from one frame to the next, and the kernels' instructions for a frame. Checks every frame at the pins."""
    config: dict[str, Any] = {"chip": "ws2812b", "pin": _PINS[mcu][:strips], "length": 300, "order": "RGB"}
    pictures = np.random.default_rng(0).integers(256, size=(_FRAMES, strips, 900), dtype=np.uint8)
    with Board(config, mcu) as board:
        kernels = []
        for user, name, module, function in _KERNELS:
            kernels.append(XtensaFunction(f"ledwire/kernel/{module}.py", function))
            setattr(board.module(user), name, _in_time(board, kernels[-1]))
        strip = board.module("ledwire.strip").Strip(**config, gamma=1, backend=backend)
        for picture in pictures:
            strip.show_rgb888(picture.tobytes())
        strip.wait()
        frames = sorted(board.model.frames, key=lambda frame: (frame.start_ns, frame.strip))
        if board.violations or b"".join(frame.data for frame in frames) != pictures.tobytes():
            raise RuntimeError(f"the strips do not show the frames that were timed: {board.violations}")
        period_ns = frames[-1].start_ns - frames[-1 - strips].start_ns
        return period_ns / 1e6, sum(kernel.instructions for kernel in kernels) / _FRAMES


def measure() -> list[Figure]:
    by_rmt = f"RMT {_run('esp32', 8, 'bitstream')[0]:.1f} ms"
    figures = []
    for mcu, name in (("esp32", "ESP32"), ("esp32s3", "ESP32-S3")):
        for strips in (8, 16):
            ms, instructions = _run(mcu, strips, "dma")
            peer = by_rmt if strips == 8 else ""
            figures.append(Figure(f"{name}, {strips} strips: from frame to frame", ms, "ms", 11, peer=peer))
            if mcu == "esp32":
                figures.append(Figure(f"{strips} strips: the kernels' instructions", instructions / 1e6, "million"))
    return figures
