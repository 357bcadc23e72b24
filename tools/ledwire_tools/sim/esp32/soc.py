"""The ESP32 family as the simulated board sees it."""

from types import ModuleType
from typing import Any, NoReturn

from ledwire_tools.sim.clock import MS
from ledwire_tools.sim.esp32 import fake_timer, gdma
from ledwire_tools.sim.esp32.chips import Chip
from ledwire_tools.sim.esp32.fake_i2s import I2S
from ledwire_tools.sim.esp32.fake_rmt import RMT, Channels
from ledwire_tools.sim.esp32.fake_spi import SPI
from ledwire_tools.sim.esp32.idf import Hardware, esp_error
from ledwire_tools.sim.esp32.python_heap import GrowingHeap
from ledwire_tools.sim.mcu import Mcu, System
from ledwire_tools.sim.memory import BusError

_OUTPUT, _OPEN_DRAIN, _PULL_UP = 2, 4, 2
# With `growing_heap`, ESP-IDF's memory is accounted for by area, and Python's buffers get these addresses.
_CLEAR_OF_IDF = range(0x3FFB3000, 0x3FFE0000)


class Esp32(Mcu):
    platform = "esp32"
    pin_constants = {
        **{"IN": 1, "OUT": 3, "OPEN_DRAIN": 7, "PULL_UP": _PULL_UP, "PULL_DOWN": 1},
        **{f"DRIVE_{strength}": strength for strength in range(4)},
    }
    access_ps = 50_000  # An access takes four cycles of the 80 MHz peripheral bus.

    def __init__(self, chip: Chip, system: System, sys_hz: int | None) -> None:
        super().__init__(chip.name, system)
        hardware = self._hardware = Hardware(chip, system)
        model = chip.name[5:].upper()
        self.description = f"{chip.board_name} with ESP32{'-' if model and system.version >= (1, 29) else ''}{model}"
        self.gpios = chip.gpios
        self.ram = hardware.heap.python_ram
        self.heap_bytes = chip.psram_bytes or len(chip.first_area) + len(chip.free_areas[0])
        self._rmt = Channels(hardware)
        self._i2s: dict[int, I2S] = {}
        self._spi: dict[int, int | None] = {}
        self._next_check_ps = 0
        self._asleep_since_ps: int | None = None
        self.set_freq(sys_hz or hardware.cpu_hz)

    def run(self, until_ps: int) -> None:
        if self._asleep_since_ps is not None:
            return
        hardware = self._hardware
        for link in hardware.links:
            if link.eof_interrupt:
                link.serve_interrupt()
        for stream in hardware.streams:
            if stream.beat_ps:
                stream.run(until_ps)
        hardware.gpio.run(until_ps)
        if until_ps >= self._next_check_ps:
            self._next_check_ps = until_ps + MS
            hardware.heap.check_freed()

    def drain(self) -> None:
        self._hardware.gpio.drain()

    def read(self, address: int, size: int) -> int:
        block = self._hardware.blocks.get(address & ~0xFFF)
        value = block.read(address & 0xFFF) if block and size == 4 and not address & 3 else None
        return self._refuse(address, size) if value is None else value

    def write(self, address: int, size: int, value: int) -> None:
        block = self._hardware.blocks.get(address & ~0xFFF)
        if not (block and size == 4 and not address & 3 and block.write(address & 0xFFF, value & 0xFFFFFFFF)):
            self._refuse(address, size)

    def pin_init(self, pin: int, mode: int | None, pull: int | None, value: int | None, **options: Any) -> None:
        gpio = self._hardware.gpio
        if options.keys() - {"drive", "hold"}:
            raise TypeError("extra keyword arguments given")
        if value is not None:
            gpio.set_level(pin, value)
        if mode is not None:
            if mode & _OUTPUT and pin in self._hardware.chip.input_only:
                raise ValueError("pin can only be input")
            gpio.connect(pin, output=bool(mode & _OUTPUT), open_drain=bool(mode & _OPEN_DRAIN))
        gpio.set_pad(pin, None if pull == -1 else bool((pull or 0) & _PULL_UP), options.get("hold"))

    def pin_write(self, pin: int, value: int) -> None:
        self._hardware.gpio.set_level(pin, value)

    def pin_read(self, pin: int) -> int:
        return self._hardware.gpio.levels >> pin & 1

    def set_freq(self, hz: int) -> None:
        hardware, mhz = self._hardware, hz // 1_000_000
        *slower, fastest = hardware.chip.speeds_mhz
        if mhz not in hardware.chip.speeds_mhz:
            raise ValueError(f"frequency must be {', '.join(f'{speed}MHz' for speed in slower)} or {fastest}MHz")
        self.sys_hz = hardware.cpu_hz = mhz * 1_000_000
        for stream in hardware.streams:
            stream.pll_on = mhz >= 80

    def set_asleep(self, asleep: bool) -> None:
        hardware, now_ps = self._hardware, self.system.clock.now_ps
        if self._asleep_since_ps is not None:
            for source in (*hardware.streams, *hardware.rmt, *hardware.spi):
                source.postpone(now_ps - self._asleep_since_ps)
        self._asleep_since_ps = now_ps if asleep else None
        hardware.gpio.set_asleep(asleep)

    def modules(self, machine: ModuleType) -> dict[str, Any]:
        hardware = self._hardware
        vars(machine).update(SPI=SPI.bind(hardware, self._spi), bitstream=self._rmt.bitstream)
        vars(machine)["Timer"] = fake_timer.restrict(
            machine.Timer, hardware.chip, self.system.version, hardware.timer_groups
        )
        if self.name != "esp32c3" or self.system.version >= (1, 25):
            vars(machine)["I2S"] = I2S.bind(hardware, self._i2s)
        esp32 = ModuleType("esp32")
        vars(esp32).update(RMT=RMT.bind(self._rmt), idf_heap_info=hardware.heap.info, HEAP_DATA=4, HEAP_EXEC=1)
        return {"esp32": esp32}

    def soft_reset(self) -> None:
        """Run the finalisers. The matrix, the pins, LCD_CAM and SPI stay as they are."""
        while self._i2s:
            self._i2s.popitem()[1]._release()
        self._rmt.collect(everything=True)
        self._hardware.heap.take_back(everything=True)
        self._hardware.heap.check_freed()

    def collect(self) -> None:
        self._rmt.collect()

    def resources(self) -> dict[str, Any]:
        hardware = self._hardware
        hardware.heap.check_freed()
        return {
            "internal_bytes": hardware.heap.used,
            "gdma": dict(hardware.gdma.owners) if hardware.gdma else {},
            "dma_running": sum(link.running for link in hardware.links),
            "streams": sum(bool(stream.beat_ps) for stream in hardware.streams),
            "rmt": sorted(self._rmt.owners),
            "rmt_heap_bytes": self._rmt.heap_bytes(),
            "spi": sorted(bus + 1 for bus in self._spi),
        }

    def starve_dma(self, ps: int) -> None:
        for link in self._hardware.links:
            link.starved_until_ps = self.system.clock.now_ps + ps

    def start_wifi(self) -> None:
        self._hardware.heap.start_wifi()

    def growing_heap(self) -> GrowingHeap:
        self.system.memory.ram = _CLEAR_OF_IDF
        return GrowingHeap(self, self._hardware.heap)

    def use_tls(self) -> None:
        """Act as TLS does with hardware AES: take a GDMA channel at first use, keep it, and reset it at every use."""
        dma = self._hardware.gdma
        if dma is None:
            return
        held = [channel for channel, owner in dma.owners.items() if owner == "AES"]
        channel = held[0] if held else dma.claim("AES", gdma.AES)
        if channel is None:
            raise esp_error("NOT_FOUND")
        for offset, value in ((gdma.CONF0, 9), (gdma.CONF0, 8), (gdma.PERI_SEL, gdma.AES)):
            dma.idf_write(channel, offset, value)

    def _refuse(self, address: int, size: int) -> NoReturn:
        chip = self._hardware.chip
        if address in chip.dma_ram or address in chip.psram_window:
            rule, detail = "foreign-memory", f"the program does not own the RAM at {address:#010x}"
        else:
            rule, detail = "unknown-register", f"no {size}-byte register is simulated at {address:#010x}"
        self.system.report(rule, detail)
        raise BusError(detail)
