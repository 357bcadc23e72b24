"""The GPIO kernels, and the whole driver on nothing but a Pin class, under MicroPython's unix port."""

import json
import random
import subprocess

import numpy as np
import pytest
from ledwire_tools import paths
from ledwire_tools.sim.wiring import connect
from support.micropython import MICROPYTHON

pytestmark = pytest.mark.skipif(not MICROPYTHON, reason="needs MicroPython's unix port")

# Every write to a pin is logged, without allocating.
MACHINE = """
import json, micropython, sys
log, logged = bytearray(2_000_000), 0
class Pin:
    OUT = 1
    def __init__(self, number, mode=None, value=None):
        self.number = number
        self(value)
    def __call__(self, level=None):
        global logged
        if level is not None:
            log[logged] = 2 * self.number + level
            logged += 1
class machine:
    Pin, disable_irq, enable_irq = Pin, int, abs
sys.modules["machine"] = machine
"""
PINS = {"rgb": (20, 2, 9, 0, 13, 5), "addr": (28, 40, 7), "clk": 4, "lat": 21, "oe": 3}


def run(source):
    command = [MICROPYTHON, "-X", "heapsize=16m", "-c", MACHINE + source]
    done = subprocess.run(command, env={"MICROPYPATH": str(paths.LIB)}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-500:] + done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("chip", "options"),
    [
        ("dp3246b", {"max_ma": 5000, "refresh_hz": None}),
        ("dp3246b", {"double_edge": True, "open_removal": True, "rows": "sm5368"}),
        ("c8135qp", {"second_latch": True}),
        ("dp3365s", {"heal": True}),
    ],
)
def test_a_panel_on_pin_objects_and_show_allocates_nothing(chip, options):
    config = {"chip": chip, "width": 16, "height": 6, "pins": PINS, "depth": 3, "gamma": 1, **options}
    picture = np.random.default_rng(0).integers(8, size=(6, 16, 3))
    writes = run(f"""
import ledwire
panel, data = ledwire.open({config}), {(picture * 255 // 7).astype(np.uint8).tobytes()}
def show():
    micropython.heap_lock()
    panel.show()
    panel.show_rgb888(data)
    panel.refresh()
    micropython.heap_unlock()
panel.brightness = 0.5
panel.brightness = 1
show()
for _ in range(6):
    panel.refresh()
print(json.dumps(log[:logged].hex()))
""")
    levels, now = [], 0
    for write in bytes.fromhex(writes):
        now = now & ~(1 << (write >> 1)) | (write & 1) << (write >> 1)
        levels.append(now)
    (model,), _ = connect(config, 0)
    model.feed(200_000 * np.arange(len(levels)), np.array(levels, np.uint64), 200_000 * len(levels))
    shown = model.frames[-1].grey if chip == "dp3365s" else model.picture() * 7
    assert np.abs(shown - picture).max() < 0.3
    assert {violation.rule for violation in model.violations} <= {"uneven-clock"}


@pytest.mark.parametrize("seed", range(6))
def test_the_register_kernel_bit_for_bit(seed):
    """Every word is a REST, so each call plays one tick, and what each register was last given can be read."""
    rng = random.Random(seed)
    words = [rng.getrandbits(16) | 0x80 for _ in range(20)]
    tables = [[rng.getrandbits(32) for _ in range(size)] for size in (128, 256, 128, 256)]
    masks, clock, double = [rng.getrandbits(32), seed % 3 and rng.getrandbits(32)], 1 << 31 - seed, seed & 1
    # Three descriptors, then the words from byte 36: 12 to 19, marked 0 to 5, and 6 to 11.
    cells = [8 << 13, 36 + 24, 12, 1 << 30 | 6 << 13, 36, 24, 6 << 13, 36 + 12, 0]
    found = run(f"""
from array import array
from ledwire.port.gpio.play_viper import play_registers
memory = bytearray(bytes(array("I", {cells})) + bytes(array("H", {words})))
state = array("I", [30, 38, 0, 0, 0, {seed}, {double}, {clock}, {masks[0]}, {masks[1]}, 0, 0])
tables, found = [array("I", table) for table in {tables}], []
for tick in range(45):
    registers = [array("I", [0]) for _ in range(6)]
    play_registers(0, 0, state, registers[:2] + tables[:2] + registers[2:4] + tables[2:] + registers[4:], memory)
    found.append([register[0] for register in registers] + [state[3], state[4]])
print(json.dumps(found))
""")
    order = [*range(12, 20), *range(12)] * 3
    for tick, seen in enumerate(found):
        word = words[order[tick]]
        low, high = (tables[bank][word & 127] | tables[bank + 1][word >> 8] for bank in (0, 2))
        second = [high, high ^ masks[1]] if masks[1] else [0, 0]
        edges = [0, clock] if double and tick & 1 else [clock, 0]
        played = max(end for end in (0, 8, 14, 20, 28, 34, 40) if end <= tick + 1)
        assert seen == [low, low ^ masks[0], *second, *edges, 12 * (played >= 14), played]
