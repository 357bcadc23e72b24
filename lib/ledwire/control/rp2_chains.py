"""Sends commands to the chips of two or three chains at once."""

from array import array

from machine import mem32
from micropython import const
from uctypes import bytearray_at

from ledwire.control.rp2_scan import Rp2ScanControl, set_latch

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.hints import ScanCommand


class Rp2ChainsControl(Rp2ScanControl):
    def start_command(self, command: "ScanCommand", then: int) -> None:
        plan, (value, latch, _) = self.plan, command
        chains = plan.chains
        chip = bytes(array("I", [plan.colours * (value >> 15 - word // chains & 1) for word in range(16 * chains)]))
        size = 4 * plan.clocks * chains
        bytearray_at(plan.command_line, size)[:] = (chip * (plan.clocks + 15 >> 4))[:size]
        set_latch(plan.command_header, plan.clocks, latch)
        mem32[plan.then], mem32[plan.following] = then, plan.command
