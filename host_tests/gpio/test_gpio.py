"""The plain GPIO port: who pumps it, and that nothing can leave a row lit."""

import dataclasses
import re

import numpy as np
import pytest
from ledwire_tools.sim import Board
from support.faults import fail_at, lines_run
from support.ports import PORTS, SLOW, Port, desk, driver, pumped

GPIO = PORTS["gpio"]
SCATTERED = {"rgb": (20, 2, 9, 0, 13, 5), "addr": (12, 1, 7), "clk": 4, "lat": 21, "oe": 3}
QUICK = {"depth": 3, "gamma": 1, "refresh_hz": 400}


def on(mcu, pins=SCATTERED, version=(1, 25, 0), backend="gpio"):
    return Port(mcu, pins, version, {"backend": backend}, pumped, GPIO.access_ps)


C3 = on("esp32c3")


def white(d):
    d.panel.fill(0xFFFF)
    d.panel.show()


@pytest.mark.parametrize(
    "port",
    [on("rp2040"), on("rp2350"), on("esp32", "esp32_devkit", (1, 23, 0)), on("esp32s3", "huidu_wf2", (1, 29, 0))]
    + [on("esp32c3", version=version, backend="dma") for version in ((1, 24, 0), (1, 27, 0))]
    + [on("esp32s2", {**SCATTERED, "rgb": (0, 2, 4, 33, 34, 35), "addr": (1, 45), "clk": 8, "lat": 9, "oe": 40})]
    + [on("esp32c6", {**SCATTERED, "rgb": (20, 2, 9, 0, 23, 5), "addr": (22, 1)}, backend="dma")],
    ids=lambda port: port.mcu,
)
def test_every_chip_with_any_pins(port):
    with desk(port, "dp3246b", 16, 6, start=False, **QUICK) as d:
        free = d.board.resources()
        d.start()
        d.try_noise()
        assert d.model.refresh_hz == pytest.approx(d.panel.refresh_hz, rel=0.001)
        assert d.board.resources() == free  # no DMA, PIO or I2S


@pytest.mark.parametrize("mcu", ["rp2040", "esp32c3"])
def test_the_fastest_cpu_keeps_every_time(mcu):
    fast = dataclasses.replace(on(mcu), access_ps=0)
    with desk(fast, "dp3246b", 16, 4, rows="dp32020", clock_hz=25e6, depth=3, refresh_hz=8000) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        d.model.log_pulses()
        d.panel.refresh()
        assert d.model.picture(d.model.pulses[-6:]).min() == 1


def test_the_clock_keeps_below_its_ceiling():
    with desk(C3, "hub75", 16, 2, clock_hz=150e3, **QUICK) as d:
        d.try_noise()
        shortest = np.diff(d.board.record(3).edges(SCATTERED["clk"])).min()
        assert 120e3 < 1e12 / shortest <= 150e3 and 1e12 / shortest == pytest.approx(d.panel.clock_hz, rel=0.01)


@pytest.mark.parametrize(
    ("chip", "options"),
    [
        ("c8135qp", {"second_latch": True, "split": 2}),
        ("dp3246b", {"double_edge": True, "open_removal": True, "rows": "sm5368"}),
        ("dp3365s", {"double_edge": True, "row_active_low": True, "refresh_hz": None}),
    ],
)
@pytest.mark.parametrize("platform", ["rp2", "unheard-of"])
def test_options_by_registers_and_by_pin_objects(platform, chip, options):
    options = {**QUICK, "refresh_hz": 100 if platform != "rp2" else 400, **options}
    with desk(on("rp2040"), chip, 16, 4, start=False, **options) as d:
        d.board.module("sys").platform = platform
        d.start(backend="gpio" if platform == "rp2" else "dma")
        assert d.panel._port.tape.pump.kernel.__name__ == ("play_registers" if platform == "rp2" else "play_pins")
        d.try_noise()


def test_a_program_that_pumps_gets_more_light_but_keeps_to_max_ma():
    with desk(C3, "hub75", 16, 4, max_ma=300, led_ma=20, **QUICK) as d:
        white(d)
        by_timer = d.light().sum() * 20 / 2
        for _ in range(3):
            d.panel.refresh()
        by_loop = d.model.take_light().sum() * 20 / 2
        assert 1.25 * by_timer < by_loop <= 300


def test_a_task_can_pump_where_there_is_no_timer():
    with desk(on("rp2040"), "hub75", 16, 4, start=False, **QUICK) as d:
        del d.board.module("machine").Timer
        d.board.globals["panel"] = d.start()
        d.assert_dark()
        d.board.exec("""
import asyncio
async def pump():
    while True:
        panel.refresh()
        await asyncio.sleep_ms(0)
async def main():
    task = asyncio.create_task(pump())
    for colour in (0x001F, 0xF800):
        panel.fill(colour)
        await panel.show_async()
    await asyncio.sleep_ms(8)
    task.cancel()
asyncio.run(main())
""")
        assert d.model.picture().mean((0, 1)).tolist() == [1, 0, 0]


def test_refresh_does_nothing_where_dma_refreshes():
    for port in (PORTS["rp2040"], PORTS["esp32"]):
        with desk(port, "hub75", 16, 4, depth=2) as d:
            began = d.board.now_ns
            d.panel.refresh()
            assert d.board.now_ns - began <= 1000  # one call to the firmware, for the display's lock


@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
@pytest.mark.parametrize("event", ["interrupts off", "soft reset", "Ctrl-C"])
def test_whatever_stops_the_pump_leaves_the_panel_dark(chip, event):
    rng = np.random.default_rng(1)
    with desk(C3, chip, 16, 2, **{**QUICK, "refresh_hz": None if chip == "dp3365s" else 400}) as d:
        for _ in range(3):
            white(d)
            assert d.light().max() > 0
            d.board.run_ms(rng.uniform(0, 2))
            if event == "soft reset":
                d.board.soft_reset()
            elif event == "Ctrl-C":
                d.board.globals["panel"] = d.panel
                d.board.interrupt(rng.uniform(0, 2))
                with pytest.raises(KeyboardInterrupt):
                    d.board.exec("while True: panel.refresh()")
            state = d.board.module("machine").disable_irq() if event != "soft reset" else None
            d.assert_dark()
            d.start() if state is None else d.board.module("machine").enable_irq(state)
        d.try_noise()


def test_interrupts_wait_for_the_dark_but_not_for_long():
    with desk(C3, "hub75", 16, 8, **QUICK) as d:
        white(d)
        d.run(2)
        clock, seen = d.board.mcu.system.clock, []
        for step in range(100):
            d.board.after(0.05 * step, lambda: seen.append("open" if clock.irq_enabled else "masked"))
            d.board.after(0.05 * step, lambda: seen.append("lit" if d.board.levels >> 3 & 1 == 0 else "dark"))
        kernels, openings = d.board.module("ledwire.port.gpio.play_viper"), []
        enable_irq = kernels.enable_irq
        kernels.enable_irq = lambda state: (openings.append(d.board.now_ns), enable_irq(state))
        d.board.run_ms(5.1)
        moments = set(zip(seen[::2], seen[1::2], strict=True))
        assert ("masked", "lit") in moments and ("open", "lit") not in moments
        assert len(openings) > 3 and np.diff(openings).max() < 2e6


def test_the_program_runs_on_when_a_refresh_outlasts_the_timer():
    with desk(C3, "hub75", 16, 2, **QUICK) as d:
        d.board.mcu.access_ps *= 2  # as after a lower machine.freq()
        turns = d.board.exec("""
import time
began, turns = time.ticks_ms(), 0
while time.ticks_diff(time.ticks_ms(), began) < 20:
    turns += 1
print(turns)
""")
        assert int(turns) > 500


def test_two_panels_each_get_a_timer_and_give_it_back():
    other = {"rgb": (3, 4, 5, 6, 7, 8), "addr": (9,), "clk": 10, "lat": 11, "oe": 12}
    shared = {"chip": "hub75", "width": 16, "height": 2, "backend": "gpio", "depth": 1}
    configs = [{**shared, "pins": pins} for pins in ("matrixportal_s3", other)]
    with Board(configs, "esp32s3") as board:
        board.mcu.access_ps = GPIO.access_ps
        panels = [board.module("ledwire").open(config) for config in configs]
        for panel, colour in zip(panels, (0xF800, 0x001F), strict=True):
            panel.fill(colour)
            panel.show()
        board.run_ms(10)
        lights = [board.expose(12), board.models[1].take_light()]
        assert [(light.mean((0, 1)) > 0).tolist() for light in lights] == [[1, 0, 0], [0, 0, 1]]
        for panel in panels:
            panel.deinit()
        assert not board.timers_running and board.violations == []


def test_an_exception_at_any_line():
    with Board({"chip": "dp3246b", "width": 16, "height": 2, "pins": SCATTERED}, "esp32c3") as board:
        board.mcu.access_ps, made = GPIO.access_ps, []

        def construct():
            made[:] = [driver("dp3246b")(16, 2, SCATTERED, depth=1, refresh_hz=4000)]

        def use():
            made[0].fill(0xFFFF)
            made[0].show()
            made[0].refresh()
            made[0].deinit()

        construct()
        for action in (construct, use):
            made[0].deinit() if action is construct else construct()
            lines = lines_run(action)
            own = [line for line in lines if SLOW or line[0].endswith("gpio/player.py")]
            for line in own[:: 1 if SLOW or action is use else 3]:
                made[0].deinit() if action is construct else construct()
                if fail_at(line, KeyboardInterrupt, action) and action is construct:
                    assert not board.timers_running, line
                made[0].deinit()
                assert not board.timers_running and board.levels >> SCATTERED["oe"] & 1, line
        assert own and board.violations == []


def test_too_little_heap_says_what_would_fit():
    with Board(mcu="esp32c3", heap=40_000, trace=True) as board:
        board.mcu.access_ps = GPIO.access_ps
        with pytest.raises(MemoryError, match=r"needs \d+ bytes") as raised:
            driver("hub75")(64, 16, SCATTERED, tiles=(2, 1))
        assert not board.trace.levels.any()
        depth = int(re.search(r"depth=(\d+) would fit", str(raised.value))[1])
        driver("hub75")(64, 16, SCATTERED, tiles=(2, 1), depth=depth)._port.running = False


@pytest.mark.parametrize("mcu", ["rp2040", "rp2350", "esp32", "esp32c3"])
@pytest.mark.parametrize("chip", ["hub75", "icn2053"])
def test_the_self_test_names_a_pad_that_does_not_move(mcu, chip):
    pins = SCATTERED | {"rgb": (18, 2, 19, 0, 13, 5)} if mcu == "esp32" else SCATTERED
    options = QUICK if chip == "hub75" else {"groups": 4, "depth": 8}
    with Board(mcu=mcu) as board:
        board.mcu.access_ps = GPIO.access_ps
        panel = driver(chip)(16, 2, pins | {"addr": (12,)}, backend="gpio", **options)
        pin, self_test = board.module("machine").Pin, board.module("ledwire.selftest").self_test
        assert self_test(panel)["stuck"] == []
        pin(pins["lat"], pin.IN)
        found = self_test(panel)
        assert found["stuck"] == ["lat"] and not found["passed"]


def test_the_self_test():
    with desk(C3, "hub75", 16, 2, **QUICK) as d:
        from ledwire.selftest import self_test

        found = self_test(d.panel)
        assert found["passed"] and found["refresh_hz"] == pytest.approx(d.model.refresh_hz, rel=0.01)
        assert found["clock_hz"] == pytest.approx(1e12 / np.diff(d.board.record(3).edges(4)).min(), rel=0.02)
