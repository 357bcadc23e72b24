"""The `machine` module, on top of any `Mcu`."""

from collections.abc import Callable
from operator import index
from types import ModuleType
from typing import Any

import numpy as np

from ledwire_tools.models.base import Times
from ledwire_tools.sim.clock import MS, US
from ledwire_tools.sim.fakes import Irq, module
from ledwire_tools.sim.fakes.inputs import EDGES, Inputs
from ledwire_tools.sim.mcu import Mcu
from ledwire_tools.sim.memory import BusError, byte_view

_SECOND = 1000 * MS


def load(mcu: Mcu, address: int, size: int) -> int:
    """Read from RAM or a register, as the CPU does."""
    if region := mcu.system.memory.find(address, size):
        return int.from_bytes(region.view[address - region.start :][:size], "little")
    mcu.system.clock.busy(mcu.access_ps)
    return mcu.read(address, size)


def store(mcu: Mcu, address: int, size: int, value: int) -> None:
    value &= (1 << 8 * size) - 1
    if region := mcu.system.memory.find(address, size):
        if region.freed or region.view.readonly:
            raise BusError(f"write to a {'freed' if region.freed else 'read-only'} buffer at {address:#010x}")
        region.view[address - region.start :][:size] = value.to_bytes(size, "little")
    else:
        mcu.system.clock.busy(mcu.access_ps)
        mcu.write(address, size, value)


def pin_number(mcu: Mcu, pin: Any) -> int:
    if isinstance(pin, Pin):
        return pin._number
    if isinstance(pin, str) and pin not in mcu.pin_names:
        raise ValueError(f'unknown named pin "{pin}"')
    number = mcu.pin_names[pin] if isinstance(pin, str) else pin
    if not isinstance(number, int) or number not in mcu.gpios:
        raise ValueError("invalid pin")
    return number


class _Mem:
    def __init__(self, mcu: Mcu, size: int) -> None:
        self._mcu, self._size = mcu, size

    def __getitem__(self, address: int) -> int:
        mcu, address = self._mcu, self._checked(address)
        if mcu.system.memory.find(address, self._size):
            mcu.system.clock.poll()
            value = load(mcu, address, self._size)
        else:
            mcu.system.clock.poll(mcu.access_ps)  # One step for the call and the access halves the cost of polling.
            value = mcu.read(address, self._size)
        return value - (value >> 31 << 32)  # The firmware returns a 32-bit word as a signed integer.

    def __setitem__(self, address: int, value: int) -> None:
        self._mcu.system.clock.call()
        store(self._mcu, self._checked(address), self._size, index(value))

    def _checked(self, address: int) -> int:
        address = index(address) & 0xFFFFFFFF
        if address % self._size:
            raise ValueError(f"address {address:08x} is not aligned to {self._size} bytes")
        return address


class Pin:
    _mcu: Mcu
    _inputs: Inputs

    def __init__(self, pin: Any, /, *arguments: Any, **options: Any) -> None:
        self._number = pin_number(self._mcu, pin)
        if arguments or options:
            self.init(*arguments, **options)

    def __repr__(self) -> str:
        return f"Pin(GPIO{self._number})" if self._mcu.platform == "rp2" else f"Pin({self._number})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pin) and other._number == self._number

    def __hash__(self) -> int:
        return self._number

    def init(self, mode: int | None = None, pull: int | None = -1, *, value: Any = None, **options: Any) -> None:
        self._mcu.system.clock.call()
        self._inputs.configure(self._number, mode, pull, None if value is None else int(bool(value)), **options)

    def value(self, *level: Any) -> int | None:
        if not level:
            self._mcu.system.clock.poll()
            return self._mcu.pin_read(self._number)
        self._mcu.system.clock.call()
        self._inputs.write(self._number, int(bool(*level)))
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(not self.value())

    def irq(self, *arguments: Any, **options: Any) -> Irq:
        clock, irqs = self._mcu.system.clock, self._inputs.irqs
        clock.call()
        irq = irqs.setdefault(self._number, Irq(clock, self, None, 0))
        if arguments or options:
            names = ("handler", "trigger", "hard" if self._mcu.platform == "rp2" else "wake")
            if len(arguments) > len(names) or options.keys() - names[len(arguments) :]:
                raise TypeError("extra keyword arguments given")
            options |= zip(names, arguments, strict=False)
            irq.handler = options.get("handler")
            irq.mask = options.get("trigger", sum(EDGES[self._mcu.platform].values()))
            if irq.handler and self._number not in self._inputs.pins:
                self._inputs.watch_output(self._number)
        return irq


class Timer:
    ONE_SHOT, PERIODIC = 0, 1
    _mcu: Mcu
    _running: dict[object, object]  # Each running timer has a token here, which a restart replaces.

    def __init__(self, number: int = -1, /, **options: Any) -> None:
        if number not in ((-1,) if self._mcu.platform == "rp2" else range(-1, 2 if self._mcu.name == "esp32c3" else 4)):
            raise ValueError("Timer doesn't exist")
        self._key = self if self._mcu.platform == "rp2" else number % 4
        if options:
            self.init(**options)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        callback: Callable[["Timer"], object] | None = None,
        period: int = 0xFFFFFFFF,
        tick_hz: int = 1000,
        freq: float | None = None,
        hard: bool | None = None,
    ) -> None:
        if hard is not None and self._mcu.system.version < (1, 26):
            raise TypeError("extra keyword arguments given")
        clock = self._mcu.system.clock
        period_ps = max(round(_SECOND / freq) if freq else period * _SECOND // tick_hz, US)
        start = self._running[self._key] = object()
        waiting = False

        def call_back() -> None:
            nonlocal waiting
            waiting = False
            if self._running.get(self._key) is start:
                if mode != self.PERIODIC:
                    self.deinit()
                if callback:
                    callback(self)

        def expire() -> None:
            nonlocal waiting
            if self._running.get(self._key) is start:
                if not waiting:
                    waiting = True
                    clock.schedule(call_back)
                if mode == self.PERIODIC:
                    clock.at(clock.now_ps + period_ps, expire)

        clock.at(clock.now_ps + period_ps, expire)

    def deinit(self) -> None:
        self._running.pop(self._key, None)


def _pulse(mcu: Mcu, pin: int, lengths_ps: Times) -> None:
    """Send pulses, each given as a high and a low time.

    In quick mode, the rest go to the wires in one piece once the pin has been seen to follow the first.
    """
    clock, wires = mcu.system.clock, mcu.system.wires
    for done, pulse in enumerate(lengths_ps, 1):
        seen = []
        for level, length_ps in zip((1, 0), pulse.tolist(), strict=True):
            mcu.pin_write(pin, level)
            clock.busy(length_ps)
            if mcu.system.quick and done == 1:
                mcu.drain()
                seen.append(wires.levels >> pin & 1)
        if seen == [1, 0]:
            edges = clock.now_ps + np.append(0, lengths_ps[1:].cumsum())
            with wires.overlaid(
                clock.now_ps, edges[:-1], np.resize(np.array([1 << pin, 0], np.uint64), len(edges) - 1)
            ):
                try:
                    clock.busy(int(edges[-1]) - clock.now_ps)
                finally:
                    mcu.drain()
                    wires.flush(clock.now_ps)
            return


def create(mcu: Mcu, timers: dict[object, object], inputs: Inputs | None = None) -> ModuleType:
    """Return `machine`. Emptying the dict `timers` stops all of its timers."""
    clock, inputs = mcu.system.clock, inputs or Inputs(mcu)

    def freq(hz: int | None = None, peripheral_hz: int | None = None, /) -> int | None:
        if hz is None:
            return mcu.sys_hz
        clock.call()
        before_hz = mcu.sys_hz
        mcu.set_freq(index(hz))
        clock.cost_scale *= before_hz / mcu.sys_hz
        return None

    def disable_irq() -> int:
        state, clock.irq_enabled = int(not clock.irq_enabled), False
        return state

    def enable_irq(state: int, /) -> None:
        clock.irq_enabled = not state

    def bitstream(pin: Any, encoding: int, timing: Any, data: Any, /) -> None:
        number = pin_number(mcu, pin)
        if encoding != 0:
            raise ValueError("encoding")
        high_0, low_0, high_1, low_1 = timing
        clock.call()
        bits = np.unpackbits(np.frombuffer(byte_view(data), np.uint8))
        _pulse(mcu, number, 1000 * np.array([(high_0, low_0), (high_1, low_1)], np.int64)[bits])

    aliases = {"high": Pin.on, "low": Pin.off} if mcu.platform == "rp2" else {}
    return module(
        "machine",
        Pin=type(
            "Pin", (Pin,), {"_mcu": mcu, "_inputs": inputs, **mcu.pin_constants, **EDGES[mcu.platform], **aliases}
        ),
        Timer=type("Timer", (Timer,), {"_mcu": mcu, "_running": timers}),
        mem8=_Mem(mcu, 1),
        mem16=_Mem(mcu, 2),
        mem32=_Mem(mcu, 4),
        freq=freq,
        disable_irq=disable_irq,
        enable_irq=enable_irq,
        bitstream=bitstream,
        idle=lambda: clock.sleep(50 * US),
        unique_id=lambda: bytes(range(8)),
    )
