"""Fits a strip's four pulse times to the ticks of a clock. It is not in plan/, which loads all the panels' planning."""

from micropython import const

from ledwire.check import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    Windows = Sequence[tuple[int, int]]  # (shortest, longest) in ns for T0H, T0L, T1H and T1L


def own_timing(timing: object) -> "tuple[Windows, int]":
    """The windows and the reset time for a user's (t0h, t0l, t1h, t1l, reset)."""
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
    """The worst error, where 1 is the edge of a window, and each time in ticks.

    With `one_period`, T0L is whatever makes a 0 as long as a 1.
    """
    ticks = [int((low + high) / 2 / tick_ns + 0.5) for low, high in windows]
    if one_period:
        ticks[1] = ticks[2] + ticks[3] - ticks[0]
    return max(abs(2 * n * tick_ns - low - high) / (high - low) for n, (low, high) in zip(ticks, windows)), ticks


def plan_steps(windows: "Windows", cycle_ns: float, one_period: bool) -> "tuple[int, list[int]] | None":
    """The whole divider that comes closest, and the four times in its ticks, for the delays of a PIO program."""
    best, least = None, 1.0
    first = max(1, int(max(low for low, _ in windows) / 32 / cycle_ns))
    for divider in range(first, 2 * first + 4):
        error, ticks = fit_ticks(windows, divider * cycle_ns, one_period)
        high0, low0, high1, low1 = ticks
        if error < least and 2 <= high0 < high1 and min(low0, low1) >= 4 and max(ticks) <= 32:
            best, least = (divider, ticks), error
    return best


def plan_samples(windows: "Windows", cycle_ns: float) -> "tuple[int, list[int]] | None":
    """Cycles to a sample, and the four times in samples: as few as will do, since each takes a byte."""
    plans = []
    for cycles in range(int(100 / cycle_ns), int(min(high for _, high in windows) / cycle_ns) + 1):
        error, ticks = fit_ticks(windows, cycles * cycle_ns)
        if error < 1 and cycles % sample_divider(cycles) == 0:
            plans.append((sum(ticks), error, cycles, ticks))
    return min(plans)[2:] if plans else None


def plan_words(windows: "Windows") -> "tuple[int, list[int]]":
    """For an ESP32's parallel output: the ns of a sample, and the four times in samples.

    As few as will do, since each takes two bytes; then a 0 as long as a 1, which is quicker to write.
    A user's own windows are 100 ns wide at the least, so there is always a plan.
    """
    plans = []
    for ns in range(100, min(1500, min(high for _, high in windows)) + 1, 25):
        for one_period in (True, False):
            error, ticks = fit_ticks(windows, ns, one_period)
            zero, one = ticks[0] + ticks[1], ticks[2] + ticks[3]
            if error <= 1 and ticks[0] < ticks[2]:
                plans.append((max(zero, one), zero != one, error, ns, ticks))
    return min(plans)[3:]


def sample_divider(cycles: int) -> int:
    return (cycles + 63) // 64
