"""The pads' settings for light sleep, in IO_MUX. Names are those of ESP-IDF's io_mux_reg.h.

A pad with SLP_SEL takes its output enable and its pulls from the SLP_* bits while the microcontroller sleeps. On the
plain ESP32, the pulls of a pad that the RTC shares obey only the RTC's registers, which `Pin(pull=...)` sets.
"""

from ledwire_tools.sim.esp32.chips import Chip
from ledwire_tools.sim.mcu import System

SLP_OE, SLP_SEL, SLP_PD, SLP_PU = 1, 2, 4, 8
_SLEEP_BITS = 0x7F
_AWAKE_BITS = 0x2A00  # The other bits are not simulated. They read as this typical value, which a write must keep.

_BASES = {
    "esp32": 0x3FF49000,
    "esp32s2": 0x3F409000,
    "esp32s3": 0x60009000,
    "esp32c3": 0x60009000,
    "esp32c6": 0x60090000,
}
_ESP32_PINS_BY_REGISTER = (
    *(36, 37, 38, 39, 34, 35, 32, 33, 25, 26, 27, 14, 12, 13, 15, 2, 0, 4),
    *(16, 17, 9, 10, 11, 6, 7, 8, 5, 18, 19, 20, 21, 22, 3, 1, 23),
)
_ESP32_RTC_PADS = frozenset([0, 2, 4, *range(12, 16), 25, 26, 27, *range(32, 40)])
# On these, CONFIG_ESP_SLEEP_GPIO_RESET_WORKAROUND is on by default, and makes every pad float in sleep (sleep_gpio.c).
_ISOLATED_AT_BOOT = ("esp32s3", "esp32c3", "esp32c6")


class IoMux:
    """One register for each pad, of which only the sleep bits act."""

    def __init__(self, chip: Chip, system: System) -> None:
        self.base = _BASES[chip.name]
        self._system = system
        plain = chip.name == "esp32"
        pins = _ESP32_PINS_BY_REGISTER if plain else range(chip.pin_count)
        self._pin_at = {4 + 4 * index: pin for index, pin in enumerate(pins)}
        self._rtc_pads = _ESP32_RTC_PADS if plain else frozenset()
        self._sleep_bits = dict.fromkeys(pins, SLP_SEL if chip.name in _ISOLATED_AT_BOOT else 0)

    def read(self, offset: int) -> int | None:
        return _AWAKE_BITS | self._sleep_bits[self._pin_at[offset]] if offset in self._pin_at else None

    def write(self, offset: int, value: int) -> bool:
        if offset not in self._pin_at:
            return False
        pin = self._pin_at[offset]
        if value & ~_SLEEP_BITS != _AWAKE_BITS:
            self._system.report("io-mux", f"the function, drive or input of GPIO {pin} was overwritten")
        self._sleep_bits[pin] = value & _SLEEP_BITS
        return True

    def released_in_sleep(self, pulled_up: int) -> dict[int, int]:
        """Return the level of each pad that is not driven in sleep. A floating pad is low.

        `pulled_up` is the mask of the pads that have a pull-up while awake.
        """
        return {
            pin: pulled_up >> pin & 1 if pin in self._rtc_pads else int(bits & (SLP_PU | SLP_PD) == SLP_PU)
            for pin, bits in self._sleep_bits.items()
            if bits & (SLP_SEL | SLP_OE) == SLP_SEL
        }
