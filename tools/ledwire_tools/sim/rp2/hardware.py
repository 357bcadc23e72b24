"""Joins the compiled core to the board: time, registers and pins."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

from ledwire_tools.models.base import Times
from ledwire_tools.sim.clock import MS, US
from ledwire_tools.sim.mcu import Mcu, System
from ledwire_tools.sim.memory import BusError
from ledwire_tools.sim.rp2 import core, gpio, state
from ledwire_tools.sim.rp2.replay import Replay

_IN, _OUT, _OPEN_DRAIN, _ALT = range(4)
_PS_PER_SECOND = 10**12
_TIMER = (0x40054000, 0x400B0000)  # Each pair holds the RP2040's address and then the RP2350's.
_BUS_PRIORITY = (0x40030000, 0x40068000)
_FAULTS = {
    state.FREED: ("dma-freed", "the freed buffer at"),
    state.UNMAPPED: ("dma-unmapped", "unmapped memory at"),
    state.UNALIGNED: ("dma-unaligned", "an unaligned address in the page at"),
    state.SHARED_DREQ: ("dma-shared-dreq", "a FIFO whose DREQ another channel has too, at"),
}


class Hardware(Mcu):
    platform = "rp2"
    ram = range(0x20008000, 0x21000000)

    def __init__(self, name: str, system: System, sys_hz: int | None) -> None:
        super().__init__(name, system)
        self.rp2350 = name.startswith("rp2350")
        self.gpios = range(state.GPIOS if name == "rp2350b" else 30)
        self.pin_names = {"LED": 25} | {f"{prefix}{pin}": pin for prefix in ("GP", "GPIO") for pin in self.gpios}
        if self.rp2350 and system.version < (1, 24):
            raise ValueError("MicroPython runs on the RP2350 from version 1.24")
        self.description = "Raspberry Pi Pico2 with RP2350" if self.rp2350 else "Raspberry Pi Pico with RP2040"
        self.heap_bytes = 480_000 if self.rp2350 else 226_000
        self.sys_hz = self._boot_hz = sys_hz or (150_000_000 if self.rp2350 else 125_000_000)
        functions = {"SPI": 1, "UART": 2, "I2C": 3, "PWM": 4, "SIO": 5, "PIO0": 6, "PIO1": 7}
        functions |= {"PIO2": 8, "GPCK": 9, "USB": 10} if self.rp2350 else {"GPCK": 8, "USB": 9}
        self._functions = set(functions.values())
        self.pin_constants = {"IN": _IN, "OUT": _OUT, "OPEN_DRAIN": _OPEN_DRAIN, "ALT": _ALT, "PULL_UP": 1}
        self.pin_constants |= {"PULL_DOWN": 2} | {f"ALT_{name}": number for name, number in functions.items()}

        self._state = state.power_up(self.rp2350, len(self.gpios)).view(np.ndarray).view(state.CHIP)
        self.chip = self._state[0]
        self._replay = Replay(self._state) if system.quick else None
        self._cycle = self._epoch_cycle = 0
        self._due = 0  # The CPU has reached this cycle.
        self._origin = 0  # The core counts its cycles from this one.
        self._epoch_ps = system.clock.now_ps
        self._asleep = False
        self._memory_revision = -1
        self._open_drain: set[int] = set()
        self._bus_priority = 0
        self.interrupts: dict[object, Callable[[], None]] = {}  # Each of these checks for its interrupt after a run.

    def run(self, until_ps: int) -> None:
        until = self._cycle_at(until_ps)
        if until <= self._due or self._asleep:
            return
        self._due = until
        self._advance(may_lag=True)
        for check in list(self.interrupts.values()):
            check()

    def drain(self) -> None:
        self._advance()
        self._hand_over_changes()

    def read(self, address: int, size: int = 4) -> int:
        self._before_access()
        word = core.step(self._state, 0, address, size, -1)
        if word != state.NO_REGISTER:
            return word
        # These are TIMEHR, TIMELR, TIMERAWH and TIMERAWL.
        if address - _TIMER[self.rp2350] in (0x08, 0x0C, 0x24, 0x28):
            return self.system.clock.now_ps // US >> (0 if address & 0xFF in (0x0C, 0x28) else 32) & state.WORD
        if address == _BUS_PRIORITY[self.rp2350]:
            return self._bus_priority
        raise BusError(f"the simulated {self.name} has nothing to read at {address:#010x}")

    def write(self, address: int, size: int, value: int) -> None:
        self._before_access()
        # The value is kept, but nothing contends for the simulated bus.
        if address & ~0x3000 == _BUS_PRIORITY[self.rp2350]:
            self._bus_priority = state.merge.py_func(self._bus_priority, value, address >> 12 & 3)
        elif core.step(self._state, 0, address, size, value & state.WORD) == state.NO_REGISTER:
            raise BusError(f"the simulated {self.name} has nothing to write at {address:#010x}")
        if self.chip["change_count"] >= state.MAX_CHANGES // 2:
            self._hand_over_changes()

    def store(self, address: int, value: int) -> None:
        """Write a register as the firmware's C code does, and let the few cycles until its next write pass."""
        self.write(address, 4, value)
        self.system.clock.busy(4 * _PS_PER_SECOND // self.sys_hz)

    def pin_init(self, pin: int, mode: int | None, pull: int | None, value: int | None, **options: Any) -> None:
        function = options.pop("alt", gpio.FUNCTION_SIO)
        if options:
            raise TypeError("extra keyword arguments given")
        if mode is not None:
            # That firmware's table of functions ends at GPIO 29.
            unlisted = pin >= 30 and self.system.version < (1, 27)
            if mode >= _ALT and (unlisted or function not in self._functions):
                raise ValueError(f"invalid pin af: {function}")
            self._open_drain.discard(pin)
            if mode == _OPEN_DRAIN:
                self._open_drain.add(pin)
                self.pin_write(pin, 1 if value is None else value)
                self._set_sio(0, pin, False)
            elif mode < _ALT:
                if mode == _OUT and value is not None:
                    self.pin_write(pin, value)
                self._set_sio(1, pin, mode == _OUT)
            self.select(pin, function if mode >= _ALT else gpio.FUNCTION_SIO)
        pull = max(pull or 0, 0)
        self._change_pad(pin, gpio.PULL_UP | gpio.PULL_DOWN, gpio.PULL_UP * (pull & 1) | gpio.PULL_DOWN * (pull >> 1))

    def select(self, pin: int, function: int) -> None:
        """Set a pin's function as the SDK does, which also clears the overrides."""
        self.write(gpio.IO_BANK[self.rp2350] + 8 * pin + 4, 4, function)
        self._change_pad(pin, gpio.OUTPUT_DISABLE | gpio.ISOLATED, gpio.INPUT_ENABLE)

    def pin_write(self, pin: int, value: int) -> None:
        if pin in self._open_drain:
            self._set_sio(1, pin, not value)
        else:
            self._set_sio(0, pin, bool(value))

    def pin_read(self, pin: int) -> int:
        self._advance()
        # Bits 17:16 are INOVER.
        level, override = int(self.chip["levels"]) >> pin & 1, int(self.chip["gpio_ctrl"][pin]) >> 16 & 3
        return (level, 1 - level, 0, 1)[override]

    def set_freq(self, hz: int) -> None:
        if not _pll_reaches(hz // 1000):
            raise ValueError("cannot change frequency")
        self._restart_clock(hz)

    def set_asleep(self, asleep: bool) -> None:
        """Begin or end light sleep. On waking, the firmware sets the clocks as at power-up, whatever they were."""
        self._restart_clock(self._boot_hz)
        self._asleep = asleep

    def watch(self, key: object, check: Callable[[], None] | None) -> None:
        """Have `check` called every 10 us, or remove this key's function if `check` is None."""
        self.interrupts.pop(key, None)
        if check:
            self.interrupts[key] = check
        self.system.clock.step_ps = 10 * US if self.interrupts else MS

    def starve_dma(self, ps: int) -> None:
        self._before_access()
        self.chip["dma_starved_until"] = self._cycle_at(self.system.clock.now_ps + ps) - self._origin

    def _advance(self, may_lag: bool = False) -> None:
        """Run up to the CPU's cycle. With `may_lag`, wait at the start of a known stretch until all of it is due."""
        chip, replay, shared = self.chip, self._replay if self.system.quick else None, False
        while self._cycle < self._due:
            left = self._due - self._cycle
            if may_lag and replay and any(stretch.cycles > left for stretch in replay.expected()):
                return
            if not shared and (chip["dma_busy"] or chip["dma_in_flight"]):
                shared = True
                self._share_memory()
            if replay and (stretch := replay.repeat(left)):
                self._emit(*stretch.changes)
                self._cycle = self._origin = self._cycle + stretch.cycles
            else:
                self._run_core()

    def _run_core(self) -> None:
        chip = self.chip
        core.step(self._state, self._due - self._origin, 0, 0, 0)
        self._cycle = self._origin + int(chip["cycle"])
        if chip["faulted"]:
            self._report_faults()
            if self._replay:
                self._replay.discard_stretch()
        if self._replay and chip["at_mark"]:
            self._hand_over_changes()
            self._replay.mark()
            self._origin = self._cycle
        elif chip["change_count"] >= state.MAX_CHANGES // 2:
            self._hand_over_changes()

    def _before_access(self) -> None:
        """Catch up and stop recording the stretch, because the CPU is about to access a register."""
        if self._replay:
            self._advance()
            self._replay.discard_stretch()

    def _hand_over_changes(self) -> None:
        if count := self.chip["change_count"]:
            self.chip["change_count"] = 0
            cycles, levels = self.chip["change_cycles"][:count], self.chip["change_levels"][:count]
            if self._replay:
                self._replay.record_changes(cycles, levels)
            self._emit(cycles, levels)

    def _emit(self, cycles: np.ndarray, levels: np.ndarray) -> None:
        if not len(cycles):
            return
        # Whole picoseconds are counted from the first change, so that rounding never builds up.
        first_ps, rest = divmod((self._origin + int(cycles[0]) - self._epoch_cycle) * _PS_PER_SECOND, self.sys_hz)
        times = _times(cycles, _PS_PER_SECOND / self.sys_hz, rest / self.sys_hz, self._epoch_ps + first_ps)
        # A write by the CPU is dated to the start of its cycle, which the models may have passed.
        if times[0] < self.system.wires.flushed_ps:
            times = np.maximum(times, self.system.wires.flushed_ps)
        self.system.wires.extend(times, levels.astype(np.uint64))

    def _restart_clock(self, hz: int) -> None:
        self.drain()
        self._epoch_cycle, self._epoch_ps, self.sys_hz = self._cycle, self.system.clock.now_ps, hz

    def _cycle_at(self, ps: int) -> int:
        return self._epoch_cycle + (ps - self._epoch_ps) * self.sys_hz // _PS_PER_SECOND

    def _set_sio(self, bank: int, pin: int, on: bool) -> None:
        """Set or clear a pin's bit. Bank 0 is the output levels, and bank 1 the output enables."""
        register = gpio.SIO + 0x10 + (4 * bank + (1 if on else 2)) * (8 if self.rp2350 else 4)
        self.write(register + 4 * (pin >> 5), 4, 1 << (pin & 31))

    def _change_pad(self, pin: int, clear: int, bits: int) -> None:
        address = gpio.PADS_BANK[self.rp2350] + 4 + 4 * pin
        self.write(address, 4, self.read(address) & ~clear | bits)

    def _share_memory(self) -> None:
        memory = self.system.memory
        memory.sweep()
        if memory.revision != self._memory_revision:
            if len(memory.regions) > state.MAX_REGIONS:
                raise RuntimeError(f"the simulator gives addresses to at most {state.MAX_REGIONS} buffers at once")
            self._memory_revision = memory.revision
            self.chip["region_count"] = len(memory.regions)
            rows = [(region.start, region.end, region.host, region.freed) for region in memory.regions]
            self.chip["regions"][: len(rows)] = rows

    def _report_faults(self) -> None:
        self.chip["faulted"] = 0
        for number, channel in enumerate(self.chip["channels"]):
            if channel["fault"]:
                rule, what = _FAULTS[channel["fault"]]
                address = channel["fault_address"] & ~(0xFFF if rule == "dma-unaligned" else 0)
                self.system.report(rule, f"DMA channel {number} touched {what} {address:#010x}")
                channel["fault"] = 0


@njit(cache=True)
def _times(cycles: np.ndarray, cycle_ps: float, fraction_ps: float, first_ps: int) -> Times:
    times, first = np.empty(len(cycles), np.int64), np.int64(cycles[0])
    for at in range(len(cycles)):
        times[at] = first_ps + int((cycles[at] - first) * cycle_ps + fraction_ps)
    return times


def _pll_reaches(khz: int) -> bool:
    """Tell whether the PLL can make this from the 12 MHz crystal, with its VCO at 750-1600 MHz and two dividers."""
    return any(
        khz * a * b % 12_000 == 0 and 750_000 <= khz * a * b <= 1_600_000 for a in range(1, 8) for b in range(1, 8)
    )
