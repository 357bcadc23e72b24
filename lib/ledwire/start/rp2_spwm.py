"""Starts an S-PWM panel on an RP2040 or RP2350."""

from machine import mem32
from micropython import const
from uctypes import addressof

from ledwire.control.rp2_spwm import write_record, write_room
from ledwire.port.rp2.spwm import Rp2Spwm
from ledwire.start.rp2_panel import Rp2PanelStarter

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ledwire.hints import SpwmCommand


class Rp2SpwmStarter(Rp2PanelStarter):
    _PLAYER = Rp2Spwm

    def start(self, commands: "Sequence[SpwmCommand]", scale: int) -> None:
        port, plan, frame = self.port, self.port.plan, self.port.memory[0]
        port.rescale(scale)
        self._link()
        for header in range(addressof(frame), addressof(frame) + len(frame), plan.burst_bytes):
            mem32[header] = plan.burst_header
        for number, (_, segments) in enumerate(commands):
            write_room(plan, plan.rooms, number, segments)
            if plan.heals:
                write_record(plan, number, segments)
        port.healed = [register for register, _ in commands] if plan.heals else []
        self._run()
        port.wait_for(lambda _: mem32[plan.upload] != plan.second)
