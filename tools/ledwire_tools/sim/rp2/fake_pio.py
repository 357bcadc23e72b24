"""`rp2.PIO`, and the state machine that the radio takes."""

import errno
from typing import Any

from ledwire_tools.sim.fakes import Irq, os_error
from ledwire_tools.sim.rp2 import pio_registers
from ledwire_tools.sim.rp2.fake_state_machine import StateMachine
from ledwire_tools.sim.rp2.pio_firmware import PioFirmware

# This stands in for the radio's SPI program. It has the same length, and also waits for data.
_WIFI_PROGRAM = (0x80A0, 0xA042, 0xA042, 0xA042, 0xA042, 0x0000)


def classes(firmware: PioFirmware) -> dict[str, Any]:
    bases = {"PIO": _WidePIO if len(firmware.mcu.gpios) > 32 else PIO, "StateMachine": StateMachine}
    return {name: type(name, (base,), {"_firmware": firmware}) for name, base in bases.items()}


def start_wifi(firmware: PioFirmware) -> None:
    """Claim the radio's state machine, as the SDK does: the lowest free one in a block with room for the program.

    From SDK 2.1, which came with MicroPython 1.25, the search goes from the highest block down. Older versions go up
    from block 1 to the first that has room, and give up if that block has no free machine.
    """
    if firmware.wifi_machine is not None:
        return
    searches = firmware.mcu.system.version >= (1, 25)
    order = reversed(range(firmware.blocks)) if searches else (*range(1, firmware.blocks), 0)
    blocks = [block for block in order if firmware.room(block, len(_WIFI_PROGRAM)) is not None]
    for block in blocks if searches else blocks[:1]:
        for number in range(4 * block, 4 * block + 4):
            if number not in firmware.machines:
                firmware.wifi_machine = number
                machine = StateMachine.make(firmware, number)
                machine.reset(firmware.load(block, list(_WIFI_PROGRAM)))
                machine.active(1)
                return
    raise os_error(errno.EPERM)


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
        machine = StateMachine.claim(self._firmware, 4 * self._block + index)
        if arguments or options:
            machine.init(*arguments, **options)
        return machine

    def irq(self, handler: Any = None, trigger: int = 0xF00, hard: bool = False) -> Irq:
        return self._firmware.irq(self, self._block, None, handler, trigger)


class _WidePIO(PIO):
    """`rp2.PIO` in firmware for 48 GPIOs."""

    def gpio_base(self, base: int, /) -> None:
        if base not in (0, 16):
            raise ValueError("invalid GPIO base")
        if self._firmware.used[self._block]:
            raise os_error(errno.EINVAL)
        address = pio_registers.BASE + self._block * pio_registers.STRIDE + pio_registers.GPIOBASE
        self._firmware.mcu.store(address, base)
