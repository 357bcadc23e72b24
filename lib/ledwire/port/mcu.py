"""Which member of the ESP32 family this is."""

import sys

from ledwire.check import refuse

_LAST_OUTPUT = 33  # of the plain ESP32


def esp32_model() -> str:
    """One of "ESP32", "ESP32S3", "ESP32C3" and so on, or "" on another platform."""
    if sys.platform != "esp32":
        return ""
    name = sys.implementation._machine.split(" with ")[-1].upper().replace("-", "")
    # Variants such as the ESP32-D2WD are plain ESP32s. Other chips have a letter and a digit, and no more.
    return name[:7] if name[5:6] in ("S", "C", "H", "P") and name[6:7].isdigit() else "ESP32"


def check_esp32_outputs(pins: "list[int]") -> None:
    for pin in pins:
        if pin > _LAST_OUTPUT and esp32_model() == "ESP32":
            raise refuse("pins", pin, "an output: GPIO 34 to 39 of an ESP32 are inputs only")
