"""Which pins of the ESP32 family are spoken for, and what they do in light sleep."""

from micropython import const

from ledwire.check import refuse
from ledwire.port import MCU

# Of the plain ESP32. On the others, the firmware offers no pin that flash or PSRAM needs.
_LAST_OUTPUT = const(33)
_FLASH_CLOCK = const(6)  # in every package, and the only line that may bypass the GPIO matrix
_SELECTORS = const(0x3FF44530)  # of each pin's output signal
_IN_PSRAM = const(0x400)
# The place of each pin's IO_MUX register, in words. The other microcontrollers have theirs in order, from word 1.
_PAD_WORDS = bytes((17, 34, 16, 33, 18, 27, 24, 25, 26, 21, 22, 23, 13, 14, 12, 15, 19))
_PAD_WORDS += bytes((20, 28, 29, 30, 31, 32, 35, 36, 9, 10, 11, 0, 0, 0, 0, 7, 8))

_IO_MUX = {"esp32": 0x3FF49000, "esp32s3": 0x60009000, "esp32c3": 0x60009000, "esp32c6": 0x60090000}
_SLP_SEL = const(2)


def check_esp32_output(name: str, pin: int) -> None:
    """Packages differ in which pins they leave free, so this asks the GPIO matrix."""
    from esp32 import idf_heap_info  # type: ignore[import-not-found]
    from machine import mem32

    if pin > _LAST_OUTPUT:
        raise refuse(name, pin, "an output: GPIO 34 to 39 of an ESP32 are inputs only")
    signal = mem32[_SELECTORS + 4 * pin] & 0x1FF
    # 1 to 5 are the flash's data lines and its select. 6 selects the PSRAM, and the others may be its clock.
    if pin == _FLASH_CLOCK or 1 <= signal <= 5 or signal in (0, 6, 224, 225) and idf_heap_info(_IN_PSRAM):
        raise refuse(name, pin, "a free pin: flash or PSRAM is using this one, and driving it crashes the board")
    if pin in (1, 3):
        print("ledwire: warning: GPIO %d is the serial console's; the REPL over USB may stop working" % pin)


def drive_in_light_sleep(pin: int) -> int:
    """Make an output keep its level in light sleep, where ESP-IDF lets every pin of an S3, C3 or C6 float.

    This moves no pin. Returns the address of the pin's IO_MUX register, or 0 on other microcontrollers.
    """
    if MCU not in _IO_MUX:
        return 0
    from machine import mem32

    pad = _IO_MUX[MCU] + 4 * (_PAD_WORDS[pin] if MCU == "esp32" else 1 + pin)
    mem32[pad] &= ~_SLP_SEL
    return pad
