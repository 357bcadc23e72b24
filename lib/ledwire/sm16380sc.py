"""SM16380SC, experimental: an S-PWM current sink that counts grey clocks as the ICN2053 does, with other commands."""

from ledwire.icn2053 import ICN2053


class SM16380SC(ICN2053):
    """A panel of SM16380SC chips. All that is known of them rests on one report."""

    _CHIP = "icn2053.SM16380SC"
    _GAIN = 1
    _GAIN_MASK = 0x3F
    _GAIN_CODES = ()  # the formula below is a guess, which brightness must not rest on
    _USER_CODES = (range(0x40),)

    def _gain_of(self, value: int) -> float:
        """No formula was found. This is the SM16380SH's, whose field is as wide."""
        return ((16 + (value & 15)) << (value >> 4 & 3)) / 128
