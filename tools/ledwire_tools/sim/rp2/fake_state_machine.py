"""`rp2.StateMachine`, which works through the simulated registers."""

from operator import index
from typing import Any

from ledwire_tools.sim.fakes import Irq
from ledwire_tools.sim.fakes.machine import pin_number
from ledwire_tools.sim.rp2 import gpio
from ledwire_tools.sim.rp2 import pio_registers as registers
from ledwire_tools.sim.rp2.assembler import asm_pio_encode
from ledwire_tools.sim.rp2.pio_firmware import PioFirmware

_XOR, _SET, _CLEAR = 0x1000, 0x2000, 0x3000
_SET_PINS, _SET_PINDIRS = 0xE000, 0xE080
_SIDE_EN = 1 << 30


class StateMachine:
    _firmware: PioFirmware
    _block: int
    _index: int
    _base: int
    _start = 0

    def __new__(cls, number: int, /, *arguments: Any, **options: Any) -> Any:
        machine = StateMachine.claim(cls._firmware, index(number))
        machine.__class__ = cls
        return machine

    def __init__(self, number: int, /, *arguments: Any, **options: Any) -> None:
        if arguments or options:
            self.init(*arguments, **options)

    @staticmethod
    def claim(firmware: PioFirmware, number: int) -> "StateMachine":
        if not 0 <= number < 4 * firmware.blocks:
            raise ValueError("invalid StateMachine")
        if number == firmware.wifi_machine:
            raise ValueError("StateMachine claimed by external resource")
        return firmware.machines.setdefault(number, StateMachine.make(firmware, number))

    @staticmethod
    def make(firmware: PioFirmware, number: int) -> "StateMachine":
        machine = object.__new__(StateMachine)
        machine._firmware, machine._block, machine._index = firmware, number // 4, number % 4
        machine._base = registers.BASE + machine._block * registers.STRIDE
        return machine

    def __repr__(self) -> str:
        return f"StateMachine({4 * self._block + self._index})"

    def fifo_address(self, for_writing: bool) -> int:
        return self._base + (registers.TXF if for_writing else registers.RXF) + 4 * self._index

    def init(
        self,
        prog: Any,
        freq: int = -1,
        *,
        in_base: Any = None,
        out_base: Any = None,
        set_base: Any = None,
        jmp_pin: Any = None,
        sideset_base: Any = None,
        in_shiftdir: int | None = None,
        out_shiftdir: int | None = None,
        push_thresh: int | None = None,
        pull_thresh: int | None = None,
    ) -> None:
        mcu = self._firmware.mcu
        mcu.system.clock.call()
        field = self._firmware.offset_field(prog, self._block)
        if prog[field] < 0:
            self._firmware.add_program(self._block, prog)
        divider = 256 if index(freq) < 0 else mcu.sys_hz * 256 // freq if freq else 1 << 24
        if not 256 <= divider <= 1 << 24:
            raise ValueError("freq out of range")

        execctrl, shiftctrl, *initial_states = prog[-5:]
        execctrl += (prog[field] << 12) + (prog[field] << 7)
        if jmp_pin is not None:
            execctrl |= pin_number(mcu, jmp_pin) << 24
        pinctrl = 0 if in_base is None else pin_number(mcu, in_base) << 15
        groups = []
        for base, states, (base_bit, count_bit) in zip(
            (out_base, set_base, sideset_base), initial_states, ((0, 20), (5, 26), (10, 29)), strict=True
        ):
            if base is not None:
                states = () if states is None else (states,) if isinstance(states, int) else states
                count = len(states) + (count_bit == 29 and bool(execctrl & _SIDE_EN))
                pinctrl |= pin_number(mcu, base) << base_bit | count << count_bit
                groups.append((pin_number(mcu, base), states))
        overrides = ((in_shiftdir, 18, 1), (out_shiftdir, 19, 1), (push_thresh, 20, 31), (pull_thresh, 25, 31))
        for value, bit, mask in overrides:
            if value is not None:  # Before 1.29, a threshold of 32 spills into the next field.
                shiftctrl = (
                    shiftctrl & ~(mask << bit) | (value & mask if mcu.system.version >= (1, 29) else value) << bit
                )

        self.reset(prog[field])
        self._store(registers.CLKDIV, divider << 8)
        self._store(registers.EXECCTRL, execctrl)
        self._store(registers.SHIFTCTRL, shiftctrl)
        for base, states in groups:
            for pin, state in enumerate(states, base):
                self._take_pin(pin % 32, state)
        self._store(registers.PINCTRL, pinctrl)

    def reset(self, start: int) -> None:
        """Do what the SDK's `pio_sm_init` does with the default settings."""
        mcu, self._start = self._firmware.mcu, start % 32
        mcu.store(self._base + _CLEAR, 1 << self._index)
        self._store(registers.CLKDIV, 1 << 16)
        self._store(registers.EXECCTRL, 31 << 12)
        self._store(registers.PINCTRL, 0)
        self._store(registers.SHIFTCTRL, 3 << 18)
        for _ in range(2):  # Changing the FIFO join empties the FIFOs.
            self._store(registers.SHIFTCTRL + _XOR, 1 << 31)
        mcu.store(self._base + registers.FDEBUG, 0x01010101 << self._index)
        mcu.store(self._base + _SET, 0x110 << self._index)
        self._store(registers.INSTR, self._start)

    def active(self, value: Any = None, /) -> bool:
        mcu = self._firmware.mcu
        mcu.system.clock.call()
        if value is not None:
            mcu.store(self._base + (_SET if value else _CLEAR), 1 << self._index)
        return bool(mcu.read(self._base) >> self._index & 1)

    def restart(self) -> None:
        self._firmware.mcu.system.clock.call()
        self._firmware.mcu.store(self._base + _SET, 0x10 << self._index)
        self._store(registers.INSTR, self._start)

    def exec(self, instruction: int | str, /) -> None:
        mcu = self._firmware.mcu
        mcu.system.clock.call()
        if isinstance(instruction, str):
            side_bits = mcu.read(self._address(registers.PINCTRL)) >> 29
            optional = bool(mcu.read(self._address(registers.EXECCTRL)) & _SIDE_EN)
            instruction = asm_pio_encode(instruction, side_bits, optional)
        self._store(registers.INSTR, instruction)

    def put(self, value: Any, shift: int = 0, /) -> None:
        mcu = self._firmware.mcu
        mcu.system.clock.call()
        if not isinstance(value, int) and memoryview(value).format not in "BHI":
            raise ValueError("unsupported buffer type")
        for word in [value] if isinstance(value, int) else memoryview(value):
            mcu.system.clock.wait(lambda: not self._flag(16))
            mcu.store(self.fifo_address(True), word << shift)

    def get(self, buffer: Any = None, shift: int = 0, /) -> Any:
        mcu = self._firmware.mcu
        mcu.system.clock.call()

        def take() -> int:
            mcu.system.clock.wait(lambda: not self._flag(8))
            return mcu.read(self.fifo_address(False)) >> shift

        if buffer is None:
            return take()
        view = memoryview(buffer)
        if view.format not in "bBhHiI":
            raise ValueError("unsupported buffer type")
        view = view.cast("B").cast(view.format.upper())  # type: ignore[call-overload]
        for position in range(len(view)):
            view[position] = take() % (1 << 8 * view.itemsize)
        return buffer

    def tx_fifo(self) -> int:
        self._firmware.mcu.system.clock.call()
        return self._firmware.mcu.read(self._base + registers.FLEVEL) >> 8 * self._index & 15

    def rx_fifo(self) -> int:
        self._firmware.mcu.system.clock.call()
        return self._firmware.mcu.read(self._base + registers.FLEVEL) >> 8 * self._index + 4 & 15

    def irq(self, handler: Any = None, trigger: int = 1, hard: bool = False) -> Irq:
        return self._firmware.irq(self, self._block, self._index, handler, trigger)

    def _flag(self, group: int) -> int:
        return self._firmware.mcu.read(self._base + registers.FSTAT) >> group + self._index & 1

    def _address(self, register: int) -> int:
        return self._base + registers.MACHINES + self._index * registers.MACHINE_STRIDE + register

    def _store(self, register: int, value: int) -> None:
        self._firmware.mcu.store(self._address(register), value)

    def _take_pin(self, pin: int, state: int) -> None:
        self._store(registers.PINCTRL, 1 << 26 | pin << 5)
        self._store(registers.INSTR, _SET_PINS | state & 1)
        self._store(registers.INSTR, _SET_PINDIRS | state >> 1)
        if pin in self._firmware.mcu.gpios:
            self._firmware.mcu.select(pin, gpio.FUNCTION_PIO0 + self._block)
