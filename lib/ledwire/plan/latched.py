"""The limits and options of the chips on bit-plane panels. These chips only latch a line and switch it on and off."""

from micropython import const

from ledwire.check import integer, refuse
from ledwire.plan.options import BIT_PLANE_OPTIONS, DOUBLE_EDGE, REXT_OHM, SECOND_LATCH, Option
from ledwire.plan.ports import plan_scan
from ledwire.plan.spec import Chip

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Probe
    from ledwire.plan.records import Plan
    from ledwire.plan.spec import Spec


class HUB75(Chip):
    """Plain shift registers that need no set-up. Every other bit-plane chip is a subclass."""

    OPTIONS: "tuple[Option, ...]" = BIT_PLANE_OPTIONS
    channels, max_depth, max_clock_hz, pulse_ns, rank = 1, 12, 25_000_000, 50, 10
    data_latch = 0  # the number of clocks during which LAT is high when it latches a line of data
    probe: "Probe" = None  # the pulses that the chip's open-LED detection needs, if it has one

    def plan(self, spec: "Spec") -> "Plan":
        """Plan the panel, and add what the chip's class in control/ must know."""
        plan = plan_scan(spec, (self.data_latch,) * 3, self.probe)
        plan.chip = {"data_latch": self.data_latch, "double_edge": spec.options.double_edge}
        plan.chip.update(scan=plan.scan, clocks=spec.geometry.clocks)
        return plan


class FM6126A(HUB75):
    """A 16-channel current sink that tells data from commands by the length of the LAT pulse."""

    channels, rank, data_latch = 16, 30, 3


class FM6127(FM6126A):
    """A relative of the FM6126A."""

    data_latch = 0  # The only driver that is known to light it sends no clock while LAT is high.


class DP3246B(HUB75):
    """A 16-channel current sink with a second latch, double-edge transfer and open-LED detection."""

    OPTIONS = BIT_PLANE_OPTIONS + (
        SECOND_LATCH,
        DOUBLE_EDGE,
        REXT_OHM,
        Option("current_ma", "float", None, None, "The current of a lit LED, up to 35. It needs rext_ohm."),
        Option("gain", "int", None, (0, 255), "The current gain; by default the highest that is safe."),
        Option("oe_widening", "int", 0, (0, 15), "Lengthens each pulse, for LEDs that are slow to light."),
        Option("blanking_level", "int", 31, (0, 31), "The voltage to which idle outputs are pulled."),
        Option("knee", "int", 7, (0, 7), "The knee voltage of the outputs."),
        Option("open_removal", "bool", False, None, "Switches off the outputs of LEDs that were found open."),
        Option("power_save", "bool", True, None, "Lets the chips save power while their outputs are dark."),
        Option("deghost", "bool", False, None, "Turns on the chips' removal of ghost images."),
    )
    # The finder tries it before the FM6126A, whose driver also lights it but sets it up wrongly.
    channels, rank, data_latch = 16, 20, 3
    probe = (32, 440)  # The datasheet asks for 32 pulses, each after more than 400 us.


class C8135QP(HUB75):
    """A 16-channel current sink whose datasheet gives no register map, so the user supplies one."""

    OPTIONS = BIT_PLANE_OPTIONS + (
        SECOND_LATCH,
        Option("latch_clocks", "int", 0, (0, 31), "The clocks under LATCH that latch a line of data."),
        REXT_OHM,
        Option("register_map", "RegisterMap", None, None, "Where gain and knee lie: (latch clocks, lowest bit)."),
        Option("gain", "int", None, (0, 63), "The current gain. It needs register_map."),
        Option("knee", "int", None, (0, 3), "The knee voltage. It needs register_map."),
    )
    channels, max_clock_hz, phase_ns, pulse_ns, rank = 16, 30_000_000, 15, 30, 0

    def plan(self, spec: "Spec") -> "Plan":
        """Plan the panel with the latch length that the user gave."""
        self.data_latch = integer("latch_clocks", spec.options.latch_clocks, 0, min(31, spec.geometry.clocks - 2))
        return super().plan(spec)


class HUB08(HUB75):
    """A one- or two-colour sign panel of 74HC595 shift registers."""

    OPTIONS = tuple(option for option in BIT_PLANE_OPTIONS if option.name != "invert_clock") + (
        Option("data_active_low", "bool", False, None, "Whether a low data bit lights an LED."),
    )
    DEFAULTS: "dict[str, Any]" = {"scan": 16, "depth": 6, "clock_hz": 4_000_000}
    channels, colours, max_clock_hz, phase_ns, pulse_ns, rank = 8, 2, 20_000_000, 25, 100, 0


class HUB12(HUB08):
    """The single-colour P10 panel, which has one data line."""

    DEFAULTS = {"layout": "p10-single", "depth": 6, "clock_hz": 4_000_000, "data_active_low": True}
    colours, oe_active_high = 1, True

    def plan(self, spec: "Spec") -> "Plan":
        """Plan the panel, unless its layout needs a second data line."""
        if spec.geometry.halves > 1:
            allowed = "one with a single data line: 'p10-single' for each panel of 16 rows, 'unsplit', or a function"
            raise refuse("layout", spec.options.layout, allowed)
        return super().plan(spec)
