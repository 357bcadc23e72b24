"""Starts two or three chains of bit-plane panels on an RP2040 or RP2350."""

from ledwire.port.rp2.chains import Rp2Chains
from ledwire.start.rp2_scan import Rp2ScanStarter


class Rp2ChainsStarter(Rp2ScanStarter):
    _PLAYER = Rp2Chains
