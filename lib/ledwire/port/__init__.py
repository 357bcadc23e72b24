"""Ports play a plan on the pins and know no chip. Here is what they all offer, and the choice among them."""

import sys

import machine
from machine import Pin
from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Sequence
    from typing import Any, Protocol

    from ledwire.plan import Plan, Spec
    from ledwire.plan.spwm import SpwmPlan
    from ledwire.port.players import Planned
    from ledwire.port.tape import Tape
    from ledwire.records import Buffer, Marks, ScanCommand, SpwmCommand
    from ledwire.spwm_timing import SpwmTiming

    class PanelPort(Protocol):
        """Making one plans, and refuses what cannot work, but takes no large buffer and moves no pin."""

        @property
        def plan(self) -> Plan: ...
        @property
        def levels(self) -> array:
            """Of plan/levels.py. A bit-plane port may drop them once it has started."""

        @property
        def tape(self) -> Tape | None:
            """None where PIO plays."""

        def allocate(self) -> None:
            """Takes its memory or raises MemoryError, still without moving a pin."""

        def start(self, commands: Sequence[Any], scale: int) -> None:
            """Sends the chips `commands`, and refreshes a black frame."""

        def show(self, pixels: Buffer, form: int, scale: int) -> None:
            """Takes a frame in a form of kernel/__init__.py, at a brightness of `scale` / kernel.FULL."""

        def dim(self, scale: int) -> None: ...
        def ready(self) -> bool:
            """Whether `show` would not have to wait."""

        def send(self, commands: Sequence[Any]) -> None:
            """Once, between two refreshes. Returns when they are out."""

        def close(self) -> None:
            """Dark and released, after any part of `allocate`, `start` or `close`."""

    class ScanPort(PanelPort, Protocol):
        running: bool

        def send(self, commands: Sequence[ScanCommand], last: bool = False) -> None:
            """After the `last` commands the panel stays dark."""

        def mark(self, marks: Marks) -> None: ...
        def probe(
            self, marks: Marks, before: Sequence[ScanCommand], pulses: int, gap_us: int, after: Sequence[ScanCommand]
        ) -> None:
            """Set `marks`. Between two sets of commands, light all columns `pulses` times, on row after row."""

    PlannedScan = Callable[[], ScanPort]  # makes it, once the planner has been unloaded

    class SpwmPort(Protocol):
        """A PanelPort that cannot dim a frame that it has sent."""

        scale: int

        @property
        def plan(self) -> SpwmPlan: ...
        @property
        def levels(self) -> array: ...
        @property
        def tape(self) -> Tape | None: ...
        def allocate(self) -> None: ...
        def start(self, commands: Sequence[SpwmCommand], scale: int) -> None: ...
        def show(self, pixels: Buffer, form: int, scale: int) -> None: ...
        def ready(self) -> bool: ...
        def send(self, commands: Sequence[SpwmCommand]) -> None:
            """Once the chips have the frame last shown, which may have been dimmed for a higher current."""

        def pause(self) -> None:
            """Stop between two frames, with OE idle. Only `pause`, `resume` and `close` may follow."""

        def resume(self) -> None:
            """Go on with a new frame, also if `pause` or `resume` was interrupted."""

        def close(self) -> None: ...


def scan_port(spec: "Spec", marks: "Marks") -> "PlannedScan":
    if sys.platform == "rp2" and spec.options.backend == "dma":
        from ledwire.plan.rp2_scan import plan_rp2_scan

        planned = plan_rp2_scan(spec, marks, machine.freq())

        def port() -> "ScanPort":
            from ledwire.port.rp2.scan import Rp2Scan

            return Rp2Scan(*planned)

        return port
    from ledwire.port.players import tape_scan_port

    return tape_scan_port(spec, marks)


def spwm_port(spec: "Spec", timing: "SpwmTiming") -> "SpwmPort | Planned":
    if sys.platform == "rp2" and spec.options.backend == "dma":
        from ledwire.port.rp2.spwm import Rp2Spwm

        return Rp2Spwm(spec, timing)
    from ledwire.port.players import tape_spwm_port

    return tape_spwm_port(spec, timing)


def pin_number(name: str, pin: object) -> int:
    """The number of a pin given as a number or as a Pin, without moving it."""
    found = pin
    if isinstance(pin, Pin):
        # A Pin tells its number only in print: "Pin(2)" or "Pin(GPIO2, mode=OUT)".
        text = repr(pin)[4:-1].split(",")[0].replace("GPIO", "")
        found = int(text) if text.isdigit() else None
    try:
        if type(found) is not int or found < 0:
            raise ValueError
        Pin(found)
    except ValueError:
        raise refuse(name, pin, "a GPIO of this board, as a number or a Pin")
    if sys.platform == "esp32":
        from ledwire.port.mcu import check_esp32_output

        check_esp32_output(name, found)
    return found


def park(pins: "Sequence[int]", dark: int) -> None:
    """Make `pins` plain outputs: the first, which is OE, at its dark level, and the rest low."""
    for pin in pins:
        Pin(pin, Pin.OUT, value=dark if pin == pins[0] else 0)
