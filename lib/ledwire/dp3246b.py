"""DP3246B: a 16-channel double-latch current sink.

Its commands and registers are in core/dp3246b_registers.py, which is loaded only while they are being used.
"""

from ledwire.core.scan_panel import ScanPanel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _register_field(name: str) -> "Any":
    def access(panel: "DP3246B", *value: "Any") -> "Any":
        from ledwire.core.dp3246b_registers import read_field, write_field

        return (write_field if value else read_field)(panel, name, *value)

    return property(access, access)


class DP3246B(ScanPanel):
    gain = _register_field("gain")
    current_ma = _register_field("current_ma")
    oe_widening = _register_field("oe_widening")
    blanking_level = _register_field("blanking_level")
    knee = _register_field("knee")
    open_removal = _register_field("open_removal")
    power_save = _register_field("power_save")
    deghost = _register_field("deghost")

    if TYPE_CHECKING:
        _registers: list[int]
        _farewell: Any  # commands to send last

    def _take_options(self, spec: "Any", options: "dict[str, Any]") -> None:
        from ledwire.core.dp3246b_registers import take_dp3246b_options

        take_dp3246b_options(self, spec, options)

    def _commands(self) -> "Any":
        from ledwire.core.dp3246b_registers import dp3246b_start_commands

        return dp3246b_start_commands(self)

    def _led_ma(self) -> "float | None":
        from ledwire.core.dp3246b_registers import worst_case_ma

        return worst_case_ma(self)

    def _stop(self) -> None:
        try:
            if self._farewell and self._port.running:
                self._port.send(self._farewell, last=True)
        finally:
            self._port.close()

    @property
    def registers(self) -> "dict[int, int]":
        """What REG1 and REG2 hold."""
        return {1: self._registers[0], 2: self._registers[1]}

    def detect_open_leds(self) -> None:
        """Let the chips find their open LEDs, and turn `open_removal` on. The panel is dark for about 20 ms."""
        from ledwire.core.dp3246b_registers import run_detection

        run_detection(self)
