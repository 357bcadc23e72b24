"""The GPIO registers, the pads, and the matrix that takes a peripheral's signal to any pin."""

import numpy as np

from ledwire_tools.models.base import Levels, Times
from ledwire_tools.sim.clock import MS
from ledwire_tools.sim.esp32.chips import Chip
from ledwire_tools.sim.esp32.io_mux import IoMux
from ledwire_tools.sim.esp32.source import Source
from ledwire_tools.sim.mcu import System

_WORD = 0xFFFFFFFF
_LONGEST_HOLD_PS = 2 * MS
# OUT and ENABLE are each followed by W1TS, W1TC, and the same three registers for pins 32 and up.
_OUT, _ENABLE, _IN = 0x04, 0x20, 0x3C
# These are the times and levels of the pins that sources set, and their levels before.
_Changes = tuple[Times, Levels, np.uint64]


def with_bit(word: int, bit: int, value: object) -> int:
    return word | 1 << bit if value else word & ~(1 << bit)


class Gpio:
    def __init__(self, chip: Chip, system: System, sources: list[Source]) -> None:
        self._chip = chip
        self._system = system
        self._sources = sources
        self._signals = {signal: (source, bit) for source in sources for signal, bit in source.signals.items()}
        self._invert = chip.plain_gpio << 1  # The next two bits mean "enable by the register" and "invert the enable".
        self._banks = 2 if chip.pin_count > 32 else 1
        self._selectors = [chip.memory_pins.get(pin, chip.plain_gpio) for pin in range(chip.pin_count)]
        self._words = {_OUT: 0, _ENABLE: 0}
        # A pad follows the matrix only once its multiplexer is set to GPIO. Some real pads are so from reset, but none
        # here.
        self._pads = 0
        self._pulled_up = self._open_drain = 0
        self._held: dict[int, int] = {}
        self.io_mux = IoMux(chip, system)
        self._released: dict[int, int] = {}  # These are the levels of the pads that light sleep has stopped driving.
        self._routes: dict[Source, list[tuple[int, int]]] = {}  # Each route is (bit of the state, pin).
        self._tables: dict[Source, Levels] = {}
        self._plain = self._flipped = self._from_sources = 0
        self._levels = 0
        self._run_until_ps = self._drained_ps = 0

    @property
    def levels(self) -> int:
        """The pins now: bit n is GPIO n."""
        self.drain()
        return self._levels

    def read(self, offset: int) -> int | None:
        if (pin := self._selector_at(offset)) is not None:
            return self._selectors[pin]
        if offset in (_IN, _IN + 4)[: self._banks]:
            return self.levels >> 8 * (offset - _IN) & _WORD
        if (place := self._word_at(offset)) is not None:
            word, shift, action = place
            return 0 if action else self._words[word] >> shift & _WORD
        return None

    def write(self, offset: int, value: int) -> bool:
        if (pin := self._selector_at(offset)) is not None:
            self._select(pin, value)
        elif (place := self._word_at(offset)) is not None:
            word, shift, action = place
            old, bits = self._words[word], value << shift
            self._words[word] = (old & ~(_WORD << shift) | bits, old | bits, old & ~bits)[action]
            self._rewire() if word == _ENABLE else self._drive()
        else:
            return False
        return True

    def set_level(self, pin: int, value: object) -> None:
        self._words[_OUT] = with_bit(self._words[_OUT], pin, value)
        self._drive()

    def set_pad(self, pin: int, pull_up: bool | None = None, hold: bool | None = None) -> None:
        self._pads |= 1 << pin
        if pull_up is not None:
            self._pulled_up = with_bit(self._pulled_up, pin, pull_up)
        if hold is not None:
            self._held.pop(pin, None)
            self._rewire()
            if hold:
                self._held[pin] = self.levels >> pin & 1
        self._rewire()

    def set_asleep(self, asleep: bool) -> None:
        """Switch the pads to their settings for light sleep, or back."""
        self._released = self.io_mux.released_in_sleep(self._pulled_up) if asleep else {}
        self._rewire()

    def connect(self, pin: int, signal: int | None = None, *, output: bool = True, open_drain: bool = False) -> None:
        """Take a pin as ESP-IDF's drivers do. Without a `signal`, it becomes a plain GPIO."""
        self._pads |= 1 << pin
        self._words[_ENABLE] = with_bit(self._words[_ENABLE], pin, output)
        self._open_drain = with_bit(self._open_drain, pin, open_drain)
        self._select(pin, self._chip.plain_gpio if signal is None else signal)

    def run(self, until_ps: int) -> None:
        """Let time pass. The sources' changes are held back until there are many, or until something needs the pins."""
        self._run_until_ps = until_ps
        if until_ps >= self._drained_ps + _LONGEST_HOLD_PS:
            self.drain()

    def drain(self) -> None:
        """Pass the sources' changes, up to the time of the last `run`, through the matrix to the wires."""
        self._drained_ps, changes = self._run_until_ps, []
        for source in self._sources:
            before = source.state
            taken = source.take(self._run_until_ps)
            if taken and source.routed:
                table = self._table(source)
                changes.append((taken[0], table.take(taken[1]), table[before]))
        if not changes:
            return
        times, levels, at_start = self._merge(changes)
        levels ^= at_start ^ np.uint64(self._levels)  # This adds the pins that no source has changed.
        self._from_sources ^= int(levels[-1]) ^ self._levels
        self._levels = int(levels[-1])
        self._system.wires.extend(times, levels)

    @staticmethod
    def _merge(changes: list[_Changes]) -> _Changes:
        if len(changes) == 1:
            return changes[0]
        times = np.sort(np.concatenate([change[0] for change in changes]), kind="stable")
        merged, at_start = np.zeros(len(times), np.uint64), np.uint64(0)
        for own_times, levels, before in changes:
            merged |= np.append(before, levels)[own_times.searchsorted(times, "right")]
            at_start |= before
        return times, merged, at_start

    def _table(self, source: Source) -> Levels:
        """Return a table of the pins that each state of the source sets."""
        if source not in self._tables:
            table = np.zeros(1, np.uint64)
            for bit in range(max(source.signals.values()) + 1):
                pins = sum(1 << pin for routed, pin in self._routes[source] if routed == bit)
                table = np.concatenate([table, table | np.uint64(pins)])
            self._tables[source] = table
        return self._tables[source]

    def _selector_at(self, offset: int) -> int | None:
        pin = (offset - self._chip.selector_offset) // 4
        return pin if 0 <= pin < self._chip.pin_count else None

    def _word_at(self, offset: int) -> tuple[int, int, int] | None:
        for word in (_OUT, _ENABLE):
            bank, action = divmod((offset - word) // 4, 3)
            if 0 <= bank < self._banks:
                return word, 32 * bank, action
        return None

    def _select(self, pin: int, value: int) -> None:
        signal = value & self._invert - 1
        if pin in self._chip.memory_pins:
            self._system.report("flash-pin", f"GPIO {pin} was taken from the flash or PSRAM, which crashes the board")
        elif pin not in self._chip.gpios or pin in self._chip.input_only:
            if self._words[_ENABLE] >> pin & 1 or signal != self._chip.plain_gpio:
                self._system.report("gpio-pin", f"GPIO {pin} cannot be an output on this build")
        elif signal != self._chip.plain_gpio and signal not in self._signals:
            self._system.report("gpio-signal", f"GPIO {pin} is given signal {signal}, which nothing drives")
        self._selectors[pin] = value & self._invert * 8 - 1
        self._rewire()

    def _rewire(self) -> None:
        self.drain()
        routes: dict[Source, list[tuple[int, int]]] = {}
        self._plain = self._flipped = self._from_sources = 0
        for pin, selector in enumerate(self._selectors):
            signal = selector & self._invert - 1
            plain = signal == self._chip.plain_gpio
            enabled = self._words[_ENABLE] >> pin & 1 if plain or selector & self._invert * 2 else 1
            enabled ^= bool(selector & self._invert * 4)
            pulled_up = self._pulled_up >> pin & 1
            if pin in self._held:
                self._flipped |= self._held[pin] << pin
            elif pin in self._released:
                self._flipped |= self._released[pin] << pin
            elif not (enabled and self._pads >> pin & 1) or pin in self._chip.input_only:
                self._flipped |= pulled_up << pin
            elif pulled_up or not self._open_drain >> pin & 1:
                self._flipped |= bool(selector & self._invert) << pin
                self._plain |= plain << pin
                if signal in self._signals:
                    source, bit = self._signals[signal]
                    routes.setdefault(source, []).append((bit, pin))
                    self._from_sources |= (source.state >> bit & 1) << pin
        for source in self._sources:
            source.routed = source in routes
            if routes.get(source) != self._routes.get(source):
                self._tables.pop(source, None)
        self._routes = routes
        self._drive()

    def _drive(self) -> None:
        self.drain()
        self._levels = (self._words[_OUT] & self._plain | self._from_sources) ^ self._flipped
        self._system.wires.change(self._system.clock.now_ps, self._levels)
