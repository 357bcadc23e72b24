"""Panels whose greys the driver makes, by lighting bit planes for binary-weighted times."""

from ledwire.core.panel import Panel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class ScanPanel(Panel):
    _CHANNELS = 16
    _DEPTH = 8
    _MAX_DEPTH = 12
    _CLOCK_HZ = 12_500_000  # what a ribbon cable and 3.3 V logic carry reliably
    _MAX_CLOCK_HZ = 25_000_000
    _PHASE_NS = 20  # shortest clock high, clock low and LAT pulse
    _ROW_NS = 1000  # for a row's switch to let go
    _PULSE_NS = 50  # shortest OE pulse
    # Clocks under LAT for a word of data: in general, the last of a row, the last of the last row.
    _marks = (0, 0, 0)

    def _make_port(self, spec: "Any", options: "dict[str, Any]") -> "Any":
        from ledwire.core.setup import plan_scan

        return plan_scan(self, spec, options)

    def _take_options(self, spec: "Any", options: "dict[str, Any]") -> None:
        """Take the chip's own options."""

    def _commands(self) -> "Any":
        return [(0, self._marks[0], False)]
