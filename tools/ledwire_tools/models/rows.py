"""Models of row drivers. Each turns the address lines into a bit mask of the rows that have power."""

from collections.abc import Callable

import numpy as np

from .listener import LONG_AGO, NS, ROUNDING_PS

A, B, C = 1, 2, 4
Report = Callable[[int, str, str], None]

# No datasheet of a serial row driver was at hand. These are the times of a fast 74HC595.
_SETUP_PS = 5 * NS
_PULSE_PS = 15 * NS


class Binary:
    """A 74HC138-like decoder. It has only the inputs that its rows need."""

    # These rules are only advice, because the named drivers break them on real panels.
    KNOWN_BREAKERS: dict[str, str] = {}

    def __init__(self, scan: int, rng: np.random.Generator, report: Report) -> None:
        self.scan = scan
        self.every_row = (1 << scan) - 1

    def select(self, time: int, lines: int) -> int:
        inputs = (self.scan - 1).bit_length()
        return 1 << lines % (1 << inputs) & self.every_row


class Direct(Binary):
    """A panel with one active-low line for each row."""

    def select(self, time: int, lines: int) -> int:
        return ~lines & self.every_row


class _Serial(Binary):
    """A shift register clocked by the rise of A."""

    data = C
    shortest_pulse = _PULSE_PS
    takes_late_data = False  # If True, it takes data that changes at the very instant of the rise.

    def __init__(self, scan: int, rng: np.random.Generator, report: Report) -> None:
        super().__init__(scan, rng, report)
        self.report = report
        self.stages = int.from_bytes(rng.bytes(scan // 8 + 2), "little")
        self._lines = 0
        self._rose = self._data_changed = LONG_AGO

    def select(self, time: int, lines: int) -> int:
        before, changed = self._lines, self._lines ^ lines
        self._lines = lines
        if changed & self.data:
            self._data_changed = time
        if changed & lines & A:
            self._rose = time
            if time - self._data_changed < _SETUP_PS - ROUNDING_PS:
                self.report(time, "row-setup", f"row data came {(time - self._data_changed) / NS:g} ns before A rose")
            if self.accepts_clock(time, seen := lines if self.takes_late_data else before):
                self.stages = (self.stages << 1 | bool(seen & self.data)) & (self.every_row << 8 | 0xFF)
        elif changed & A and time - self._rose < self.shortest_pulse - ROUNDING_PS:
            detail = f"A was high for {(time - self._rose) / NS:g} ns; it needs {self.shortest_pulse / NS:g}"
            self.report(time, "row-clock-width", detail)
        return self.outputs(time, lines, changed) & self.every_row

    def accepts_clock(self, time: int, lines: int) -> bool:
        return True

    def outputs(self, time: int, lines: int, changed: int) -> int:
        return self.stages


class Sm5368(_Serial):
    def accepts_clock(self, time: int, lines: int) -> bool:
        if not lines & B:
            self.report(time, "row-blank", "A rose before B (blank) was high")
        return True

    def outputs(self, time: int, lines: int, changed: int) -> int:
        return 0 if lines & B else self.stages


class Dp32020(_Serial):
    KNOWN_BREAKERS = dict.fromkeys(("row-config-clock", "row-clock-width"), "DMD_STM32")
    shortest_pulse = 500 * NS

    def outputs(self, time: int, lines: int, changed: int) -> int:
        if changed & lines & B:
            self.report(time, "row-config-clock", "B pulsed, which rewrites the row driver's own register")
        return 0 if lines & A else self.stages


class Ab(_Serial):
    """An active-low shift register. Its shift and storage clocks are tied together, so the outputs lag by one edge."""

    data = B

    def outputs(self, time: int, lines: int, changed: int) -> int:
        return ~self.stages >> 1


class Sm5266(_Serial):
    """Each chip serves eight rows. All chips shift together while C is high, and D and E give one of them power."""

    KNOWN_BREAKERS = {"row-setup": "ESP32-HUB75-MatrixPanel-DMA"}
    data = B
    takes_late_data = True

    def select(self, time: int, lines: int) -> int:
        changed = self._lines ^ lines
        if changed & self._lines & A and changed & B and lines & C:
            self.report(time, "row-hold", "B changed as A fell, which may be the edge that takes it")
        return super().select(time, lines)

    def accepts_clock(self, time: int, lines: int) -> bool:
        return bool(lines & C)

    def outputs(self, time: int, lines: int, changed: int) -> int:
        banks = 1 << ((self.scan - 1) // 8).bit_length()
        return 0 if lines & C else (self.stages & 0xFF) << 8 * ((lines >> 3) % banks)


ROW_DRIVERS = {
    "binary": Binary,
    "direct": Direct,
    "sm5368": Sm5368,
    "dp32020": Dp32020,
    "icn2018": Dp32020,
    "ab": Ab,
    "sm5266": Sm5266,
}
