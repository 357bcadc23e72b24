"""What the pins of the ESP32 family do in light sleep."""

from micropython import const

from ledwire.port import MCU

# The place of each pin's IO_MUX register on a plain ESP32, in words.
# The other microcontrollers have theirs in order, from word 1.
_PAD_WORDS = bytes((17, 34, 16, 33, 18, 27, 24, 25, 26, 21, 22, 23, 13, 14, 12, 15, 19))
_PAD_WORDS += bytes((20, 28, 29, 30, 31, 32, 35, 36, 9, 10, 11, 0, 0, 0, 0, 7, 8))

_IO_MUX = {"esp32": 0x3FF49000, "esp32s3": 0x60009000, "esp32c3": 0x60009000, "esp32c6": 0x60090000}
_SLP_SEL = const(2)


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
