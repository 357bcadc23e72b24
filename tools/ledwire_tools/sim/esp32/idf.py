"""What the firmware's drivers share: the hardware, and their ways of failing."""

from typing import Any

from ledwire_tools.sim.esp32.chips import Chip
from ledwire_tools.sim.esp32.fake_timer import TimerGroup
from ledwire_tools.sim.esp32.gdma import AudioUnit, Gdma
from ledwire_tools.sim.esp32.gpio import Gpio
from ledwire_tools.sim.esp32.heap import Heap
from ledwire_tools.sim.esp32.i2s import I2sUnit
from ledwire_tools.sim.esp32.io_mux import IoMux
from ledwire_tools.sim.esp32.lcd_cam import LcdCam
from ledwire_tools.sim.esp32.registers import Gates, Registers
from ledwire_tools.sim.esp32.source import Source
from ledwire_tools.sim.esp32.stream import Stream
from ledwire_tools.sim.fakes.machine import Pin
from ledwire_tools.sim.mcu import System

_CODES = {"NO_MEM": 12, "INVALID_ARG": -258, "INVALID_STATE": -259, "NOT_FOUND": -261}


class Panic(BaseException):
    """The firmware aborts and the microcontroller restarts. No handler in a script can catch it."""


def esp_error(name: str) -> OSError:
    return OSError(_CODES[name], f"ESP_ERR_{name}")


class Hardware:
    def __init__(self, chip: Chip, system: System) -> None:
        self.chip = chip
        self.system = system
        self.cpu_hz = chip.default_mhz * 1_000_000
        self.heap = Heap(chip, system)
        self.blocks: dict[int, Registers | Gates | Gpio | IoMux | TimerGroup] = {}  # by base address
        self.timer_groups = [TimerGroup(), TimerGroup()]
        self.gdma: Gdma | None = None
        self.i2s: list[I2sUnit | AudioUnit] = []
        self.streams: list[Stream] = []
        self._add_gdma() if chip.gdma_channels else self._add_i2s()
        self.streams += self.i2s
        self.links = self.gdma.links if self.gdma else [link for unit in self.i2s if (link := unit.link())]
        self.rmt = [Source({chip.rmt_signal + n: 0}) for n in range(chip.rmt_channels)]
        self.spi = [Source({clock: 1, data: 0}) for clock, data in chip.spi_signals]
        self.gpio = Gpio(chip, system, [*self.streams, *self.rmt, *self.spi])
        self.blocks[chip.gpio_base] = self.gpio
        self.blocks[self.gpio.io_mux.base] = self.gpio.io_mux

    def pin_number(self, pin: Any) -> int:
        number = pin._number if isinstance(pin, Pin) else pin
        if not isinstance(number, int) or number not in self.chip.gpios:
            raise ValueError("invalid pin")
        return number

    def _add_i2s(self) -> None:
        gates = self.blocks[0x3FF00000] = Gates(self.system, 0xC0, 0xC4, 0xF9C1E06F, 0)
        for number, (base, bit) in enumerate([(0x3FF4F000, 4), (0x3FF6D000, 21)]):
            unit = self.blocks[base] = gates.peripherals[bit] = I2sUnit(number, self.chip, self.system, gates)
            self.i2s.append(unit)

    def _add_gdma(self) -> None:
        gates = Gates(self.system, 0x1C, 0x24, 0x600, 0x1FE)
        gdma = self.gdma = gates.peripherals[6] = Gdma(self.chip, self.system, gates)
        self.i2s += [AudioUnit(n, self.chip, self.system, gdma) for n in range(len(self.chip.i2s_signals))]
        if self.chip.name == "esp32s3":  # the C3's registers lie elsewhere, and are not simulated
            lcd = gates.peripherals[8] = LcdCam(self.system, gdma)
            self.streams.append(lcd)
            self.blocks.update({0x600C0000: gates, 0x6003F000: gdma, 0x60041000: lcd})
            self.blocks.update({0x6001F000: self.timer_groups[0], 0x60020000: self.timer_groups[1]})
