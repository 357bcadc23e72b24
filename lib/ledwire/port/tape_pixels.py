"""Turns pixels into the colour lines of a tape, one row address at a time."""

from array import array

from micropython import const

from ledwire.port.tape_viper import LEVEL_COUNT, fill_lanes, gather_row, weave

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NO_PLANE = const(16)


def pixel_bytes_needed(clocks: int, lanes: int) -> int:
    return (LEVEL_COUNT + clocks) * (lanes + 3 & ~3) + 12 * clocks + 2 * LEVEL_COUNT


class TapePixels:
    """A row is first gathered as a byte for each clock and lane. Lane n carries the bit plane `planes[n]`."""

    def __init__(self, spec: "Any", planes: "list[int]", position: "Any") -> None:
        """`position(clock)` is where in the gathered row that clock's lanes lie."""
        self._planes = bytes(planes + [NO_PLANE] * (-len(planes) % 4))
        self.lanes = len(self._planes)
        self._levels, self._scan = spec.levels, spec.geometry.scan
        self._table = bytearray(LEVEL_COUNT * self.lanes)
        self._row = bytearray(spec.geometry.clocks * self.lanes)
        self._runs = array("H", (value & 0xFFFF for run in spec.geometry.runs() for value in _packed(run, position)))

    def scale(self, scale: int) -> None:
        fill_lanes(self._table, self._levels, self._planes, self.lanes, scale)

    def write(self, tape: "Any", pixels: "Any", size: int, lines: array, base: int, ticks: int, step: int) -> None:
        """`lines` has the same number of lines for each row address, in the form that `weave` takes."""
        each, form = len(lines) // (2 * self._scan), tape.form()
        for row in range(self._scan):
            gather_row(self._table, pixels, size, self._runs, len(self._runs), row, self._row, self.lanes >> 2)
            weave(row * each, row * each + each, self._row, tape.blocks, lines, base, ticks, step, form)


def _packed(run: "Any", position: "Any") -> "Any":
    return run[1:] + (position(run[0]),)
