"""The ESP32 family with stock firmware, modelled on ESP-IDF's headers and drivers.

Names: esp32, esp32s2, esp32s3, esp32c3, esp32c6; with Python's heap in PSRAM: esp32-psram, esp32-pico (a PICO-V3-02),
esp32s3-psram, esp32s3-octal. Of the S2, C3 and C6, only the GPIO registers are simulated.
"""

from ledwire_tools.sim.esp32.chips import CHIPS
from ledwire_tools.sim.esp32.idf import Panic
from ledwire_tools.sim.esp32.soc import Esp32
from ledwire_tools.sim.mcu import Mcu, System

__all__ = ["Panic", "create"]


def create(name: str, system: System, sys_hz: int | None = None) -> Mcu:
    if name not in CHIPS:
        raise ValueError(f"mcu must be one of {', '.join(CHIPS)}, not {name!r}")
    return Esp32(CHIPS[name], system, sys_hz)
