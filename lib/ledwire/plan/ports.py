"""Chooses the port for a panel. Each port's planner is imported only if it is needed, to spare the board's heap."""

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.hints import Marks, Probe
    from ledwire.plan.records import Plan
    from ledwire.plan.spec import Spec
    from ledwire.plan.spwm import SpwmPlan
    from ledwire.plan.spwm_timing import SpwmTiming

_FOR_PIO = (
    "plan.pio", "plan.rp2_pio", "plan.rp2_pins", "plan.rp2", "plan.dma", "kernel.formats", "kernel.levels",
    "plan.slicer",
)  # fmt: skip


def _load(*names: str) -> None:
    """Import these modules, which are listed from the lowest layer up.

    A nested import takes a tenth of a Pico's stack, which may be too much for a program that is already deep in calls.
    Loading the modules in this order keeps the imports from nesting.
    """
    for name in names:
        __import__("ledwire." + name)


def _check_one_chain(spec: "Spec") -> None:
    if spec.geometry.chains > 1:
        allowed = "6 pins: only bit-plane panels on an RP2040 or RP2350, with backend='dma', can have several chains"
        raise refuse("pins['rgb']", spec.wiring.rgb, allowed)


def plan_scan(spec: "Spec", marks: "Marks", probe: "Probe" = None) -> "Plan":
    """Plan a bit-plane panel. hints.pyi describes `marks` and `probe`."""
    if spec.by_pio:
        _load(*_FOR_PIO + ("kernel.dimming", "kernel.tables_viper", "plan.scan", "plan.rp2_scan_dma"))
        from ledwire.plan.rp2_scan import plan_rp2_scan

        return plan_rp2_scan(spec, marks, probe)
    _check_one_chain(spec)
    from ledwire.plan.tape_scan import plan_tape_scan

    return plan_tape_scan(spec, marks, probe)


def plan_spwm(spec: "Spec", timing: "SpwmTiming") -> "SpwmPlan":
    """Plan an S-PWM panel."""
    _check_one_chain(spec)
    if spec.by_pio:
        _load(*_FOR_PIO + ("kernel.segments", "plan.spwm", "plan.rp2_spwm_dma"))
        from ledwire.plan.rp2_spwm import plan_rp2_spwm

        return plan_rp2_spwm(spec, timing)
    from ledwire.plan.tape_spwm import plan_tape_spwm

    return plan_tape_spwm(spec, timing)
