"""What the rp2 firmware does around the hardware."""

from types import ModuleType
from typing import Any

from ledwire_tools.sim.fakes import module
from ledwire_tools.sim.mcu import Mcu, System
from ledwire_tools.sim.rp2 import assembler, fake_pio, pio_registers
from ledwire_tools.sim.rp2.fake_dma import DmaFirmware
from ledwire_tools.sim.rp2.hardware import Hardware
from ledwire_tools.sim.rp2.pio_firmware import PioFirmware

_PSRAM = range(0x11000000, 0x11800000)


class Rp2(Hardware):
    def __init__(self, name: str, system: System, sys_hz: int | None) -> None:
        super().__init__(name, system, sys_hz)
        self.pio = PioFirmware(self)
        self.dma = DmaFirmware(self)
        self._sram_is_garbage = False

    def fill_sram(self, *, garbage: bool) -> None:
        """Act as a board with PSRAM whose on-chip heap is full: buffers that get an address from now on lie in PSRAM.

        The firmware collects garbage only once that is full too. With `garbage`, `gc.collect()` makes room on the chip.
        """
        self.system.memory.ram, self._sram_is_garbage = _PSRAM, garbage

    def modules(self, machine: ModuleType) -> dict[str, Any]:
        names = assembler.names(self.system.version) | fake_pio.classes(self.pio) | {"DMA": self.dma.dma_class()}
        return {"rp2": module("rp2", bootsel_button=lambda: 0, **names)}

    def soft_reset(self) -> None:
        for key in list(self.interrupts):
            self.watch(key, None)
        self.pio.soft_reset()
        self.dma.soft_reset()

    def collect(self) -> None:
        self.dma.collect()
        if self._sram_is_garbage:
            self.system.memory.ram, self._sram_is_garbage = self.ram, False

    def start_wifi(self) -> None:
        fake_pio.start_wifi(self.pio)
        self.dma.start_wifi()

    def resources(self) -> dict[str, Any]:
        blocks = range(self.chip["block_count"])
        enabled = [self.read(pio_registers.BASE + block * pio_registers.STRIDE) for block in blocks]
        channels = range(self.chip["channel_count"])
        return {
            "instruction_slots": [used.bit_count() for used in self.pio.used],
            "state_machines": [4 * block + sm for block in blocks for sm in range(4) if enabled[block] >> sm & 1],
            "dma_channels": sorted(self.dma.claimed),
            "dma_busy": [number for number in channels if self.chip["dma_busy"] >> number & 1],
        }


def create(name: str, system: System, sys_hz: int | None) -> Mcu:
    return Rp2(name, system, sys_hz)
