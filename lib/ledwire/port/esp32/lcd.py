"""The ESP32-S3's parallel output: LCD_CAM, fed by the GDMA channel of an I2S unit. Names are ESP-IDF's."""

import time

from machine import mem32
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.port.esp32 import Bus

_PERIP_CLK_EN1 = 0x600C001C
_PERIP_RST_EN1 = 0x600C0024
_GDMA_GATE = const(1 << 6)
_LCD_GATE = const(1 << 8)

_LCD_CLOCK = 0x60041000
_LCD_USER = 0x60041014
_LCD_MISC = 0x60041018
_FROM_PLL = 0x60800000  # 160 MHz, no fraction
_SENDING = const(0x23802000)  # endless, 16 bits, after the two dummy clocks that make the start reliable
_UPDATE = const(1 << 20)
_LCD_START = const(1 << 27)
_LCD_RESET = const(1 << 28)
_BK_EN = const(1 << 26)
_AFIFO_RESET = const(1 << 27)

_GDMA_CHANNELS = tuple(0x6003F000 + 0xC0 * channel for channel in range(5))
_IN_PERI_SEL = const(0x48)
_OUT_CONF0 = const(0x60)
_OUT_CONF1 = const(0x64)
_OUT_INT_ENA = const(0x70)
_GDMA_LINK = const(0x80)
_GDMA_EOF_DES_ADDR = const(0x88)
_OUT_PRI = const(0xA4)
_OUT_PERI_SEL = const(0xA8)
_GDMA_STOP = const(1 << 20)
_GDMA_START = const(1 << 21)
_TO_I2S0 = const(3)
_TO_LCD = const(5)


def _channels_to(peripheral: int, selector: int = _OUT_PERI_SEL) -> "list[int]":
    if not mem32[_PERIP_CLK_EN1] & _GDMA_GATE:  # nobody has a channel, whatever its registers read as
        return []
    return [channel for channel in _GDMA_CHANNELS if mem32[channel + selector] & 63 == peripheral]


class LcdBus:
    SWAP = 0
    RAM = (0x3FC88000, 0x3FD00000)
    INPUTS = 0x6000403C  # GPIO_IN, then GPIO_IN1
    SELECTORS = 0x60004554
    PINS = 49
    unit = -1

    def __init__(self, dividers: "Sequence[int]") -> None:
        first, second = dividers
        self._clock = _FROM_PLL | first << 9 | (0x41 if second == 1 else second - 1)

    def free_unit(self, others: "Sequence[Bus]") -> int:
        """Choose an I2S unit that nobody uses. Unit 1 comes first, as programs tend to use unit 0 for sound."""
        if others or _channels_to(_TO_LCD):
            raise OSError("an ESP32-S3 has one parallel output, and it is in use: chain the panels, or backend='gpio'")
        for unit in (1, 0):
            if not _channels_to(_TO_I2S0 + unit) and not _channels_to(_TO_I2S0 + unit, _IN_PERI_SEL):
                self.unit = unit
                return unit
        raise OSError("the panel needs an I2S unit, and both are in use; backend='gpio' needs none")

    def take_over(self) -> int:
        """Stop the audio, give its channel to LCD_CAM, and return the address of ESP-IDF's first descriptor."""
        channels = _channels_to(_TO_I2S0 + self.unit)
        if len(channels) != 1:
            raise OSError("this firmware's machine.I2S is not built as ledwire expects; use backend='gpio'")
        self._channel = channel = channels[0]
        # These addresses are long integers, so those that `show` needs are made once.
        self._selector, self._eof = channel + _OUT_PERI_SEL, channel + _GDMA_EOF_DES_ADDR
        self._link, self._setup = channel + _GDMA_LINK, channel + _OUT_CONF0
        # This comes first, because the audio driver's interrupt handler wipes each buffer that was sent.
        mem32[channel + _OUT_INT_ENA] = 0
        first = 0x3FC00000 | mem32[channel + _GDMA_LINK] & 0xFFFFF
        mem32[channel + _GDMA_LINK] = _GDMA_STOP
        _reset_lcd()
        mem32[_LCD_CLOCK] = self._clock
        self.rewind()
        mem32[channel + _OUT_CONF1] = 0
        mem32[channel + _OUT_PRI] = 9  # the highest
        mem32[self._selector] = _TO_LCD
        return first

    def rewind(self) -> None:
        mem32[_LCD_USER] = _SENDING | _LCD_RESET
        mem32[_LCD_USER] = _SENDING | _UPDATE
        mem32[self._link] = _GDMA_STOP
        mem32[self._setup] = 0x09  # reset
        mem32[self._setup] = 0x38  # bursts, and EOF only when the data has left the FIFO

    def data_signal(self) -> int:
        return 133

    def clock_signal(self) -> int:
        return 154

    def start(self, descriptor: int) -> None:
        mem32[_LCD_MISC] = mem32[_LCD_MISC] | _BK_EN | _AFIFO_RESET
        mem32[self._link] = _GDMA_START | descriptor & 0xFFFFF
        time.sleep_us(100)  # an empty FIFO would end the transfer at once
        mem32[_LCD_USER] = _SENDING | _UPDATE
        mem32[_LCD_USER] = _SENDING | _LCD_START

    def stopped(self) -> bool:
        return not mem32[_LCD_USER] & _LCD_START

    def held(self) -> bool:
        return mem32[self._selector] & 63 == _TO_LCD

    def last_address(self) -> int:
        return mem32[self._eof]

    def stop(self, held: bool) -> None:
        mem32[_LCD_USER] = _SENDING | _UPDATE
        if held:
            mem32[self._link] = _GDMA_STOP
            mem32[self._channel + _OUT_PRI] = 0


def _reset_lcd() -> None:
    """Reset LCD_CAM, which keeps its last word on the lines through a soft reset. Leave other peripherals' bits."""
    mem32[_PERIP_CLK_EN1] = mem32[_PERIP_CLK_EN1] | _LCD_GATE
    mem32[_PERIP_RST_EN1] = mem32[_PERIP_RST_EN1] | _LCD_GATE
    mem32[_PERIP_RST_EN1] = mem32[_PERIP_RST_EN1] & ~_LCD_GATE
