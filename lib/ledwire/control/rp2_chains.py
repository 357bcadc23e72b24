"""Sends commands to the chips of two or three chains at once."""

from machine import mem32
from micropython import const

from ledwire.control.rp2_scan import Rp2ScanControl, set_latch

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.hints import ScanCommand


class Rp2ChainsControl(Rp2ScanControl):
    def start_command(self, command: "ScanCommand", then: int) -> None:
        plan, (value, latch, _) = self.plan, command
        self._write_line(value, plan.chains)
        set_latch(plan.command_header, plan.clocks, latch)
        mem32[plan.then], mem32[plan.following] = then, plan.command
