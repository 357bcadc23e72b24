"""Two ways to run PIO and DMA beside rp2040py's CPU.

rp2040py's own loop gives PIO one step per CPU instruction and none while the CPU sleeps, which stretches
waveforms. Both engines here give it every 8 ns clock.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from rp2040py.execute_batch import execute_batch
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.irq import IRQ

from ledwire_tools.models.base import Violation
from ledwire_tools.sim.mcu import System
from ledwire_tools.sim.memory import BusError
from ledwire_tools.sim.wires import Wires

_CYCLE_NS = 8
_AUTOPULL = 1 << 17
_PIO = (0x50200000, 0x50300000)
_DMA, _IO_BANK, _PADS, _SIO = 0x50000000, 0x40014000, 0x4001C000, 0xD0000000
_HIGH = (GPIOPinState.HIGH, GPIOPinState.INPUT_PULL_UP)


class _Engine:
    def __init__(self, simulator: Any) -> None:
        self._simulator = simulator
        self._mcu = simulator.rp2040
        self._clock = self._mcu.clock
        self._alarm = self._clock.create_alarm(self._leave_batch)
        # The CPU looks these up at every bus access. Finding them ready bound saves it a third of its time.
        for name in (f"{way}_uint{bits}" for way in ("read", "write") for bits in (8, 16, 32)):
            setattr(self._mcu, name, getattr(self._mcu, name))

    def run(self, until_ns: float) -> None:
        """Run towards that time. May return early."""
        self._alarm.schedule(until_ns - self._clock.nanos)
        self._simulator.stopped = False
        execute_batch(self._simulator, 1)
        self._alarm.cancel()

    def drain(self) -> None:
        """Hand every pin change so far to the wires."""

    def _leave_batch(self) -> None:
        self._simulator.stopped = True

    def _intercept(self, base: int, read: Callable[[int], int], write: Callable[[int, int, int], None]) -> None:
        self._mcu.peripherals[base >> 12] = _Peripheral(read, write)


class _Peripheral:
    def __init__(self, read: Callable[[int], int], write: Callable[[int, int, int], None]) -> None:
        self.read_uint32, self.write_uint32_atomic = read, write


class Stepped(_Engine):
    """rp2040py's PIO and DMA, which owe nothing to the simulator's. Slow while any state machine is enabled."""

    def __init__(self, simulator: Any, wires: Wires) -> None:
        super().__init__(simulator)
        self._wires = wires
        self._levels = self._changed_ns = 0
        for pin in self._mcu.gpio:
            pin.add_listener(partial(self._on_pin, 1 << pin.index))
        for base, pio in zip(_PIO, self._mcu.pio, strict=True):
            self._intercept(base, pio.read_uint32, partial(self._on_pio_write, pio))

    def run(self, until_ns: float) -> None:
        if all(pio.stopped for pio in self._mcu.pio):
            super().run(until_ns)
        else:
            self._step(until_ns)

    def drain(self) -> None:
        self._wires.change(round(self._changed_ns * 1000), self._levels)

    def _on_pio_write(self, pio: Any, offset: int, value: int, alias: int) -> None:
        pio.write_uint32_atomic(offset, value, alias)
        pio.check_changed_pins()
        if not pio.stopped:
            self._leave_batch()

    def _on_pin(self, bit: int, state: GPIOPinState, _before: GPIOPinState) -> None:
        now = self._clock.nanos
        if now != self._changed_ns:  # pins that change in one cycle make one entry
            self.drain()
            self._changed_ns = now
        self._levels = self._levels | bit if state in _HIGH else self._levels & ~bit

    def _step(self, until_ns: float) -> None:
        core, clock, tick = self._mcu.core, self._clock, self._clock.tick
        pio0, pio1 = self._mcu.pio
        peekers = [
            machine
            for pio in self._mcu.pio
            if any(map(_peeks_at_osr, pio.instructions))
            for machine in pio.machines
            if machine.shift_ctrl & _AUTOPULL
        ]
        for _ in range(1000):
            for _ in range(1 if core.waiting else core.execute_instruction()):
                tick(_CYCLE_NS)
                for machine in peekers:
                    _autopull(machine)
                pio0.advance(1)
                pio1.advance(1)
                pio0.check_changed_pins()  # an `out` that ends a stall would otherwise show late
                pio1.check_changed_pins()
            if clock.nanos >= until_ns:
                return


def _peeks_at_osr(opcode: int) -> bool:
    """True for `jmp !osre`, `in osr` and `mov ..., osr`."""
    return opcode & 0xE0E0 in (0x00E0, 0x40E0) or opcode & 0xE007 == 0xA007


def _autopull(machine: Any) -> None:
    """Refill an empty OSR before it is peeked at, as silicon would have by then."""
    empty = machine.output_shift_count >= (machine.shift_ctrl >> 25 & 31 or 32)
    if empty and not machine.tx_fifo.empty and _peeks_at_osr(machine.pio.instructions[machine.pc]):
        machine.output_shift_reg = machine.tx_fifo.pull()
        machine.output_shift_count = 0
        machine.rp2040.dma.set_dreq(machine.dreq_tx)


class Compiled(_Engine):
    """The simulator's PIO, DMA and GPIO. They catch up with the CPU at each register access, and every 20 us."""

    _CATCH_UP_NS = 20_000

    def __init__(self, simulator: Any, wires: Wires, faults: list[Violation]) -> None:
        from ledwire_tools.sim.rp2.port import Rp2

        super().__init__(simulator)
        system = System((1, 25, 0), wires, violations=faults)
        system.memory.map(0x20000000, self._mcu.sram)
        system.memory.map(0x10000000, self._mcu.flash)
        self._rp2 = Rp2("rp2040", system, None)
        self._pacer = self._clock.create_alarm(self._pace)
        self._pacing = False
        for base in (*_PIO, _DMA):
            self._intercept(base, partial(self._read, base), partial(self._write, base))
        for base, ours in ((_IO_BANK, range(0xF0)), (_PADS, range(4, 0x7C))):
            self._share(base, ours)
        sio, read, write = self._mcu.sio, self._mcu.sio.read_uint32, self._mcu.sio.write_uint32
        pins = {0x04, *range(0x10, 0x30, 4)}
        sio.read_uint32 = lambda offset: self._read(_SIO, offset) if offset in pins else read(offset)
        sio.write_uint32 = lambda at, value: self._write(_SIO, at, value, 0) if at in pins else write(at, value)

    def drain(self) -> None:
        self._catch_up()
        self._rp2.drain()

    def _share(self, base: int, ours: range) -> None:
        theirs = self._mcu.peripherals[base >> 12]
        self._intercept(
            base,
            lambda at: self._read(base, at) if at & 0xFFF in ours else theirs.read_uint32(at),
            lambda at, *rest: self._write(base, at, *rest) if at in ours else theirs.write_uint32_atomic(at, *rest),
        )

    def _catch_up(self) -> None:
        now = self._rp2.system.clock.now_ps = round(self._clock.nanos * 1000)
        self._rp2.run(now)

    def _read(self, base: int, offset: int) -> int:
        self._catch_up()
        try:
            return self._rp2.read(base + offset)
        except BusError as error:
            self._rp2.system.report("bus-error", str(error))
            return 0

    def _write(self, base: int, offset: int, value: int, alias: int) -> None:
        self._catch_up()
        try:
            self._rp2.write(base + (alias << 12) + offset, 4, value)
        except BusError as error:
            self._rp2.system.report("bus-error", str(error))
        if base >= _DMA and base != _SIO:
            self._raise_interrupts()
            if not self._pacing:
                self._pacing = True
                self._pacer.schedule(self._CATCH_UP_NS)

    def _pace(self) -> None:
        self._catch_up()
        self._raise_interrupts()
        chip = self._rp2.chip
        self._pacing = bool(chip["dma_busy"] or chip["awake_count"])
        if self._pacing:
            self._pacer.schedule(self._CATCH_UP_NS)

    def _raise_interrupts(self) -> None:
        for irq, status in (
            (IRQ.PIO0_IRQ0, _PIO[0] + 0x134),
            (IRQ.PIO1_IRQ0, _PIO[1] + 0x134),
            (IRQ.DMA_IRQ0, _DMA + 0x40C),
        ):
            self._mcu.set_interrupt(irq, self._rp2.read(status) != 0)
