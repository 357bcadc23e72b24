"""An RP2350B's pins from 32 up. A PIO block reaches them once its GPIOBASE is 16, and then loses those below 16.

That would upset any other program in the block, so such a display takes an empty one. A machine's registers count
pins from GPIOBASE.
"""

from machine import Pin, mem32
from micropython import const
from rp2 import PIO

from ledwire.port import GPIO_CTRL
from ledwire.port.rp2 import Hardware, holders

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

HIGH_BASE = const(16)
_GPIOBASE_REGISTER = const(0x168)
_FIRST_PIO_FUNCTION = const(6)
_INSTR_REGISTER = const(0xD8)  # PINCTRL follows it


def claim_high(hardware: "Any", claim: "Callable[[], object]") -> None:
    """Call `claim`, which takes a block for `hardware`, with all blocks in use reserved. Then move its base."""
    reserved = []
    for block in range(3):
        if not _reset_base(block):
            placeholder = Hardware()
            placeholder.block, placeholder.spanned = block, -1
            reserved.append(placeholder)
    try:
        holders.extend(reserved)
        claim()
    except OSError as error:
        raise OSError("%s. Pins from 32 up need a block that holds no other program" % error)
    finally:
        holders[:] = [each for each in holders if each not in reserved]
    close = hardware.close

    def close_and_reset() -> None:
        close()
        _reset_base(hardware.block)

    hardware.close = close_and_reset
    mem32[hardware.register(_GPIOBASE_REGISTER)] = HIGH_BASE


def _reset_base(block: int) -> bool:
    """Set GPIOBASE to 0 if the block holds no program, and tell whether that is so."""
    pio: Any = PIO(block)  # only firmware for 48 GPIOs has `gpio_base`
    try:
        # The firmware refuses this if the block holds a program.
        pio.gpio_base(mem32[0x50200000 + (block << 20) + _GPIOBASE_REGISTER])
    except OSError:
        return False
    # Pins that a soft reset left on the block would jump with its base. As plain outputs they keep their levels.
    for pin in range(48):
        if mem32[GPIO_CTRL + 8 * pin] & 31 == _FIRST_PIO_FUNCTION + block:
            Pin(pin, Pin.OUT, value=mem32[GPIO_CTRL + 8 * pin - 4] >> 17 & 1)  # GPIO_STATUS has the pad's level
    pio.gpio_base(0)
    return True


def connect_high(hardware: "Any", pin: int, level: int = 0, inverted: bool = False, mark: int = 0) -> None:
    """Do what `connect` does, for a block whose base has moved."""
    instruction = hardware.register(_INSTR_REGISTER, hardware.machines[0])
    mem32[instruction + 4] = 1 << 26 | pin - HIGH_BASE << 5
    mem32[instruction] = 0xE000 | level  # set pins
    mem32[instruction] = 0xE081  # set pindirs, 1
    Pin(pin, Pin.OUT, value=level ^ inverted)
    mem32[GPIO_CTRL + 8 * pin] = _FIRST_PIO_FUNCTION + hardware.block | inverted << 12 | mark
