"""What the simulator needs from a microcontroller. Each family, `rp2` and `esp32`, has one subclass.

A family has `create(name, system, sys_hz) -> Mcu`. The board supplies the rest of MicroPython: `machine` (Pin, mem32,
freq, Timer, bitstream), `time`, `gc`, `uctypes`, `framebuf`, viper and so on.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

from ledwire_tools.models.base import Violation
from ledwire_tools.sim.clock import Clock
from ledwire_tools.sim.memory import Memory
from ledwire_tools.sim.wires import Wires


@dataclass
class System:
    """The parts of a board that every family shares."""

    version: tuple[int, int, int]  # This is MicroPython's version.
    wires: Wires
    clock: Clock = field(default_factory=Clock)
    memory: Memory = field(default_factory=Memory)
    violations: list[Violation] = field(default_factory=list)
    quick: bool = False  # If True, the simulator takes the shortcuts of docs/contributing/simulator.md.

    def report(self, rule: str, detail: str) -> None:
        """Record a mistake that real hardware would not tolerate. Each distinct one is kept once."""
        if not any((seen.rule, seen.detail) == (rule, detail) for seen in self.violations):
            self.violations.append(Violation(self.clock.now_ps / 1000, rule, detail))


class Mcu(ABC):
    """The board calls `run` up to the present before any other method, so those act at `system.clock.now_ps`.

    A family's own fake modules get the same by calling `system.clock.call()` first, and wait with
    `system.clock.sleep(ps)` or `system.clock.wait(condition)`.
    """

    platform: str  # This becomes sys.platform.
    description: str  # This becomes sys.implementation._machine and os.uname().machine.
    sys_hz: int
    heap_bytes: int  # This much is free at boot.
    ram: range  # Python's buffers get these addresses.
    gpios: Collection[int]
    pin_constants: Mapping[str, int]  # These are Pin.IN, Pin.OUT, Pin.PULL_UP and the rest.
    pin_names: Mapping[str, int] = {}  # An example is "LED".
    access_ps = 16_000  # A register access from viper code takes this long.
    watchdog_due_ps: int | None = None

    def __init__(self, name: str, system: System) -> None:
        self.name = name
        self.system = system

    @abstractmethod
    def run(self, until_ps: int) -> None:
        """Let the peripherals work, and give their pin changes to `system.wires` in order of time."""

    @abstractmethod
    def read(self, address: int, size: int) -> int:
        """Read a register of `size` bytes, or raise `BusError` if there is none. RAM accesses never get here."""

    @abstractmethod
    def write(self, address: int, size: int, value: int) -> None: ...

    @abstractmethod
    def pin_init(self, pin: int, mode: int | None, pull: int | None, value: int | None, **options: Any) -> None:
        """Carry out `Pin.init`. `pull` is -1 if it was not given, and `options` are other keywords, such as `alt`."""

    @abstractmethod
    def pin_write(self, pin: int, value: int) -> None: ...

    @abstractmethod
    def pin_read(self, pin: int) -> int: ...

    @abstractmethod
    def set_freq(self, hz: int) -> None:
        """Carry out `machine.freq(hz)`: set `sys_hz`, or raise ValueError."""

    @abstractmethod
    def set_asleep(self, asleep: bool) -> None:
        """Begin or end light sleep. The peripherals' clocks stop, and a pin changes only if its pad is set to."""

    @abstractmethod
    def modules(self, machine: ModuleType) -> dict[str, Any]:
        """Return the family's own fake modules by name, and perhaps add to `machine`. Every boot calls it."""

    @abstractmethod
    def soft_reset(self) -> None:
        """Do to the peripherals what the firmware does at a soft reset. The board then frees every buffer."""

    @abstractmethod
    def resources(self) -> dict[str, Any]:
        """Return what is in use. A driver has leaked if this differs before its start and after its end."""

    @abstractmethod
    def starve_dma(self, ps: int) -> None:
        """Keep DMA off the bus for this long, from now."""

    def drain(self) -> None:  # noqa: B027
        """Hand over any pin changes that `run` held back to save time."""

    def start_wifi(self) -> None:  # noqa: B027
        """Claim the hardware and memory that the radio's driver claims."""

    def collect(self) -> None:  # noqa: B027
        """Run the finalisers of dropped objects, after Python has collected garbage."""
