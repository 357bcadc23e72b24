"""The ESP32's parallel output: an I2S unit in LCD mode. Names are those of ESP-IDF's i2s_reg.h."""

from machine import mem32
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.port.esp32 import Bus

_I2S_BASES = (0x3FF4F000, 0x3FF6D000)
_CONF = const(0x08)
_INT_ENA = const(0x14)
_TIMING = const(0x1C)
_FIFO_CONF = const(0x20)
_CONF_CHAN = const(0x2C)
_OUT_LINK = const(0x30)
_OUT_EOF_DES_ADDR = const(0x38)
_LC_CONF = const(0x60)
_CONF1 = const(0xA0)
_CONF2 = const(0xA8)
_CLKM_CONF = const(0xAC)
_SAMPLE_RATE_CONF = const(0xB0)

_CONF_IDLE = const(0x30300)  # its value at reset, for which ESP-IDF's LCD driver gives the clock's phase
_TX_RESET = const(0x01)
_TX_FIFO_RESET = const(0x04)
_TX_START = const(0x10)
_RX_START = const(0x20)
_LINK_STOP = const(1 << 28)
_LINK_START = const(1 << 29)
_LCD_EN = const(0x20)
_FED_BY_DMA = const(0x183820)  # with 16 bits, and one channel


class I2sBus:
    SWAP = 1
    RAM = (0x3FFAE000, 0x40000000)
    INPUTS = 0x3FF4403C  # GPIO_IN, then GPIO_IN1
    SELECTORS = 0x3FF44530
    PINS = 40
    unit = -1

    def __init__(self, dividers: "Sequence[int]") -> None:
        self._first, self._second = dividers

    def free_unit(self, others: "Sequence[Bus]") -> int:
        """Choose an I2S unit that nobody uses. Unit 1 comes first, as programs tend to use unit 0 for sound."""
        for unit in (1, 0):
            if not mem32[_I2S_BASES[unit] + _CONF] & (_TX_START | _RX_START) and all(b.unit != unit for b in others):
                self.unit, self._base = unit, _I2S_BASES[unit]
                return unit
        raise OSError("the panel needs an I2S unit, and both are in use; backend='gpio' needs none")

    def _set(self, *writes: "tuple[int, int]") -> None:
        for offset, value in writes:
            mem32[self._base + offset] = value

    def take_over(self) -> int:
        """Stop the audio, set LCD mode, and return the address of ESP-IDF's first descriptor."""
        # This comes first, because the audio driver's interrupt handler wipes each buffer that was sent.
        self._set((_INT_ENA, 0))
        first = 0x3FF00000 | mem32[self._base + _OUT_LINK] & 0xFFFFF
        self.stop(True)
        self._set(
            (_CONF2, _LCD_EN),
            (_CLKM_CONF, 1 << 20 | 1 << 14 | self._first),
            (_SAMPLE_RATE_CONF, 16 << 18 | 16 << 12 | self._second << 6 | self._second),
            (_FIFO_CONF, _FED_BY_DMA),
            (_CONF_CHAN, 0x09),
            (_CONF1, 0x189),  # with an empty FIFO the clock stops, so no bit is shifted twice
            (_TIMING, 0),
        )
        self.rewind()
        return first

    def rewind(self) -> None:
        base = self._base
        mem32[base + _CONF] = _CONF_IDLE
        mem32[base + _OUT_LINK] = _LINK_STOP
        mem32[base + _CONF] = _CONF_IDLE | _TX_FIFO_RESET
        mem32[base + _CONF] = _CONF_IDLE
        mem32[base + _LC_CONF] = 0x0F
        mem32[base + _LC_CONF] = 0xB00  # bursts, and EOF only when the data has left the FIFO
        mem32[base + _CONF] = _CONF_IDLE | _TX_RESET
        mem32[base + _CONF] = _CONF_IDLE

    def data_signal(self) -> int:
        return (148, 174)[self.unit]

    def clock_signal(self) -> int:
        return 25 + self.unit | 0x200  # WS rises as the data changes, so it is inverted

    def start(self, descriptor: int) -> None:
        mem32[self._base + _OUT_LINK] = _LINK_START | descriptor & 0xFFFFF
        mem32[self._base + _CONF] = _CONF_IDLE | _TX_START

    def held(self) -> bool:
        """Tell whether the unit is still ours. One that ESP-IDF has closed keeps its mode, but DMA does not feed it."""
        return mem32[self._base + _CONF2] == _LCD_EN and mem32[self._base + _FIFO_CONF] == _FED_BY_DMA

    def last_address(self) -> int:
        return mem32[self._base + _OUT_EOF_DES_ADDR]

    def stop(self, held: bool) -> None:
        if held:
            self._set((_CONF, _CONF_IDLE), (_OUT_LINK, _LINK_STOP))
