"""The HUB75 connector. It checks the timing of every edge, shifts the data, and reports other edges as events.

Nearly all pin changes are clock and data, so this loop is compiled. The chips themselves are plain Python. LE is the
datasheets' name for the connector's LAT pin, and the width of an LE pulse is the number of bits shifted under it.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .base import Levels, Times
from .listener import KEPT_PER_RULE, LONG_AGO, NS, ROUNDING_PS


class Limits(NamedTuple):
    """A chip's minimum times, in ns. Each field gives its name to a rule."""

    clock_rate: float  # This is the period, from one rising edge to the next.
    clock_high: float
    clock_low: float
    data_setup: float
    data_hold: float
    latch_setup: float
    latch_hold: float
    latch_width: float
    oe_low: float
    oe_high: float
    # Two shifts must lie this far apart: a chip's delay from CLK to SDO, plus the next chip's set-up time.
    chain_clock: float = 0


_RATE, _HIGH, _LOW, _SETUP, _HOLD, _LE_SETUP, _LE_HOLD, _LE_WIDTH, _OE_LOW, _OE_HIGH, _CHAIN = range(11)

# An event is (kind, time, value, edges, shifted, clocks, period): `shifted` counts all bits taken so far, `clocks` all
# rising edges, `edges` both edges since LE rose, and `period` is the latest clock period.
COMMAND = 0  # LE fell. The value is the pulse's width.
ADDRESS = 1  # The address changed. The value holds the address lines.
OE = 2  # OE changed. The value is its level.
OPEN_LATCH = 3  # LE is high while OE is low. The value is 1 at the start, and 0 for each further bit.
PERIOD_JUMP = 4  # The clock period jumped while `watch_period` was set. The value is the period before.
KIND, TIME, VALUE, EDGES, SHIFTED, CLOCKS, PERIOD = range(7)
Events = NDArray[np.int64]  # Each row is one event.

_LEVELS, _CHECKING, _ROSE, _FELL, _SAMPLED, _DATA_AT, _LE_AT, _OE_AT = range(8)
_WIDTH, _EDGES, _SHIFTED, _CLOCKS, _PERIOD, _DOUBLE, _WATCH = range(8, 15)
_CLK_PIN, _LE_PIN, _OE_PIN, _DATA_PINS, _ADDRESS_PINS = range(5)
_Ints = NDArray[np.int64]


@njit(cache=True)
def _gather(levels: int, pins: _Ints) -> int:
    """Pack the levels of these pins into a number, with the first pin as bit 0."""
    value = 0
    for bit in range(len(pins)):
        value |= (levels >> pins[bit] & 1) << bit
    return value


@njit(cache=True)
def _follow(
    times: _Ints,
    levels: _Ints,
    state: _Ints,
    masks: _Ints,
    data_pins: _Ints,
    address_pins: _Ints,
    limits: _Ints,
    data_widths: int,
    bits: NDArray[np.uint8],
    events: _Ints,
    faults: _Ints,
    fault_counts: _Ints,
) -> tuple[int, int, int]:
    """Follow the pin changes. Return how many it consumed, and how many bits and events it wrote.

    It stops after any command but a data latch, since that may change how the next edges count.
    """
    clk, le, oe = masks[_CLK_PIN], masks[_LE_PIN], masks[_OE_PIN]
    taken = bit_count = event_count = 0
    stop = False
    data = _gather(state[_LEVELS], data_pins)

    def check(rule: int, time: int, since: int) -> None:
        if time - state[since] < limits[rule] and state[_CHECKING] and fault_counts[rule] < KEPT_PER_RULE:
            faults[rule, fault_counts[rule], 0] = time
            faults[rule, fault_counts[rule], 1] = time - state[since]
            fault_counts[rule] += 1

    def emit(count: int, kind: int, time: int, value: int) -> int:
        events[count, 0] = kind
        events[count, 1] = time
        events[count, 2] = value
        for field in range(4):
            events[count, 3 + field] = state[_EDGES + field]
        return count + 1

    while taken < len(times) and not stop:
        time, now = times[taken], levels[taken]
        changed = now ^ state[_LEVELS]
        state[_LEVELS] = now
        taken += 1
        sampled = False

        # An edge samples what stood on the lines before it, so a change at the same instant breaks the hold time.
        if changed & clk:
            if now & clk:
                check(_LOW, time, _FELL)
                check(_RATE, time, _ROSE)
                earlier = state[_PERIOD]
                period = time - state[_ROSE] if state[_CLOCKS] else 0
                state[_PERIOD], state[_ROSE] = period, time
                state[_CLOCKS] += 1
                # A change by a factor of 1.5 is more than the jitter of a fractional divider.
                if state[_WATCH] and earlier and 2 * max(period, earlier) > 3 * min(period, earlier):
                    event_count = emit(event_count, PERIOD_JUMP, time, earlier)
            else:
                check(_HIGH, time, _ROSE)
                state[_FELL] = time
            state[_EDGES] += 1
            if now & clk or state[_DOUBLE]:
                check(_CHAIN, time, _SAMPLED)
                check(_SETUP, time, _DATA_AT)
                check(_LE_SETUP, time, _LE_AT)
                bits[bit_count] = data
                bit_count += 1
                state[_SHIFTED] += 1
                state[_WIDTH] += 1
                state[_SAMPLED] = time
                sampled = True
        if changed & masks[_DATA_PINS]:
            check(_HOLD, time, _SAMPLED)
            state[_DATA_AT], data = time, _gather(now, data_pins)
        if changed & le:
            check(_LE_HOLD, time, _SAMPLED)
            if now & le:
                state[_WIDTH] = state[_EDGES] = 0
            else:
                check(_LE_WIDTH, time, _LE_AT)
                event_count = emit(event_count, COMMAND, time, state[_WIDTH])
                # The mask has 63 bits, so every longer pulse counts as one of 62.
                stop = not data_widths >> min(state[_WIDTH], 62) & 1
            state[_LE_AT] = time
        if changed & masks[_ADDRESS_PINS]:
            event_count = emit(event_count, ADDRESS, time, _gather(now, address_pins))
        if changed & oe:
            check(_OE_LOW if now & oe else _OE_HIGH, time, _OE_AT)
            state[_CHECKING], state[_OE_AT] = 1, time
            event_count = emit(event_count, OE, time, 1 if now & oe else 0)
        if now & le and not now & oe and (sampled or changed & (le | oe)):
            event_count = emit(event_count, OPEN_LATCH, time, 1 if changed & (le | oe) else 0)
    return taken, bit_count, event_count


def each(events: Events) -> Iterator[tuple[int, ...]]:
    return zip(*events.T.tolist(), strict=True)  # Making a list for each event would be slow.


class Bus:
    """The connector's inputs, and the shift registers behind them. `data_widths` are the LE widths that latch data."""

    def __init__(
        self,
        pins: dict[str, Any],
        limits: Limits,
        data_widths: tuple[int, ...],
        shift_register: bytes,
        report: Callable[[int, str, str], None],
    ) -> None:
        """`shift_register` has a byte for each place in the chain, far end first, and a bit for each data line."""
        groups = [pins["clk"]], [pins["lat"]], [pins["oe"]], pins["rgb"], pins["addr"]
        self._masks = np.array([sum(1 << pin for pin in set(group)) for group in groups], np.int64)
        self._data_pins, self._address_pins = np.array(pins["rgb"], np.int64), np.array(pins["addr"], np.int64)
        self._limits = limits
        self._limits_ps = np.array([round(limit * NS) - ROUNDING_PS for limit in limits], np.int64)
        self._data_widths = sum(1 << width for width in data_widths)
        self._report = report
        self._state = np.zeros(_WATCH + 1, np.int64)
        self._state[_ROSE : _OE_AT + 1] = LONG_AGO
        self._length = len(shift_register)
        self._stream = shift_register
        self._stream_start = 0
        self.double_edge = False
        self.watch_period = False

    def start_checking(self) -> None:
        """Check the timing from now on. Without this call, checking starts when OE first changes."""
        self._state[_CHECKING] = 1

    def word(self, shifted: int) -> bytes:
        """Return the whole chain's bits, a byte for each clock, as they were at the event with this `shifted` count."""
        start = shifted - self._stream_start
        return self._stream[start : start + self._length]

    def follow(self, times: Times, levels: Levels) -> Iterator[Events]:
        """Yield the events of these pin changes, in arrays that are each valid until the next.

        Between two arrays, the caller may set `double_edge` and `watch_period`.
        """
        signed = levels.view(np.int64)
        bits = np.empty(len(times), np.uint8)
        # One pin change can cause at most one event of each of the five kinds.
        events = np.empty((5 * len(times), 7), np.int64)
        faults = np.empty((len(self._limits), KEPT_PER_RULE, 2), np.int64)
        fault_counts = np.zeros(len(self._limits), np.int64)
        wiring = self._masks, self._data_pins, self._address_pins, self._limits_ps, self._data_widths
        done = 0
        while done < len(times):
            self._state[_DOUBLE], self._state[_WATCH] = self.double_edge, self.watch_period
            self._stream_start = int(self._state[_SHIFTED])
            taken, bit_count, event_count = _follow(
                times[done:], signed[done:], self._state, *wiring, bits, events, faults, fault_counts
            )
            done += taken
            self._stream = self._stream[-self._length :] + bits[:bit_count].tobytes()
            yield events[:event_count]
        for name, limit, found, count in zip(Limits._fields, self._limits, faults, fault_counts, strict=True):
            for time, lasted in found[:count].tolist():
                self._report(time, name.replace("_", "-"), f"{lasted / NS:g} ns; the chip needs {limit:.4g}")
