"""What breaks other drivers, tried on strips and on the C8620."""

from typing import NamedTuple

import numpy as np
import pytest
from ledwire_tools.sim import Board
from support.faults import fail_at, first_held, lines_run
from support.ports import SLOW


class Driver(NamedTuple):
    config: dict
    create: str
    draw: str  # shows the grey `level`


STRIP_DRAW = "{0}.fill((level, level, level)); {0}.show()"
DRIVERS = {
    "strip": Driver({"chip": "rz18", "pin": 4, "length": 20}, "Strip(4, 20, 'rz18', gamma=1)", STRIP_DRAW),
    "parallel": Driver(
        {"chip": "ws2812b", "pin": [16, 17], "length": 9}, "Strip([16, 17], 9, 'ws2812b', gamma=1)", STRIP_DRAW
    ),
    "sampled": Driver(
        {"chip": "rz18", "pin": [21, 22], "length": 9}, "Strip([21, 22], 9, 'rz18', gamma=1)", STRIP_DRAW
    ),
    "neopixel": Driver(
        {"chip": "ws2812b", "pin": 5, "length": 20, "timing": (400, 850, 800, 450, 280)},
        "NeoPixel(5, 20, wait=False)",
        STRIP_DRAW,
    ),
    "c8620": Driver(
        {"chip": "c8620", "clk": 18, "din": 19, "rows": 2}, "C8620(18, 19, 2, gamma=1)", "{0}.fill(level); {0}.show()"
    ),
}
IMPORTS = """
import gc, machine, time, rp2
from ledwire.c8620 import C8620
from ledwire.neopixel import NeoPixel
from ledwire.strip import Strip
"""
ON_RP2 = [(name, "rp2040") for name in DRIVERS]
ON_BOTH = ON_RP2 + [(name, "esp32") for name in ("strip", "neopixel", "c8620")]


class Bench(Board):
    def __init__(self, names, mcu="rp2040", others=(), **options):
        self.names = [names] if isinstance(names, str) else list(names)
        super().__init__([DRIVERS[name].config for name in self.names] + list(others), mcu, **options)

    def imports(self):
        self.exec(IMPORTS if self.mcu.platform == "rp2" else IMPORTS.replace(", rp2", ""))

    def start(self):
        self.imports()
        self.exec("\n".join(f"{name} = {DRIVERS[name].create}" for name in self.names))

    def draw(self, level):
        self.exec(f"level = {level}\n" + "\n".join(DRIVERS[name].draw.format(name) for name in self.names))

    def stop(self):
        self.exec("\n".join(f"{name}.deinit()" for name in self.names))

    def shows(self, level):
        self.run_ms(3)
        return all((model.pixels == level).all() for model in self.models[: len(self.names)])

    def dark(self):
        return not any(model.lit for model in self.models)

    def forgive(self):
        self.run_ms(1)
        for model in self.models:
            model.violations.clear()


@pytest.mark.parametrize("name", DRIVERS)
def test_a_frame_survives_masked_interrupts_and_the_loss_of_every_reference(name):
    with Bench(name) as bench:
        bench.start()
        bench.draw(0xA5)
        bench.exec(f"del {name}; gc.collect(); state = machine.disable_irq()")
        bench.run_ms(50)
        bench.exec("machine.enable_irq(state)")
        assert bench.shows(0xA5)
        assert bench.violations == []


@pytest.mark.parametrize(
    ("name", "mcu", "version"), [(*each, (1, 25, 0)) for each in ON_BOTH] + [("strip", "rp2350", (1, 27, 0))]
)
def test_the_start_after_a_soft_reset_in_mid_frame_is_right(name, mcu, version):
    with Bench(name, mcu, version=version) as bench:
        for delay_ms in (0.0503, 0.1511, 0.3302, 0.4207):
            bench.start()
            bench.forgive()
            bench.draw(0x3C)
            assert bench.shows(0x3C)
            assert bench.violations == []
            bench.draw(0xFF)
            bench.run_ms(delay_ms)
            bench.soft_reset()


@pytest.mark.parametrize(("name", "mcu"), ON_BOTH)
def test_an_error_at_any_line_leaves_it_dark_and_released_after_deinit(name, mcu):
    driver = DRIVERS[name]
    with Bench(name, mcu) as bench:
        bench.imports()
        idle = bench.resources()
        bench.start()
        bench.stop()
        names = bench.globals
        steps = [
            lambda: exec(f"{name} = {driver.create}", names),
            lambda: names[name].show(),
            lambda: names[name].deinit(),
        ]
        lines = [lines_run(steps[0])]
        bench.draw(0xC3)
        lines += [lines_run(step) for step in steps[1:]]
        # Until it takes its pins, a constructor has nothing to lose.
        lines[0] = lines[0][first_held(lines[0]) :]
        if name in ("parallel", "sampled", "neopixel"):  # "strip" tries the lines that they share
            lines = [[line for line in each if "strip" in line[0] or "line.py" in line[0]] for each in lines]
        if mcu == "esp32" and name != "c8620" and not SLOW:
            lines = [each[::7] for each in lines]  # each start times the output for 4 ms
        # Short of memory, these do without DMA.
        falls_back = name == "neopixel" or (name, mcu) == ("strip", "esp32")
        errors = (KeyboardInterrupt,) if falls_back else (KeyboardInterrupt, MemoryError)
        for number, step in enumerate(steps):
            assert len(lines[number]) > 3
            for turn, line in enumerate(lines[number]):
                if number:
                    steps[0]()
                    bench.draw(0xC3)
                came_out = fail_at(line, errors[turn % len(errors)], step)
                assert came_out or (number, errors[turn % len(errors)]) == (0, MemoryError), line  # a start tries twice
                if number or not came_out:
                    names[name].deinit()
                assert bench.dark() and bench.resources() == idle, line
        bench.start()
        bench.draw(0x5A)
        assert bench.shows(0x5A)


@pytest.mark.parametrize(("name", "mcu"), ON_BOTH)
def test_a_second_constructor_takes_over(name, mcu):
    with Bench(name, mcu) as bench:
        bench.start()
        one = bench.resources()
        bench.draw(0xFF)
        bench.start()
        bench.draw(0x11)
        assert bench.shows(0x11)
        assert bench.violations == []
        assert bench.resources() == one | {key: [] for key in one if key == "dma_busy"}


def test_a_hundred_lives_and_a_thousand_frames_lose_nothing():
    with Bench(DRIVERS) as bench:
        bench.imports()
        idle, free = bench.resources(), []
        for life in range(100):
            name = list(DRIVERS)[life % len(DRIVERS)]
            draw = DRIVERS[name].draw.format("display") + "; time.sleep_ms(2)"
            bench.exec(
                f"display = {DRIVERS[name].create}\nfor level in range({life}, {life} + 10): {draw}\ndisplay.wait()"
            )
            assert (bench.models[life % len(DRIVERS)].pixels == life + 9).all()
            bench.exec("display.deinit(); del display")
            if life in (9, 99):
                free.append(bench.exec("gc.collect(); print(gc.mem_free())"))
        assert bench.dark() and bench.resources() == idle
        assert free[0] == free[1]
        assert bench.violations == []


BLINKER = """
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def blink():
    set(pins, 1)[4]
    set(pins, 0)[4]
other = rp2.StateMachine(0, blink, freq=1_000_000, set_base=machine.Pin(28))
other.active(1)
"""


@pytest.mark.parametrize("wifi_first", [True, False])
def test_wifi_and_another_library_run_beside_them(wifi_first):
    with Bench(["strip", "parallel", "c8620"]) as bench:
        bench.imports()
        bench.exec(BLINKER)
        with bench.recording() as recording:
            for step in (bench.start_wifi, bench.start)[:: 1 if wifi_first else -1]:
                step()
            bench.draw(0x77)
            assert bench.shows(0x77)
            bench.stop()
            bench.run_ms(0.1)
        trace = recording.trace()
        edges = trace.times[1:][np.diff(trace.levels >> np.uint64(28) & np.uint64(1)) != 0]
        assert set(np.diff(edges).tolist()) == {5_000_000}
        assert bench.now_ps - edges[-1] <= 5_000_000
        assert bench.violations == []


@pytest.mark.parametrize("panel_first", [True, False])
def test_a_panel_a_strip_and_a_c8620_at_once(panel_first):
    pins = {"rgb": (6, 7, 8, 9, 10, 11), "addr": (0, 1, 2), "clk": 12, "lat": 13, "oe": 14}
    with Bench(["strip", "c8620"], others=[{"chip": "dp3246b", "width": 16, "height": 16, "pins": pins}]) as bench:

        def start_panel():
            bench.exec(f"from ledwire.dp3246b import DP3246B\npanel = DP3246B(16, 16, pins={pins})")
            bench.exec("panel.pixel(3, 12, panel.rgb(0, 255, 0)); panel.show()")

        bench.start_wifi()
        for step in (start_panel, bench.start)[:: 1 if panel_first else -1]:
            step()
        bench.draw(0x77)
        assert bench.shows(0x77)
        bench.expose(5)
        assert np.argwhere(bench.models[2].take_light() > 0.01).tolist() == [[12, 3, 1]]
        assert bench.violations == []


@pytest.mark.parametrize("name", ["strip", "c8620"])
@pytest.mark.parametrize(
    ("hog", "message"),
    [
        ("held = [rp2.DMA() for _ in range(12)]", "no DMA channel is free"),
        (
            "@rp2.asm_pio()\ndef big():\n    for _ in [0] * 30: nop()\n"
            "rp2.PIO(0).add_program(big); rp2.PIO(1).add_program(big)",
            "no PIO block is free",
        ),
    ],
)
def test_an_error_says_when_nothing_is_free(name, hog, message):
    with Bench(name) as bench:
        bench.imports()
        bench.exec(hog)
        before = bench.resources()
        with pytest.raises(OSError, match=message):
            bench.start()
        assert bench.resources() == before


def test_a_machine_that_other_code_stopped_gives_an_error_and_no_hang():
    with Bench("strip") as bench:
        bench.imports()
        idle = bench.resources()
        bench.start()
        bench.exec("strip.wait(); machine.mem32[0x50200000] = 0")
        with pytest.raises(OSError, match="has stopped"):
            bench.draw(1)
            bench.draw(2)
        bench.stop()
        assert bench.resources() == idle


@pytest.mark.parametrize(("name", "mcu"), ON_BOTH)
def test_every_frame_arrives_whole_at_any_phase(name, mcu):
    with Bench(name, mcu) as bench:
        bench.start()
        for level, pause_ms in enumerate([0] * 5 + np.random.default_rng(0).random(15).tolist(), 1):
            bench.draw(level)
            bench.run_ms(pause_ms)
        bench.run_ms(3)
        frames = [set(frame.data) for frame in bench.model.frames if frame[0] == 0 and any(frame.data)]
        assert frames == [{level} for level in range(1, 21)]
        assert bench.violations == []


@pytest.mark.parametrize(("name", "harmless_us"), [("strip", 250), ("parallel", 30), ("sampled", 7), ("c8620", 2000)])
def test_starved_dma_costs_one_frame_at_most(name, harmless_us):
    with Bench(name) as bench:
        bench.start()
        for level, starved_us in ((0x55, harmless_us), (0xAA, 2000)):
            assert bench.violations == []
            bench.draw(level)
            bench.run_ms(0.05 if name != "parallel" else 0.35)
            bench.starve_dma(starved_us)
            assert bench.shows(level) or starved_us > harmless_us
        bench.forgive()
        bench.draw(0x0F)
        assert bench.shows(0x0F)
        assert bench.violations == []


@pytest.mark.parametrize("mhz", [48, 50, 64, 100, 133, 150, 200, 250])
def test_every_time_holds_at_any_system_clock(mhz):
    with Bench(DRIVERS, sys_hz=mhz * 1_000_000) as bench:
        bench.start()
        bench.draw(0x35)
        bench.draw(0xCA)
        assert bench.shows(0xCA)
        assert bench.violations == []


def test_every_chip_has_a_plan_at_every_system_clock():
    with Board() as board:
        port, chips = board.module("ledwire.start.rp2_strip"), board.module("ledwire.start.strip").STRIP_CHIPS
        parallel = board.module("ledwire.start.rp2_strip_parallel").Rp2ParallelStarter
        for mhz in range(48, 251):
            port.freq = lambda mhz=mhz: mhz * 1_000_000
            for chip, (windows, reset_us, *_) in chips.items():
                for kind, pins in ((port.Rp2StripStarter, [2]), (parallel, [2, 3])):
                    timing = kind(pins, windows, reset_us, 3).port.timing
                    assert all(low <= ns <= high for ns, (low, high) in zip(timing, windows, strict=False)), (chip, mhz)
                    if chip == "rz18-fast":
                        assert all(1250 <= ns <= 1345 for ns in (sum(timing[:2]), sum(timing[2:4]))), (mhz, timing)
