"""DP3365S and its siblings: 16-channel S-PWM current sinks, which store a frame and make the greys themselves.

control/dp3365s.py has the registers that can change while a panel runs. plan/dp3365s.py has the commands and the rest.
"""

from micropython import const

from ledwire.display import Setting
from ledwire.display.spwm import SpwmPanel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from typing_extensions import Unpack

    from ledwire.hints import Pins
    from ledwire.keywords import DP3365SOptions


class DP3365S(SpwmPanel):
    """A panel of DP3365S chips, of `width` x `height` pixels.

    `pins` is a board's name, or a dict of rgb, addr, clk, lat and oe. The settings below are both options and
    attributes, and can change while the panel runs:

    gain            the current gain, from 0.125 to 2
    current_ma      the current of a lit LED in mA, in place of `gain`; it needs `rext_ohm` or `no_resistor`
    knee            the outputs' knee voltage, from 0 to 4; a higher one allows more current
    deghost         whether the chips remove ghost images
    blanking_level  the voltage to which idle outputs are pulled, from 0 to 31
    power_save      how much power the chips save while they are dark, from 0 to 3
    open_removal    whether the chips hide the cross that an open LED causes
    """

    _CHIP = "dp3365s.DP3365S"
    # In this register, the gain is (bits 5:0 + 1) x (bits 7:6 + 1) / 128, or without a resistor bits 7:0 / 128.
    _GAIN = 0x08
    _GAIN_MASK = 0xFF
    # The vendor's software uses these values of that register. They are in order of rising gain.
    _GAIN_CODES = (range(0x19, 0x40), range(0x60, 0x80), range(0xAB, 0xC0), range(0xF0, 0x100))
    _KNEE_MA: "tuple[int, ...]" = (18, 21, 25, 25, 25)  # the datasheet's highest current for each knee level
    _KNEE_MASK = 7
    _NEUTRAL_REFERENCE = 32  # the value of register 0x0F at which a gain step is 70 uA without a resistor

    current_ma = Setting("current_ma")
    deghost = Setting("deghost")
    blanking_level = Setting("blanking_level")
    knee = Setting("knee")
    open_removal = Setting("open_removal")
    power_save = Setting("power_save")

    if TYPE_CHECKING:

        def __init__(self, width: int, height: int, pins: Pins, **options: Unpack[DP3365SOptions]) -> None: ...

    def _gain_of(self, value: int) -> float:
        return (value if self._facts["no_resistor"] else ((value & 63) + 1) * ((value >> 6) + 1)) / 128

    def _control_class(self) -> "Any":
        from ledwire.control.dp3365s import DP3365SControl

        return DP3365SControl


class DP3364S(DP3365S):
    """A panel of DP3364S chips. It takes the options of a DP3365S, with up to 14 bits and a `knee` of 0 or 1."""

    _CHIP = "dp3365s.DP3364S"
    _KNEE_MA = (18, 25)
    _KNEE_MASK = 1
    _NEUTRAL_REFERENCE = 16


class DP3265S(DP3365S):
    """A panel of DP3265S chips. No datasheet was found, so its limits are those of the vendor's software."""

    _CHIP = "dp3365s.DP3265S"
    _KNEE_MA = (18, 21, 25, 30, 36)


class DP3264S(DP3265S):
    """A panel of DP3264S chips. It differs from a DP3265S in having no `double_edge`."""

    _CHIP = "dp3365s.DP3264S"
