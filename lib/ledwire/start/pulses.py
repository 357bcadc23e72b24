"""Fits a strip's four pulse times to the ticks of a clock. A time's *window* is its (least, most) in ns."""

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    Windows = Sequence[tuple[int, int]]  # (shortest, longest) in ns for T0H, T0L, T1H and T1L


def own_timing(timing: object) -> "tuple[Windows, int]":
    """Return the windows and the reset time for a user's (t0h, t0l, t1h, t1l, reset)."""
    if (
        not isinstance(timing, (tuple, list))
        or len(timing) != 5
        or not all(type(each) is int for each in timing)
        or not all(150 <= ns <= 5000 for ns in timing[:4])
        or timing[2] < timing[0] + 100
        or not 1 <= timing[4] <= 10_000
    ):
        allowed = "(t0h, t0l, t1h, t1l, reset): 150 to 5000 ns each with t1h >= t0h + 100, then 1 to 10000 us"
        raise refuse("timing", timing, allowed)
    return [(ns - max(50, ns // 20), ns + max(50, ns // 20)) for ns in timing[:4]], timing[4]


def fit_ticks(windows: "Windows", tick_ns: float, one_period: bool = False) -> "tuple[float, list[int]]":
    """Return the worst error, where 1 is the edge of a window, and each time in ticks.

    With `one_period`, T0L is whatever makes a 0 as long as a 1.
    """
    ticks = [int((low + high) / 2 / tick_ns + 0.5) for low, high in windows]
    if one_period:
        ticks[1] = ticks[2] + ticks[3] - ticks[0]
    return max(abs(2 * n * tick_ns - low - high) / (high - low) for n, (low, high) in zip(ticks, windows)), ticks
