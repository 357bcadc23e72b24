"""The row drivers, which say how the address lines A, B, C and so on select a row. Rows are always selected in order.

A driver returns a list of *states*. A state is (levels, nanoseconds to hold them), with line A as bit 0 of the levels.
"""

from micropython import const

from ledwire.check import choice, refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    States = list[tuple[int, int]]

_A = const(1)
_B = const(2)
_C = const(4)
_HOLD_NS = const(100)


class BinaryRows:
    """A decoder such as the 74HC138: the lines carry the row's number."""

    most = 64  # the most rows that the driver can select

    def __init__(self, scan: int) -> None:
        self.scan = scan

    def lines(self) -> int:
        """Return the number of address lines that the driver needs."""
        return len(bin(self.scan - 1)) - 2 if self.scan > 1 else 0

    def reset(self) -> "States":
        """Return the states that prepare the driver, whatever it holds, to select row 0."""
        return []

    def select(self, row: int) -> "States":
        """Return the states that select `row` when the row before it is selected."""
        return [(row, 0)]


class DirectRows(BinaryRows):
    """No decoder: each row has a line of its own, which is low when the row is selected."""

    most = 4

    def lines(self) -> int:
        return self.scan

    def select(self, row: int) -> "States":
        return [((1 << self.scan) - 1 ^ 1 << row, 0)]


class SM5368Rows(BinaryRows):
    """A shift register through which a single 1 moves. A is its clock and C its data, and B blanks it during a step."""

    _blank = _B
    _clock_ns = _HOLD_NS

    def lines(self) -> int:
        return 3

    def reset(self) -> "States":
        return self.select(1) * self.scan

    def select(self, row: int) -> "States":
        data = 0 if row else _C
        return [(self._blank | data, _HOLD_NS), (self._blank | data | _A, self._clock_ns), (data, 0)]


class DP32020Rows(SM5368Rows):
    """A shift register like the SM5368, but a long clock pulse blanks it. B stays low, as pulses on B configure it."""

    _blank = 0
    _clock_ns = 520


class ABRows(BinaryRows):
    """A shift register through which a single 0 moves, with A as clock and B as data. Its outputs lag by one clock.

    A rests high, so the same row is on whether the outputs are stored on its rise or on its fall.
    """

    def lines(self) -> int:
        return 2

    def reset(self) -> "States":
        return self._shift(_B, _B, _HOLD_NS) * self.scan + self._shift(_B, 0, _HOLD_NS)

    def select(self, row: int) -> "States":
        return self._shift(_B if row else 0, 0 if row == self.scan - 1 else _B, 0)

    def _shift(self, before: int, data: int, high_ns: int) -> "States":
        return [(before, _HOLD_NS), (data, _HOLD_NS), (data | _A, high_ns)]


class SM5266Rows(BinaryRows):
    """Eight-bit shift registers, of which D and E pick one. All eight bits are loaded again for each row.

    A is the clock and B the data, and C is high during the loading.
    """

    most = 32

    def lines(self) -> int:
        return max(3, super().lines())

    def select(self, row: int) -> "States":
        """Return the states that load `row`. It is not known which edge of A samples B, so B moves while A is low."""
        bank, zero, one = row & 24, [0, _A], [0, _B, _B | _A, _B]
        steps = zero * (7 - (row & 7)) + one + zero * (row & 7) + [0]
        return [(bank | _C | levels, _HOLD_NS) for levels in steps] + [(bank, 0)]


# The finder tries them in this order. The DP32020 comes before the SM5368, whose pulses on B would configure a DP32020.
ROW_DRIVERS = (
    ("binary", BinaryRows),
    ("dp32020", DP32020Rows),
    ("icn2018", DP32020Rows),
    ("sm5368", SM5368Rows),
    ("ab", ABRows),
    ("sm5266", SM5266Rows),
    ("direct", DirectRows),
)


def row_driver(name: str, scan: int, address_pins: "list[int]") -> BinaryRows:
    """Return the row driver of this name, after checking that it can select `scan` rows with these pins."""
    drivers = dict(ROW_DRIVERS)
    rows = drivers[choice("rows", name, drivers)](scan)
    if scan > rows.most:
        raise refuse("scan", scan, "at most %d with rows=%r" % (rows.most, name))
    if len(address_pins) < rows.lines():
        raise refuse("pins['addr']", address_pins, "%d pins for rows=%r at 1/%d scan" % (rows.lines(), name, scan))
    return rows
