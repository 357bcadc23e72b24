"""A peripheral's registers, behind a clock gate and a reset line."""

from collections.abc import Mapping

from ledwire_tools.sim.mcu import System


def field(word: int, high: int, low: int) -> int:
    """Return bits `high` to `low` of a word."""
    return word >> low & (1 << high - low + 1) - 1


def divider(whole: int, b: int, a: int) -> float:
    """Return the ratio of a fractional clock divider. The argument names are those of the registers."""
    return whole + (b / a if a else 0)


class Registers:
    """While its clock is gated or it is held in reset, a peripheral ignores writes, but can still be read."""

    defaults: Mapping[int, int]  # This holds the reset value of every simulated register, by offset.

    def __init__(self, name: str, system: System) -> None:
        self.name = name
        self.system = system
        self.values = dict(self.defaults)
        self.powered = False

    def set_power(self, clock: bool, reset: bool) -> None:
        self.powered = clock and not reset
        if reset:
            self.values = dict(self.defaults)
            self.on_reset()
        self.on_power()

    def read(self, offset: int) -> int | None:
        if offset not in self.defaults:
            return None
        return self.on_read(offset)

    def write(self, offset: int, value: int) -> bool:
        if offset not in self.defaults:
            return False
        if self.powered:
            old, self.values[offset] = self.values[offset], value
            self.on_write(offset, old, value)
        elif self.is_start(offset, value):
            self.system.report("clock-gate", f"{self.name} was started while gated or held in reset")
        return True

    def change(self, offset: int, *, set_bits: int = 0, clear_bits: int = 0) -> None:
        self.write(offset, self.values[offset] & ~clear_bits | set_bits)

    def on_reset(self) -> None:
        raise NotImplementedError

    def on_power(self) -> None:
        raise NotImplementedError

    def on_read(self, offset: int) -> int:
        raise NotImplementedError

    def on_write(self, offset: int, old: int, value: int) -> None:
        raise NotImplementedError

    def is_start(self, offset: int, value: int) -> bool:
        raise NotImplementedError


class Gates:
    """The pair of system registers that gate and reset peripherals, one bit each."""

    def __init__(self, system: System, clock_at: int, reset_at: int, clocks: int, resets: int) -> None:
        self._system = system
        self._clock_at, self._reset_at = clock_at, reset_at
        self._values = {clock_at: clocks, reset_at: resets}
        self.peripherals: dict[int, Registers] = {}  # The key is the peripheral's bit number.

    def read(self, offset: int) -> int | None:
        return self._values.get(offset)

    def write(self, offset: int, value: int) -> bool:
        if offset not in self._values:
            return False
        changed, self._values[offset] = self._values[offset] ^ value, value
        for bit, peripheral in self.peripherals.items():
            if changed >> bit & 1:
                changed ^= 1 << bit
                peripheral.set_power(*(bool(word >> bit & 1) for word in self._values.values()))
        if changed:
            self._system.report("foreign-peripheral", f"clock or reset bits {changed:#010x} of others were changed")
        return True

    def switch(self, peripheral: Registers, on: bool) -> None:
        """Switch a peripheral on or off as ESP-IDF does. Switching it on also resets it."""
        mask = next(1 << bit for bit, known in self.peripherals.items() if known is peripheral)
        clocks, resets = self._values.values()
        self.write(self._clock_at, clocks | mask if on else clocks & ~mask)
        if on:
            self.write(self._reset_at, resets | mask)
            self.write(self._reset_at, resets & ~mask)
