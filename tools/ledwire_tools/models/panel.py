"""What every HUB75 panel has: a connector, a row driver, a chain of column chips and their registers."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .bus import Bus, Limits
from .leds import Floats
from .listener import NS, Listener
from .rows import ROW_DRIVERS
from .wiring import Wiring

CHANNELS = 16
Values = NDArray[np.int64]  # The shape is (chips, data lines), with the farthest chip first.
Summary = int | tuple[int, ...]


class Command(NamedTuple):
    """An LE pulse that was not a data latch, with what the chips' shift registers held."""

    time_ns: float
    width: int
    value: Summary


def summarise(values: Values) -> Summary:
    """Return one number if all chips agree, (R, G, B) if only the colours differ, or else one for each chip."""
    by_colour = values.reshape(-1, 3)
    if (values == values.flat[0]).all():
        return int(values.flat[0])
    return tuple((by_colour[0] if (by_colour == by_colour[0]).all() else values.ravel()).tolist())


def only_row(rows: int) -> int:
    """Return the row that a mask selects, or -1 if it selects none or several."""
    return rows.bit_length() - 1 if rows & (rows - 1) == 0 else -1


class Panel(Listener):
    limits: Limits
    data_widths: tuple[int, ...]
    max_ma = float("inf")  # This is the datasheet's absolute maximum, where that is known.

    def __init__(self, config: dict[str, Any], seed: int) -> None:
        super().__init__()
        self.chip: str = config["chip"]
        self.wiring = Wiring(config)
        self._rext_ohm: float | None = config.get("rext_ohm")
        self._rng = np.random.default_rng(seed)
        self._checking = False
        self._row_lag = 500 * NS
        self._registers: dict[int, Values] = {}
        self._commands: deque[Command] = deque(maxlen=4096)
        self._last_command_at_bit = 0

        pins = config["pins"]
        self._pins = {**pins, "rgb": tuple(pins["rgb"])[: self.wiring.lines], "addr": tuple(pins.get("addr", ()))}
        if len(self._pins["rgb"]) < self.wiring.lines:
            raise ValueError(f"pins: this panel needs {self.wiring.lines} rgb pins, not {pins['rgb']}")
        rows = config.get("rows", "binary")
        if rows not in ROW_DRIVERS:
            raise ValueError(f"rows={rows!r} has no model; allowed: {', '.join(ROW_DRIVERS)}")
        self._row_driver = ROW_DRIVERS[rows](self.wiring.scan, self._rng, self._report)
        self._rows = self._row_driver.select(0, 0)
        limits = self.limits if self.wiring.length > CHANNELS else self.limits._replace(chain_clock=0)
        self._bus = Bus(self._pins, limits, self.data_widths, self._random_word(), super()._report)

    @property
    def pins(self) -> dict[str, int]:
        return {
            **dict(zip(("r1", "g1", "b1", "r2", "g2", "b2"), self._pins["rgb"], strict=False)),
            **dict(zip("abcdefgh", self._pins["addr"], strict=False)),
            **{name: self._pins[name] for name in ("clk", "lat", "oe")},
        }

    @property
    def registers(self) -> dict[int, Summary]:
        """Each register's value by number, in the form that `summarise` gives."""
        self._catch_up()
        return {number: summarise(values) for number, values in sorted(self._registers.items())}

    @property
    def commands(self) -> list[Command]:
        """The latest LE pulses other than data latches."""
        self._catch_up()
        return list(self._commands)

    @property
    def current_ma(self) -> float | None:
        """The highest current that any chip gives a lit LED. None if that is not known, as without `rext_ohm`."""
        self._catch_up()
        return self._highest_ma()

    @property
    def double_edge(self) -> bool:
        self._catch_up()
        return self._bus.double_edge

    @property
    def row_lag_ns(self) -> float:
        """How long a row keeps its power after the row driver has deselected it."""
        return self._row_lag / NS

    @row_lag_ns.setter
    def row_lag_ns(self, lag: float) -> None:
        self._catch_up()
        self._row_lag = round(lag * NS)

    def _known_breaker(self, rule: str, lasted_ps: int) -> str | None:
        """Name a driver that breaks this rule and still lights real panels."""
        return self._row_driver.KNOWN_BREAKERS.get(rule)

    def _report(self, time: int, rule: str, detail: str, lasted_ps: int = 0) -> None:
        if self._checking:
            super()._report(time, rule, detail, lasted_ps)

    def _current_ma(self) -> Floats | None:
        """Return each chip's current, or None without a formula. It is NaN where it needs an unknown resistor."""
        return None

    def _highest_ma(self) -> float | None:
        currents = self._current_ma()
        return None if currents is None or np.isnan(currents).all() else float(np.nanmax(currents))

    def _check_current(self, time: int) -> None:
        if (current := self._highest_ma() or 0) > self.max_ma:
            self._report(time, "over-current", f"{current:.3g} mA; the absolute maximum is {self.max_ma:g}")

    def _random_word(self) -> bytes:
        return self._rng.integers(1 << self.wiring.lines, size=self.wiring.length, dtype=np.uint8).tobytes()

    def _for_every_chip(self, value: int) -> Values:
        if self.wiring.length % CHANNELS:
            chain = f"a chain of {self.wiring.length} outputs"
            raise ValueError(f"{chain} cannot be made of 16-channel {self.chip} chips: check the size and the layout")
        return np.full((self.wiring.length // CHANNELS, self.wiring.lines), value, np.int64)

    def _values(self, words: bytes) -> Values:
        """Return the 16-bit value in each chip's shift register, highest bit first.

        A *word* is the content of the whole chain: a byte for each clock, with a bit for each data line. `words` is one
        word, or several joined together.
        """
        places = np.frombuffer(words, np.uint8)
        by_line = [np.packbits(places & 1 << line).view(">u2") for line in range(self.wiring.lines)]
        return np.stack(by_line, axis=1, dtype=np.int64)

    def _log_command(self, time: int, width: int, word: bytes) -> Values:
        values = self._values(bytes(-len(word) % CHANNELS) + word)
        self._commands.append(Command(time / NS, width, summarise(values)))
        return values

    def _check_count(self, time: int, shifted: int) -> None:
        """Report too few bits, which leave old data in the chain. Surplus bits fall out of the far end."""
        count = shifted - self._last_command_at_bit
        if 0 < count < self.wiring.length:
            self._report(
                time, "clock-count", f"{count} bits since the last LE pulse; the chain has {self.wiring.length}"
            )
