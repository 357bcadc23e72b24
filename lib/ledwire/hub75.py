"""HUB75 panels with plain shift registers, and with the FM6126A family, which stays dark until configured."""

from ledwire.core.scan_panel import ScanPanel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class HUB75(ScanPanel):
    """74HC595, MBI5024, ICN2037, FM6124 and other chips without commands."""

    _CHANNELS = 1


class FM6126A(ScanPanel):
    _marks = (3, 3, 3)
    # (value, clocks under LAT): full gain, then outputs on.
    _REGISTERS: "Any" = ((0x7FFF, 11), (0x0040, 12))

    def _commands(self) -> "Any":
        return [(value, clocks, False) for value, clocks in self._REGISTERS] + [(0, 3, False)]


ICN2038S = FM6126A


class FM6127(FM6126A):
    _REGISTERS = ((0xFFCE, 11), (0xE062, 12), (0x5F00, 10))
