"""The time of show() on stock Pico 2 firmware, whose emulator has no flash cache and no bus contention."""

from typing import Any

import numpy as np

from ledwire_tools.bench.board_code import TIME_OF_CALL
from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.panel_rig import PanelRig
from ledwire_tools.deploy.setup import CONFIG, config_file
from ledwire_tools.emulator import FirmwareMissing, Pico2
from ledwire_tools.emulator.pico2 import find_pico2

# Each entry is a chip, the panel's width, and the pause before a timed call in ms.
_PANELS = (("dp3246b", 64, 5), ("c8135qp", 64, 5), ("dp3365s", 128, 45))
_SENDERS = {
    "rz18, 300 pixels": {"chip": "rz18", "pin": 2, "length": 300},
    "C8620, 8 rows": {"chip": "c8620", "clk": 2, "din": 3, "rows": 8},
}
_TIME_SHOW = """
import ledwire, time
display = ledwire.open()
display.fill(255 if hasattr(display, "pwm_hz") else (255, 255, 255))
display.show()
display.wait()
print(ms(display.show))
display.wait()
"""


def measure() -> list[Figure]:
    try:
        find_pico2()
    except FirmwareMissing as error:
        print(f"  not measured: {error}")
        return []
    figures = []
    for chip, width, rest_ms in _PANELS:
        rig = PanelRig({"chip": chip, "width": width, "height": 64, "pins": "pico2"}, "rp2350")
        name = f"{chip.upper()} {width}x64"
        show, show_rgb888 = rig.show_ms(rest_ms)
        figures += [Figure(f"{name}: show()", show, "ms"), Figure(f"{name}: show_rgb888()", show_rgb888, "ms")]
    return figures + [Figure(f"{name}: show()", _show_ms(config), "ms") for name, config in _SENDERS.items()]


def _show_ms(config: dict[str, Any]) -> float:
    with Pico2(config, files={CONFIG: config_file(config)}) as pico:
        took = float(pico.exec(TIME_OF_CALL + _TIME_SHOW))
        if pico.violations or np.any(pico.model.pixels != 255):
            raise RuntimeError(f"the display does not show the frame that was timed: {pico.violations[:3]}")
    return took
