"""What the simulator needs from a microcontroller. One subclass per family: `rp2` and `esp32`.

A family has `create(name, system, sys_hz) -> Mcu`. The board supplies the rest of MicroPython:
`machine` (Pin, mem32, freq, Timer, bitstream), `time`, `gc`, `uctypes`, `framebuf`, viper and so on.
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

    version: tuple[int, int, int]  # of MicroPython
    wires: Wires  # takes the pin changes
    clock: Clock = field(default_factory=Clock)
    memory: Memory = field(default_factory=Memory)
    violations: list[Violation] = field(default_factory=list)
    quick: bool = False  # whether the shortcuts of docs/contributing/simulator.md may be taken

    def report(self, rule: str, detail: str) -> None:
        """Note something that silicon would not forgive. Each distinct fault is kept once."""
        if not any((seen.rule, seen.detail) == (rule, detail) for seen in self.violations):
            self.violations.append(Violation(self.clock.now_ps / 1000, rule, detail))


class Mcu(ABC):
    """The board calls `run` up to the present before any other method, so those act at `system.clock.now_ps`.

    A family's own fake modules get the same by calling `system.clock.call()` first, and wait with
    `system.clock.sleep(ps)` or `system.clock.wait(condition)`.
    """

    platform: str  # sys.platform
    description: str  # sys.implementation._machine and os.uname().machine
    sys_hz: int
    heap_bytes: int  # free at boot
    ram: range  # the addresses that Python's buffers get
    gpios: Collection[int]
    pin_constants: Mapping[str, int]  # Pin.IN, Pin.OUT, Pin.PULL_UP and the rest
    pin_names: Mapping[str, int] = {}  # such as "LED"
    access_ps = 16_000  # what a register access from viper code takes
    watchdog_due_ps: int | None = None

    def __init__(self, name: str, system: System) -> None:
        self.name = name
        self.system = system

    @abstractmethod
    def run(self, until_ps: int) -> None:
        """Let the peripherals work, and give their pin changes to `system.wires` in order of time."""

    @abstractmethod
    def read(self, address: int, size: int) -> int:
        """A register of `size` bytes. Raises `BusError` where there is none; RAM never gets here."""

    @abstractmethod
    def write(self, address: int, size: int, value: int) -> None: ...

    @abstractmethod
    def pin_init(self, pin: int, mode: int | None, pull: int | None, value: int | None, **options: Any) -> None:
        """`Pin.init`. `pull` is -1 if it was not given; `options` are the other keywords, such as `alt`."""

    @abstractmethod
    def pin_write(self, pin: int, value: int) -> None: ...

    @abstractmethod
    def pin_read(self, pin: int) -> int: ...

    @abstractmethod
    def set_freq(self, hz: int) -> None:
        """`machine.freq(hz)`: sets `sys_hz` or raises ValueError."""

    @abstractmethod
    def set_asleep(self, asleep: bool) -> None:
        """Light sleep begins or ends. The peripherals' clocks stop, and pins stay as they are unless a pad says not."""

    @abstractmethod
    def modules(self, machine: ModuleType) -> dict[str, Any]:
        """The family's own fake modules by name; may also add to `machine`. Called at every (soft) boot."""

    @abstractmethod
    def soft_reset(self) -> None:
        """What the firmware does to peripherals. Afterwards the board frees every buffer."""

    @abstractmethod
    def resources(self) -> dict[str, Any]:
        """What is in use, for leak checks: equal before a driver starts and after it has gone."""

    @abstractmethod
    def starve_dma(self, ps: int) -> None:
        """Keep DMA off the bus for this long, from now."""

    def drain(self) -> None:  # noqa: B027
        """Hand over any pin changes that `run` held back to save time."""

    def start_wifi(self) -> None:  # noqa: B027
        """Claim what the radio's driver claims."""

    def collect(self) -> None:  # noqa: B027
        """Python has collected garbage: run the finalisers of dropped objects."""
