"""SM16380SC, experimental: an S-PWM current sink that counts grey clocks as the ICN2053 does, with other commands.

All of this rests on one report.
"""

from micropython import const

from ledwire.display.spwm import nearest_code
from ledwire.icn2053 import ICN2053
from ledwire.registers import given_field

_VSYNC = const(3)


class SM16380SC(ICN2053):
    CHIP = ICN2053.CHIP.replace(rank=60)
    _CLOCK_HZ = 5_000_000
    _FRAME = (_VSYNC,)
    _LOADS_BY_GCLK = True
    _WRITES = (4, 8, 16, 12, 6, 15, 11)
    # Register 1: 15 set, 14:13 the mode, 12:7 rows - 1, 5:0 the gain.
    _TABLE = (0xE030, 0x0001, (0x10A3, 0x1463, 0x1063), 0x0000, 0x0000, (0x0005, 0x0019, 0x002E), 0x0000)
    _SCAN_FIELD = (7, 63)
    _GAIN = 1
    _GAIN_CODES = ()  # its formula is a guess, which brightness must not rest on

    def _pulses(self) -> int:
        mode = given_field(self._given, "mode", 1, 13, 3, 0)
        return (1024 >> (3 if mode is None else mode)) + 3

    def _gain_of(self, value: int) -> float:
        """No formula was found. This is the SM16380SH's, whose field is as wide."""
        return ((16 + (value & 15)) << (value >> 4 & 3)) / 128

    def _put_gain(self, gain: float) -> None:
        self._put(self._GAIN, 0x3F, nearest_code(gain, (range(0x40),), self._gain_of))
