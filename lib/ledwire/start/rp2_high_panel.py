"""Starts a panel that has a pin from 32 up."""

from micropython import const

from ledwire.start.rp2_high_pins import claim_high, connect_high

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


def high_starter(plan: "Any", usual: "Any") -> "Any":
    """Return a starter of the class `usual` that claims its block and takes its pins in the way that these need."""

    class HighStarter(usual):
        def _link(self) -> None:
            claim_high(self.port, lambda: usual._link(self))

        def _run(self) -> None:
            port, setup = self.port, self.port.plan.setup
            port.pins = port.plan.pins
            while setup.outputs:
                connect_high(port, *setup.outputs.pop(0))
            usual._run(self)

    return HighStarter(plan)
