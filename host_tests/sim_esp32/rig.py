"""An ESP32 with nothing but a pin recorder, and the register sequences that start a parallel stream on it."""

import struct
from dataclasses import replace

import numpy as np
from ledwire_tools.sim.clock import US
from ledwire_tools.sim.esp32.chips import CHIPS
from ledwire_tools.sim.esp32.soc import Esp32
from ledwire_tools.sim.fakes import machine
from ledwire_tools.sim.mcu import System
from ledwire_tools.sim.wires import Recording, Wires

I2S0, I2S1, LCD, GDMA = 0x3FF4F000, 0x3FF6D000, 0x60041000, 0x6003F000
CLOCKS, RESETS = 0x600C001C, 0x600C0024
EOF, OWNER = 1 << 30, 1 << 31
WORDS = list(range(1, 401))


class Rig:
    def __init__(self, name="esp32", version=(1, 25, 0)):
        self.system = System(version, Wires([]))
        self.clock, self.memory = self.system.clock, self.system.memory
        self.mcu = Esp32(replace(CHIPS[name], memory_pins={}), self.system, None)  # a word goes to GPIO 0 to 15
        self.memory.ram = self.mcu.ram
        self.clock.run_hardware = self.mcu.run
        self.machine = machine.create(self.mcu, {})
        self.esp32 = self.mcu.modules(self.machine)["esp32"]
        self.classic = self.mcu.name == "esp32"
        self.gpio = 0x3FF44000 if self.classic else 0x60004000
        self.selectors = self.gpio + (0x530 if self.classic else 0x554)
        self.clk = 33 if self.classic else 47
        self.record()

    @property
    def rules(self):
        return {violation.rule for violation in self.system.violations}

    def read(self, address):
        self.clock.call()
        return self.mcu.read(address, 4)

    def write(self, address, value):
        self.clock.call()
        self.mcu.write(address, 4, value)

    def output(self, pin, value=0):
        self.clock.call()
        self.mcu.pin_init(pin, 3, -1, value)

    def record(self):
        wires = self.system.wires
        self.mcu.drain()
        wires.flush(self.clock.now_ps)
        self.recording = Recording(self.clock.now_ps, wires.levels)
        wires.listeners[:] = [self.recording]

    def trace(self, us=0):
        self.clock.sleep(us * US)
        self.mcu.drain()
        self.system.wires.flush(self.clock.now_ps)
        return self.recording.trace()

    def sampled(self, us=0):
        """GPIO 0-15 just before each rising clock edge."""
        trace = self.trace(us)
        before = np.searchsorted(trace.times, trace.edges(self.clk)) - 1
        return (trace.levels[before] & np.uint64(0xFFFF)).tolist()

    def audio(self, unit=0, **options):
        settings = dict(sck=18, ws=19, sd=21, mode=2, bits=32, format=1, rate=8000, ibuf=8192) | options
        return self.machine.I2S(unit, **settings)

    def ring(self, link=None):
        """The (address, control, buffer) of each of ESP-IDF's descriptors."""
        low_bits = self.read(link or (I2S0 + 0x30 if self.classic else GDMA + 0x80)) & 0xFFFFF
        first = address = low_bits | (0x3FF00000 if self.classic else 0x3FC00000)
        found = []
        while not found or address != first:
            control, buffer, following = struct.unpack("<III", self.memory.view(address, 12))
            found.append((address, control, buffer))
            address = following
        return found

    def describe(self, at, buffer, length, following, flags=OWNER | EOF):
        self.memory.view(at, 12)[:] = struct.pack("<III", flags | length << 12 | length, buffer, following)

    def fill(self, buffer, words):
        data = np.array(words, "<u2")
        self.memory.view(buffer, 2 * len(words))[:] = (data.reshape(-1, 2)[:, ::-1] if self.classic else data).tobytes()

    def prepare(self, unit=0):
        """Holds an I2S object, and returns the writes that make it send WORDS over and over at 10 MHz."""
        self.i2s = self.audio(unit)
        base = (I2S0, I2S1)[unit]
        self.buffers = [buffer for _, _, buffer in self.ring(base + 0x30 if self.classic else None)]
        self.first = self.buffers[1]
        self.write(*((base + 0x14, 0) if self.classic else (GDMA + 0x70, 0)))
        self.fill(self.buffers[2], WORDS)
        self.describe(self.first, self.buffers[2], 2 * len(WORDS), self.first)
        for pin in [*range(16), self.clk]:
            self.output(pin)
        data, clock = ((148, 174)[unit], 25 + unit | 512) if self.classic else (133, 154)
        steps = self._i2s_steps(base) if self.classic else self._lcd_steps()
        start = steps.pop("start")
        steps |= {f"data {bit}": [(self.selectors + 4 * bit, data + bit)] for bit in range(16)}
        return steps | {"clock pin": [(self.selectors + 4 * self.clk, clock)], "start": start}

    def play(self, steps):
        for name, writes in steps.items():
            if name == "start":
                self.record()
            for address, value in writes:
                self.write(address, value)
        return self

    def _i2s_steps(self, base):
        return {
            "stop": [(base + 0x08, 0x30300), (base + 0x30, 1 << 28)],
            "lcd mode": [(base + 0xA8, 0x20)],
            "divider": [(base + 0xAC, 0x4004)],
            "bits": [(base + 0xB0, 0x410082)],
            "fifo mode": [(base + 0x20, 0x183820)],
            "channel mode": [(base + 0x2C, 9)],
            "fifo reset": [(base + 0x08, 0x30304), (base + 0x08, 0x30300)],
            "dma reset": [(base + 0x60, 0xF), (base + 0x60, 0xB00)],
            "tx reset": [(base + 0x08, 0x30301), (base + 0x08, 0x30300)],
            "link": [(base + 0x30, 1 << 29 | self.first & 0xFFFFF)],
            "start": [(base + 0x08, 0x30310)],
        }

    def _lcd_steps(self):
        return {
            "gate": [(CLOCKS, self.read(CLOCKS) | 256)],
            "release": [(RESETS, self.read(RESETS) & ~256)],
            "lcd reset": [(LCD + 0x14, 1 << 28)],
            "divider": [(LCD, 0x60800041 + (16 << 9))],
            "select": [(GDMA + 0xA8, 5)],
            "channel reset": [(GDMA + 0x60, 9), (GDMA + 0x60, 8)],
            "link": [(GDMA + 0x80, 1 << 21 | self.first & 0xFFFFF)],
            "update": [(LCD + 0x14, 0x01902000)],
            "start": [(LCD + 0x14, 0x09802000)],
        }


def streaming(name="esp32", **replaced):
    rig = Rig(name)
    return rig.play(rig.prepare() | replaced)
