"""The firmware's book-keeping of instruction memory, state machines and their interrupts."""

import errno
from typing import Any

from ledwire_tools.sim.fakes import Irq, os_error
from ledwire_tools.sim.rp2 import assembler
from ledwire_tools.sim.rp2 import pio_registers as registers
from ledwire_tools.sim.rp2.hardware import Hardware

_CLEAR = 0x3000


class PioFirmware:
    def __init__(self, mcu: Hardware) -> None:
        self.mcu = mcu
        self.blocks = 3 if mcu.rp2350 else 2
        self.used = [0] * self.blocks  # Bit n is set if instruction slot n is taken.
        self.machines: dict[int, Any] = {}  # This holds each `StateMachine` that Python has claimed.
        self._used_by_python = [0] * self.blocks
        self.wifi_machine: int | None = None
        self._irqs: dict[tuple[int, int | None], Irq] = {}

    def offset_field(self, program: Any, block: int) -> int:
        """Return the index of a block's load offset in a program's list.

        Before 1.26 a program has no field for PIO2, and the firmware uses EXECCTRL's field for it.
        """
        fields = 6 + assembler.offset_fields(self.mcu.system.version)
        if not isinstance(program, list | tuple):
            raise TypeError(f"object '{type(program).__name__}' isn't a tuple or list")
        if len(program) != fields:
            raise ValueError(f"requested length {fields} but object has length {len(program)}")
        return 1 + block

    def add_program(self, block: int, program: Any) -> None:
        field = self.offset_field(program, block)
        code = memoryview(program[0]).cast("B").cast("H").tolist()
        program[field] = self.load(block, code)
        self._used_by_python[block] |= (1 << len(code)) - 1 << program[field]

    def remove_program(self, block: int, program: Any) -> None:
        slots = -1
        if program is not None:
            field = self.offset_field(program, block)
            if program[field] < 0:
                raise ValueError("prog not in instruction memory")
            slots = (1 << memoryview(program[0]).nbytes // 2) - 1 << program[field] % 32
            program[field] = -1
        self.used[block] &= ~slots
        self._used_by_python[block] &= ~slots

    def irq(self, parent: Any, block: int, machine: int | None, handler: Any, trigger: int) -> Irq:
        irq = self._irqs[block, machine] = Irq(self.mcu.system.clock, parent, handler, trigger)
        wanted = any(each.handler for each in self._irqs.values())
        self.mcu.watch(self, self._look_for_interrupts if wanted else None)
        return irq

    def soft_reset(self) -> None:
        for number in self.machines:
            self.mcu.write(registers.BASE + (number >> 2) * registers.STRIDE + _CLEAR, 4, 1 << number % 4)
        self.machines, self._irqs = {}, {}
        self.used = [used & ~ours for used, ours in zip(self.used, self._used_by_python, strict=True)]
        self._used_by_python = [0] * self.blocks

    def room(self, block: int, length: int) -> int | None:
        offsets = range(32 - length, -1, -1)
        return next((offset for offset in offsets if not self.used[block] >> offset & (1 << length) - 1), None)

    def load(self, block: int, code: list[int]) -> int:
        offset = self.room(block, len(code))
        if offset is None:
            raise os_error(errno.ENOMEM)
        for slot, word in enumerate(code, offset):
            address = registers.BASE + block * registers.STRIDE + registers.INSTR_MEM + 4 * slot
            self.mcu.write(address, 4, word if word >> 13 else word + offset)  # A jump's target moves with the program.
        self.used[block] |= (1 << len(code)) - 1 << offset
        return offset

    def _look_for_interrupts(self) -> None:
        for (block, machine), irq in self._irqs.items():
            address = registers.BASE + block * registers.STRIDE + registers.IRQ
            flags = self.mcu.read(address) & (irq.mask >> 8 if machine is None else 1 << machine)
            if flags and irq.handler:
                self.mcu.write(address, 4, flags)
                irq.fire(flags << 8 if machine is None else 1)
