"""SM16380SC, experimental: an S-PWM current sink that counts grey clocks as the ICN2053 does, with other commands."""

from ledwire.icn2053 import ICN2053


class SM16380SC(ICN2053):
    """A panel of SM16380SC chips. The driver is experimental, as all that is known of them comes from one report."""

    _CHIP = "icn2053.SM16380SC"
    _GAIN = 1
    _GAIN_MASK = 0x3F
    _GAIN_CODES = ()  # The formula below is a guess, so `brightness` must not use the gain.
    _USER_CODES = (range(0x40),)

    def _gain_of(self, value: int) -> float:
        """Return the gain of a register value. No formula was found, so this is that of the similar SM16380SH."""
        return ((16 + (value & 15)) << (value >> 4 & 3)) / 128
