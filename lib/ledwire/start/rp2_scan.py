"""Starts a bit-plane panel on an RP2040 or RP2350."""

from array import array

from machine import mem32
from micropython import const
from uctypes import addressof

from ledwire.port.rp2.scan import Rp2Scan
from ledwire.start.rp2_panel import Rp2PanelStarter

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import ScanCommand


class Rp2ScanStarter(Rp2PanelStarter):
    _PLAYER = Rp2Scan

    def start(self, commands: "Sequence[ScanCommand]", scale: int) -> None:
        port, plan = self.port, self.port.plan
        self._link()
        lists = [plan.front, plan.first_list, plan.list_bytes, plan.list_pointer >> 2]
        frames = [addressof(port.memory[0]), addressof(port.memory[-2])]
        port.flip = array("I", lists + [plan.list_bytes * (plan.setup.frames - 1)] + frames)
        control = port.controls()
        control.mark(plan.setup.marks)
        control.dim(scale)
        self._run()
        control.send(commands, last=True)
        mem32[plan.following] = plan.refresh
        port.wait_for(Rp2Scan.ready)
