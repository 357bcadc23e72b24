"""Ports put a plan on the pins, and know no chip. This module holds the facts about the board that all ports need."""

import sys

# MCU is "rp2040", "rp2350", "esp32", "esp32s3" and so on. The firmware's description ends in that name.
# The separator has no leading space: stored after this file's path, that would look to the collector like a pointer.
MCU = sys.implementation._machine.split("with ")[-1].lower().replace("-", "")
if sys.platform == "esp32":  # variants such as the ESP32-D2WD are plain ESP32s. The others have a letter and a digit
    MCU = MCU[:7] if MCU[5:6] in ("s", "c", "h", "p") and MCU[6:7].isdigit() else "esp32"
else:
    MCU = MCU[:6] if sys.platform == "rp2" else ""
GPIO_CTRL = 0x40028004 if MCU == "rp2350" else 0x40014004  # on rp2, for pin 0. Each further pin's lies 8 bytes on
ON_ARM = 4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8  # whether the firmware runs Thumb code
