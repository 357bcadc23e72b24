"""Stock MicroPython firmware on an emulated Pico or Pico 2, wired to the same chip models as the simulator."""

from ledwire_tools.emulator.board import DeviceError
from ledwire_tools.emulator.firmware import FirmwareMissing, download_firmware, find_firmware, library_files
from ledwire_tools.emulator.pico import Pico
from ledwire_tools.emulator.pico2 import Pico2

__all__ = ["DeviceError", "FirmwareMissing", "Pico", "Pico2", "download_firmware", "find_firmware", "library_files"]
