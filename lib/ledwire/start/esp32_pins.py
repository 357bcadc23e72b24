"""Finds the pins that a plain ESP32's flash and PSRAM use. On other microcontrollers, the firmware refuses those."""

from micropython import const

from ledwire.check import refuse

_LAST_OUTPUT = const(33)
_FLASH_CLOCK = const(6)  # in every package, and the only line that may bypass the GPIO matrix
_SELECTORS = const(0x3FF44530)  # the registers that select each pin's output signal
_IN_PSRAM = const(0x400)


def check_esp32_output(name: str, pin: int) -> None:
    """Refuse a pin that cannot be an output. Packages differ in their free pins, so this asks the GPIO matrix."""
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
