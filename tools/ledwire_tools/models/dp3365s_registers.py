"""The register map of the DP3365S and its siblings, after a controller maker's chip library."""

from collections.abc import Iterator

import numpy as np

from . import spwm
from .leds import Floats
from .panel import Values

NEEDED = (0x02, 0x04, 0x05, 0x06, 0x08, 0x0C)  # These shape the light, and have no published reset value.
# All chips follow one ROW line, so they must agree in these.
SHARED_BITS = {0x02: 0x3F, 0x03: 0x7F, 0x04: 0x7F, 0x06: 0x07, 0x0C: 0xC0, 0x0F: 0x80, 0x12: 0x80, 0x14: 0x08}
# A DP3365S's current, greys and row time also depend on these registers.
_ALSO_NEEDED_BY_3365 = (0x09, 0x0B, 0x0E, 0x0F, *range(0x12, 0x18))
MAX_MA = 25  # This is the absolute maximum of the DP3365S and DP3364S. Those of the other two chips are not known.
_VOLTS = 18  # The output current is this divided by REXT, at a gain of 100 %.


class Fields:
    """Every field is an array with a value for each chip. A register that was never written reads as 0."""

    def __init__(self, chip: str, registers: dict[int, Values]) -> None:
        self._chip = chip
        self._registers = registers
        self._is_3365 = chip == "dp3365s"
        self._is_32xx = chip in ("dp3264s", "dp3265s")

    def _bits(self, number: int, high: int, low: int | None = None) -> Values:
        low = high if low is None else low
        values = self._registers.get(number, 0 * self._registers[0x03])
        return np.maximum(values, 0) >> low & (2 << high - low) - 1

    def _bit_of_3365(self, number: int, bit: int) -> Values:
        return self._bits(number, bit) * self._is_3365

    @property
    def _groups(self) -> Values:
        return (self._bit_of_3365(0x0F, 7) << 7 | self._bits(0x03, 5 if self._is_32xx else 6, 0)) + 1

    @property
    def _line_code(self) -> Values:
        return self._bit_of_3365(0x14, 3) << 7 | self._bits(0x04, 5 if self._is_32xx else 6, 0)

    @property
    def _knee(self) -> Values:
        return self._bits(0x0B, 5) if self._chip == "dp3364s" else self._bits(0x0B, 7, 5)

    @property
    def _without_resistor(self) -> Values:
        return self._bits(0x09, 7) * (self._chip in ("dp3365s", "dp3364s"))

    @property
    def _gain(self) -> Floats:
        return (self._bits(0x08, 5, 0) + 1) * (self._bits(0x08, 7, 6) + 1) / 128

    def settings(self) -> spwm.Settings:
        doubled = 1 + int(self._bit_of_3365(0x12, 7).flat[0])
        groups, length = int(self._groups.flat[0]), 4 * (int(self._line_code.flat[0]) + 1)
        usable = min(length, 128) if self._chip == "dp3364s" else length
        before = 2 * ((self._bit_of_3365(0x17, 6) << 4 | self._bits(0x05, 7, 4)) + 1)
        after = 2 * ((self._bit_of_3365(0x17, 4) << 4 | self._bits(0x05, 3, 0)) + 1)
        mode = int(self._bits(0x0C, 7, 6).flat[0])
        if self._chip == "dp3364s" and mode == spwm.LOW_GREY and groups == 1:
            # dp3364s-driver shows 13 bits with these settings, and assumes that the chip then chooses its groups
            # itself.
            mode, groups = spwm.HIGH_GREY_ASYNC, -(-(1 << 13) // usable)
        return spwm.Settings(
            mode=mode,
            scan=int(self._bits(0x02, 5, 0).flat[0]) + 1,
            groups=groups,
            multiplier=doubled * (int(self._bits(0x06, 2, 0).flat[0]) + 1),
            pre_charge=doubled * int(before.min()),
            line_length=doubled * usable,
            row_time=doubled * (int((before + after).max()) + length),
            levels=min(doubled * usable * groups, 1 << (14 if self._chip in ("dp3265s", "dp3364s") else 16)),
        )

    def current_ma(self, rext_ohm: float | None) -> Floats:
        """Return each chip's output current. It is NaN where it depends on a resistor that is not known."""
        reference_ua = 70 + 0.4 * (self._bits(0x0F, 6, 0) - (32 if self._is_3365 else 16))
        own = reference_ua / 1000 * self._bits(0x08, 7, 0) * (1 + self._knee / 2)
        return np.where(self._without_resistor, own, 1000 * _VOLTS * self._gain / (rext_ohm or np.nan))

    def current_share(self) -> Floats:
        return np.where(self._without_resistor, self.current_ma(None) / MAX_MA, self._gain / 2)

    def faults(self) -> Iterator[tuple[str, str]]:
        """Yield a rule and a detail for each setting that the vendor's software would never make."""
        if self._is_32xx and (self._bits(0x0C, 7, 6) == spwm.LOW_GREY).any():
            yield "reserved-bits", "this chip has no low-grey mode"
        if not self._is_3365:
            return
        if unwritten := [
            f"{n:02X}" for n in _ALSO_NEEDED_BY_3365 if n not in self._registers or self._registers[n].min() < 0
        ]:
            yield "unwritten-register", f"registers {', '.join(unwritten)} still have their unknown reset values"
        if (self._knee > 4).any():
            yield "reserved-bits", f"knee level {self._knee.max()}; the highest is 4"
        offset = self._bits(0x17, 2) << 7 | self._bits(0x16, 3) << 6 | self._bits(0x13, 5, 0)
        if (offset > self._line_code).any():
            yield "grey-offset", f"the low-grey offset {offset.max()} is more than the line-length code"
