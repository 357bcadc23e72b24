"""The DP3365S and its siblings, which hold whole frames and make their own PWM. The OE pin is their ROW input."""

from typing import Any

from . import bus, spwm
from .dp3365s_registers import MAX_MA, NEEDED, SHARED_BITS, Fields
from .leds import Floats
from .listener import US
from .panel import Values
from .row_pulses import W4, W12, RowPulsePanel
from .spwm_panel import PRE_ACT, VSYNC

_DDR, _WR_CFG, _SDR = 2, 5, 15
_CHAIN_NS = {"dp3365s": 50 + 5, "dp3364s": 15 + 5}  # Each is the delay from CLK to SDO plus the set-up time.
_RESTARTED_BY_VSYNC = (spwm.FRAME_SYNC, spwm.LOW_GREY)
_LONGEST_PAUSE = 242 * US  # No longer pause of the clock has been seen to work.
_WIDEST_ROW_PULSE = 16  # No ROW pulse of more clocks has been seen to work.


class Dp3365s(RowPulsePanel):
    # The datasheet gives only the clock rate and SDO's delay. The other times are those of the same maker's DP3246B.
    limits = bus.Limits(40, 20, 20, 5, 5, 5, 5, 20, 0, 0)
    _write_widths = (_WR_CFG,)

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        self.limits = self.limits._replace(chain_clock=_CHAIN_NS.get(config["chip"], 0))
        super().__init__(config, seed)
        self._registers = {0x03: self._for_every_chip(0x3F)}
        self._fields = Fields(self.chip, self._registers)
        self._running = False
        if self.chip in ("dp3365s", "dp3364s"):
            self.max_ma = MAX_MA

    def _command(self, time: int, width: int, edges: int, values: Values) -> None:
        has_modes = self.chip != "dp3264s"
        if width == VSYNC:
            self._vsync(time)
        elif width == _WR_CFG and self._last_width == PRE_ACT:
            if self._write(time, values, SHARED_BITS):
                self._read_registers()
        elif width == _WR_CFG:
            self._report(time, "no-pre-act", "WR_CFG did not follow its own PRE_ACT and was ignored")
        elif has_modes and (width == _DDR or (self._bus.double_edge and width == 2 * _DDR)):
            self._bus.double_edge = True
        elif has_modes and width != PRE_ACT and edges >= _SDR:
            self._bus.double_edge = False
        elif width != PRE_ACT:
            self._report(time, "reserved-command", f"LE was {width} clocks wide")

    def _known_breaker(self, rule: str, lasted_ps: int) -> str | None:
        """Name a driver that breaks this rule and still lights real panels. "w12" is the ROW pulse of 12 clocks."""
        settings = self._settings
        if rule == "row-uneven" or rule == "uneven-clock" and lasted_ps <= _LONGEST_PAUSE:
            return "DMD_STM32 and tearne/hub75"
        if rule == "w12-early" and settings and settings.mode not in _RESTARTED_BY_VSYNC:
            # Those drivers send the early pulse only at the first line of a group.
            return None if (self._pulse_position or 0) % settings.scan else "DMD_STM32 and tearne/hub75"
        return "dp3364s-driver" if rule == "w12-long" else super()._known_breaker(rule, lasted_ps)

    def _read_registers(self) -> None:
        if not self._unwritten(NEEDED):
            self._configure(self._fields.settings())

    def _vsync(self, time: int) -> None:
        settings = self._settings
        if settings and settings.mode in _RESTARTED_BY_VSYNC:
            if self._position_known and (self._position or self._line):
                cycle = settings.groups * settings.scan
                done = (self._position - bool(self._line)) % cycle
                self._report(time, "vsync-early", f"VSYNC after {done} of {cycle} lines")
            self._end_line(time)
            self._position, self._position_known, self._running = 0, True, True
            self._pulse_position = None
        self._swap(time)

    def _current(self, time: int) -> Floats:
        self._check_current(time)
        for fault in self._fields.faults():
            self._report(time, *fault)
        return self._fields.current_share()

    def _current_ma(self) -> Floats | None:
        return self._fields.current_ma(self._rext_ohm) if self._settings else None

    def _counts_rows(self, settings: spwm.Settings) -> bool:
        return self._running or settings.mode not in _RESTARTED_BY_VSYNC

    def _advance(self, settings: spwm.Settings, position: int) -> None:
        super()._advance(settings, position)
        self._running = bool(self._position) or settings.mode != spwm.FRAME_SYNC

    def _row_ended(self, time: int, width: int) -> None:
        position = self._pulse_position
        if W12 < width <= _WIDEST_ROW_PULSE:
            self._report(time, "w12-long", f"ROW was {width} clocks wide, not 12")
            width = W12
        if width not in (W4, W12) and self._settings:
            self._report(time, "row-width", f"ROW was {width} clocks wide, not 4 or 12")
        if position is None or not self._line or not self._settings:
            return
        if width == W12:
            if position and self._position_known:
                group, line = divmod(position, self._settings.scan)
                self._report(time, "w12-early", f"a 12-clock ROW came at group {group}, line {line}")
            self._restart(self._settings, self._line)
        elif width < W4:
            self._line = None
        elif position == 0:
            self._report(time, "w12-missing", "group 0, line 0 needs a 12-clock ROW")
