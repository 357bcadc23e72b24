"""Stock MicroPython firmware on an emulated Pico, wired to the same chip models as the simulator."""

from ledwire_tools.emulator.firmware import FirmwareMissing, download_firmware, find_firmware, library_files
from ledwire_tools.emulator.pico import DeviceError, Pico

__all__ = ["DeviceError", "FirmwareMissing", "Pico", "download_firmware", "find_firmware", "library_files"]
