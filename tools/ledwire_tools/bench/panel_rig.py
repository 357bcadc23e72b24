"""A panel on stock firmware, with the library as `ledwire install` puts it there."""

import json
from typing import Any

import numpy as np

from ledwire_tools.deploy.rehearsal import rehearse
from ledwire_tools.emulator import Pico, Pico2

_START = """
import gc, time
data = bytes(range(192)) * ({pixels} // 64)
def start():
    global panel
    gc.collect()
    free = gc.mem_free()
    from ledwire.{module} import {name}
    panel = {name}({width}, {height}, **{options})
    panel.pixel(0, 0, 0xFFFF)
    panel.show()
    return free
free = start()
"""
_TIME_SHOWS = """
def longest(call, *arguments):
    times = []
    for _ in range(3):
        time.sleep_ms({rest_ms})  # until the hardware has let go of the frame before
        if hasattr(panel, "frame_hz"):  # some panels upload in every frame, so begin as an upload ends
            port, waited = panel._port.port, time.ticks_ms()
            while not port._uploading() and time.ticks_diff(time.ticks_ms(), waited) < {rest_ms}:
                pass
            while port._uploading():
                pass
        began = time.ticks_us()
        call(*arguments)
        times.append(time.ticks_diff(time.ticks_us(), began) / 1000)
    return max(times)
print([longest(panel.show), longest(panel.show_rgb888, data)])
"""


class PanelRig:
    def __init__(self, config: dict[str, Any], mcu: str = "rp2040") -> None:
        self.config = config
        rehearsal = rehearse(config, mcu)
        files = rehearsal.cache if rehearsal else None
        self.pico = Pico(config, files=files, fast=True) if mcu == "rp2040" else Pico2(config, files=files)
        options = {key: value for key, value in config.items() if key not in ("chip", "width", "height")}
        chip, (across, down) = config["chip"], config.get("tiles", (1, 1))[:2]
        pixels = config["width"] * across * config["height"] * down
        pixels *= 1 if isinstance(config["pins"], str) else len(config["pins"]["rgb"]) // 6
        source = _START.format(module=chip, name=chip.upper(), options=options, pixels=pixels, **config)
        self.pico.exec(source)
        self.heap_kb = self.value("gc.collect() and 0 or free - gc.mem_free()") / 1000

    def value(self, expression: str) -> Any:
        return json.loads(self.pico.exec(f"print({expression})"))

    def show_ms(self, rest_ms: int) -> tuple[float, float]:
        """Return the times of `show` and `show_rgb888`, and check that the last timed frame is on the LEDs."""
        times = json.loads(self.pico.exec(_TIME_SHOWS.format(rest_ms=rest_ms)))
        self.pico.run_ms(2 * rest_ms)
        model, top = self.pico.model, 2 ** self.value("panel.depth") - 1
        shown = model.frames[-1].grey if hasattr(model, "frames") else model.picture() * top
        sent = np.resize(np.arange(192), shown.shape)
        if self.pico.violations or np.abs(shown - (sent / 255) ** 2.2 * top).max() > 1.5:
            raise RuntimeError(f"the panel does not show the frame that was timed: {self.pico.violations[:3]}")
        return times[0], times[1]
