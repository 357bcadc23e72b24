"""Put MicroPython and ledwire on a bare board. This replaces all files on the board.

RP2040 and RP2350: writes one UF2 file of stock firmware, the library, the config and main.py. Copy it to the drive
that the board shows when it is plugged in with BOOTSEL held.
ESP32: erases the board and writes stock firmware with esptool, then does what 'ledwire install' does.

  ledwire flash --board interstate75 --chip dp3246b --size 64x64
  ledwire flash --board trinity --chip hub75 --size 64x32
  ledwire flash --firmware RPI_PICO2_W.uf2 --chip ws2812b --pin 2 --size 60
"""

import argparse
from pathlib import Path

from ledwire_tools.deploy.options import add_minimal_argument, add_setup_arguments
from ledwire_tools.device import add_device_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_setup_arguments(parser)
    add_minimal_argument(parser)
    parser.add_argument("--firmware", type=Path, metavar="FILE", help="MicroPython's .uf2 or .bin (default: download)")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="the UF2 (default: ledwire-BOARD.uf2)")
    add_device_argument(parser)
    parser.add_argument("--force", action="store_true", help="replace the UF2 file, or erase an ESP32, without asking")


def run(args: argparse.Namespace) -> None:
    from ledwire_tools.deploy.flash import flash

    flash(args)
