"""Plays two or three chains of bit-plane panels. plan/rp2_chains.py describes their frames."""

from micropython import const

from ledwire.port.rp2.scan import Rp2Scan

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Rp2Chains(Rp2Scan):
    def controls(self) -> "Any":
        from ledwire.control.rp2_chains import Rp2ChainsControl

        return Rp2ChainsControl(self)
