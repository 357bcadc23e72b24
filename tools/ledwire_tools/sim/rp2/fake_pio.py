"""`rp2.PIO`, and the firmware's book-keeping of instruction memory and state machines."""

import errno
from typing import TYPE_CHECKING, Any

from ledwire_tools.sim.fakes import Irq, os_error
from ledwire_tools.sim.rp2 import assembler
from ledwire_tools.sim.rp2 import pio_registers as registers
from ledwire_tools.sim.rp2.fake_state_machine import StateMachine

if TYPE_CHECKING:
    from ledwire_tools.sim.rp2.port import Rp2

_CLEAR = 0x3000
# Stands in for the radio's SPI program: as long, and likewise waiting for data.
_WIFI_PROGRAM = (0x80A0, 0xA042, 0xA042, 0xA042, 0xA042, 0x0000)


class PioFirmware:
    def __init__(self, mcu: "Rp2") -> None:
        self.mcu = mcu
        self.blocks = 3 if mcu.rp2350 else 2
        self.used = [0] * self.blocks  # bit n: instruction n is taken
        self.machines: dict[int, StateMachine] = {}  # those that Python has claimed
        self._used_by_python = [0] * self.blocks
        self._wifi_machine: int | None = None
        self._irqs: dict[tuple[int, int | None], Irq] = {}

    def classes(self) -> dict[str, Any]:
        return {
            "PIO": type("PIO", (PIO,), {"_firmware": self}),
            "StateMachine": type("StateMachine", (StateMachine,), {"_firmware": self}),
        }

    def claim(self, number: int) -> StateMachine:
        if not 0 <= number < 4 * self.blocks:
            raise ValueError("invalid StateMachine")
        if number == self._wifi_machine:
            raise ValueError("StateMachine claimed by external resource")
        return self.machines.get(number) or self.machines.setdefault(number, StateMachine.make(self, number))

    def offset_field(self, program: Any, block: int) -> int:
        """Before 1.26 a program has no field for PIO2, and the firmware takes EXECCTRL's for it."""
        fields = 6 + assembler.offset_fields(self.mcu.system.version)
        if not isinstance(program, list | tuple):
            raise TypeError(f"object '{type(program).__name__}' isn't a tuple or list")
        if len(program) != fields:
            raise ValueError(f"requested length {fields} but object has length {len(program)}")
        return 1 + block

    def add_program(self, block: int, program: Any) -> None:
        field = self.offset_field(program, block)
        code = memoryview(program[0]).cast("B").cast("H").tolist()
        program[field] = self._load(block, code)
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

    def start_wifi(self) -> None:
        """The SDK takes the first machine that nobody has claimed, in the highest block that has room."""
        if self._wifi_machine is not None:
            return
        for block in reversed(range(self.blocks)):
            free = [number for number in range(4 * block, 4 * block + 4) if number not in self.machines]
            if free and self._room(block, len(_WIFI_PROGRAM)) is not None:
                self._wifi_machine = free[0]
                machine = StateMachine.make(self, free[0])
                machine.reset(self._load(block, list(_WIFI_PROGRAM)))
                machine.active(1)
                return
        raise os_error(errno.EPERM)

    def _room(self, block: int, length: int) -> int | None:
        offsets = range(32 - length, -1, -1)
        return next((offset for offset in offsets if not self.used[block] >> offset & (1 << length) - 1), None)

    def _load(self, block: int, code: list[int]) -> int:
        offset = self._room(block, len(code))
        if offset is None:
            raise os_error(errno.ENOMEM)
        for slot, word in enumerate(code, offset):
            address = registers.BASE + block * registers.STRIDE + registers.INSTR_MEM + 4 * slot
            self.mcu.write(address, 4, word if word >> 13 else word + offset)  # jumps move with the program
        self.used[block] |= (1 << len(code)) - 1 << offset
        return offset

    def _look_for_interrupts(self) -> None:
        for (block, machine), irq in self._irqs.items():
            address = registers.BASE + block * registers.STRIDE + registers.IRQ
            flags = self.mcu.read(address) & (irq.mask >> 8 if machine is None else 1 << machine)
            if flags and irq.handler:
                self.mcu.write(address, 4, flags)
                irq.fire(flags << 8 if machine is None else 1)


class PIO:
    IN_LOW, IN_HIGH, OUT_LOW, OUT_HIGH = range(4)
    SHIFT_LEFT, SHIFT_RIGHT = range(2)
    JOIN_NONE, JOIN_TX, JOIN_RX = range(3)
    IRQ_SM0, IRQ_SM1, IRQ_SM2, IRQ_SM3 = 0x100, 0x200, 0x400, 0x800
    _firmware: PioFirmware

    def __init__(self, block: int, /) -> None:
        if not 0 <= block < self._firmware.blocks:
            raise ValueError("invalid PIO")
        self._block = block

    def __repr__(self) -> str:
        return f"PIO({self._block})"

    def add_program(self, program: Any, /) -> None:
        self._firmware.mcu.system.clock.call()
        self._firmware.add_program(self._block, program)

    def remove_program(self, program: Any = None, /) -> None:
        self._firmware.remove_program(self._block, program)

    def state_machine(self, index: int, /, *arguments: Any, **options: Any) -> StateMachine:
        if not 0 <= index < 4:
            raise ValueError("invalid StateMachine")
        machine = self._firmware.claim(4 * self._block + index)
        if arguments or options:
            machine.init(*arguments, **options)
        return machine

    def irq(self, handler: Any = None, trigger: int = 0xF00, hard: bool = False) -> Irq:
        return self._firmware.irq(self, self._block, None, handler, trigger)
