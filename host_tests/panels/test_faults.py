"""What breaks other LED drivers: interrupts, resets, exceptions, restarts, neighbours, starvation, odd clocks."""

import gc
import itertools

import numpy as np
import pytest
from ledwire_tools.sim import Board
from support.faults import fail_at, first_held, lines_run
from support.ports import PORTS, RP2040, Desk, Port, desk, driver, noise

rp2_ports = pytest.mark.parametrize("port", [PORTS["rp2040"], PORTS["rp2350"]], ids=["rp2040", "rp2350"])
both_kinds = pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
# An S-PWM model reports that its clock stopped.
STOPPED = ["uneven-clock"]

OTHER_LIBRARY = """
import machine, rp2
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def blink():
    set(pins, 1)[9]
    nop()
    set(pins, 0)[9]
    nop()
def start_other(number, pin):
    rp2.StateMachine(number, blink, freq=1_000_000, set_base=machine.Pin(pin)).active(1)
"""


def blinks(board, pin):
    periods = np.diff(board.record(0.2).edges(pin, 1))
    return len(periods) > 5 and (periods == 22_000_000).all()


@rp2_ports
@both_kinds
def test_light_needs_neither_interrupts_nor_references(port, chip):
    with desk(port, chip, 16, 4, clock_hz=2e6) as d:
        d.try_noise()
        before, period = d.light(), d.period_ms
        d.panel = None
        d.board.exec("import gc, machine; gc.collect(); machine.disable_irq()")
        gc.collect()
        d.board.run_ms(50)
        assert d.board.expose(period) == pytest.approx(before, rel=0.02, abs=1e-3)


@pytest.mark.parametrize(("mcu", "version"), [("rp2040", (1, 25, 0)), ("rp2040", (1, 27, 0)), ("rp2350", (1, 27, 0))])
@pytest.mark.parametrize("chip", ["hub75", "dp3246b", "dp3365s"])
def test_soft_reset_at_any_moment(chip, mcu, version):
    rng = np.random.default_rng(2)
    with desk(Port(mcu, "pico2" if mcu == "rp2350" else "pico", version), chip, 16, 8, rows="sm5368", depth=8) as d:
        for seed in range(6):
            d.try_noise(seed)
            assert d.board.violations == []
            d.run(rng.uniform(0, 1))
            d.board.soft_reset()
            d.board.run_ms(1)
            d.assert_dark()
            d.start()
            d.run(2)
            assert not [violation for violation in d.board.violations if violation.rule.startswith("dma")]
            d.model.violations.clear()


@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
@pytest.mark.parametrize(("ending", "restarts"), [("deinit", False), ("soft_reset", True)])
def test_erratum_e5_restarts_an_idle_channel_0_only_at_a_soft_reset(chip, ending, restarts):
    """From 1.27 the firmware closes a channel by chaining it to channel 0 and aborting it.

    Channel 0 is left as a C driver such as SPI leaves it: unclaimed, idle and enabled. It copies a register to itself.
    """
    with desk(PORTS["rp2350"], chip, 16, 8, depth=8) as d:
        mem32, finished = d.board.module("machine").mem32, 0x50000400
        mem32[0x50000000] = mem32[0x50000004] = 0x50000440
        mem32[0x50000008], mem32[0x50000010] = 1, 63 << 17 | 2 << 2 | 1
        d.try_noise()
        assert mem32[finished] & 1 == 0
        d.panel.deinit() if ending == "deinit" else d.board.soft_reset()
        d.board.run_ms(1)
        assert d.board.mcu.read(finished, 4) & 1 == restarts
        d.assert_dark()
        assert d.board.resources()["dma_busy"] == []
        d.start()
        d.run(2)
        assert not [violation for violation in d.board.violations if violation.rule.startswith("dma")]
        d.model.violations.clear()
        d.try_noise(1)


@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
def test_erratum_e5_does_no_harm_to_a_panel_that_has_channel_0(chip):
    with desk(PORTS["rp2350"], chip, 16, 8, depth=8, start=False) as d:
        for seed, moment in enumerate(np.random.default_rng(3).uniform(0, 1, 6)):
            taken = [d.board.module("rp2").DMA() for _ in range(16)]
            for channel in taken[: 4 if d.spwm else 5]:
                channel.close()
            d.start()  # with the only channels that are free
            d.run(2)
            d.model.violations.clear()
            d.try_noise(seed)
            d.run(moment)
            d.board.soft_reset()
            d.board.run_ms(1)
            d.assert_dark()
            assert not [violation for violation in d.board.violations if violation.rule.startswith("dma")]
        d.panel = None
        d.model.violations.clear()


def test_a_panel_stays_dark_after_a_soft_reset_whatever_is_loaded_next():
    with desk(RP2040, "hub75", 16, 8) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        d.run(2.4)
        d.board.soft_reset()
        d.board.run_ms(1)
        d.board.exec(OTHER_LIBRARY + "start_other(0, 20)")
        for slot in range(28):  # a program whose every instruction would pull OE low
            d.board.module("machine").mem32[0x50200048 + 4 * slot] = 0xA042
        d.assert_dark()
        d.start()
        d.try_noise()
        assert blinks(d.board, 20)


@both_kinds
def test_a_second_constructor_takes_over(chip):
    with desk(RP2040, chip, 16, 8, tolerated=STOPPED) as d:
        first, held = d.panel, d.board.resources()
        d.try_noise()
        d.start()
        with pytest.raises(OSError, match="closed"):
            first.show()
        first.deinit()
        d.try_noise(1)
        assert d.board.resources() == held


@rp2_ports
def test_cycles_of_different_drivers_leak_nothing(port):
    with Board(mcu=port.mcu, version=port.version) as board:
        from ledwire.c8620 import C8620
        from ledwire.strip import Strip

        free, heap = board.resources(), []
        makers = [
            lambda: driver("dp3246b")(16, 4, port.pins, double_edge=True, refresh_hz=10_000),
            lambda: Strip(2, 4),
            lambda: driver("dp3365s")(16, 2, port.pins, depth=4),
            lambda: C8620(2, 3),
            lambda: driver("fm6126a")(16, 4, port.pins, refresh_hz=10_000),
        ]
        for cycle in range(100):
            with makers[cycle % 5]() as display:
                display.show()
            assert board.resources() == free
            if cycle in (9, 99):
                heap.append(board.exec("import gc; gc.collect(); print(gc.mem_free())"))
        assert heap[0] == heap[1] and board.violations == []


@rp2_ports
def test_drivers_in_turn_each_get_their_own_program(port):
    chips = ("dp3246b", "dp3365s", "hub75")
    configs = [{"chip": chip, "width": 16, "height": 4, "pins": port.pins} for chip in chips]
    with Board(mcu=port.mcu, version=port.version) as board:
        from ledwire_tools.sim.wiring import connect

        for config in configs * 2:
            (model,), _ = connect(config, 0)
            with board.listening(model):
                d = Desk(port, board, config)
                picture = noise(d.start())
                d.panel.show_rgb888(picture.tobytes())
                d.run(4)
            shown = model.frames[-1].grey if d.spwm else model.picture() * (2**d.panel.depth - 1)
            assert np.abs(shown - d.expected(picture)).max() < 1


@pytest.mark.parametrize(("chip", "options"), [("dp3246b", {"refresh_hz": 10_000}), ("dp3365s", {"depth": 4})])
def test_an_exception_at_any_line(chip, options):
    errors = itertools.cycle([KeyboardInterrupt, MemoryError])
    config = {"chip": chip, "width": 16, "height": 2, "pins": "pico"}
    with Board(config) as board:
        free, made = board.resources(), []

        def construct():
            made[:] = [driver(chip)(16, 2, "pico", **options)]

        def show():
            made[0].fill(0xFFFF)
            made[0].show()
            made[0].brightness = 0.5
            made[0].gain = 1

        def assert_released(line):
            assert board.resources() == free, line
            board.run_ms(0.05)
            assert not board.model.lit, line

        construct()
        made[0].deinit()
        lines = lines_run(construct)
        made[0].deinit()
        # Before `start_display` nothing is held, so there every twentieth line will do.
        begin = first_held(lines)
        lines = lines[:begin:20] + lines[begin:]
        assert sum(fail_at(line, next(errors), construct) and not assert_released(line) for line in lines) > 100
        for action in (show, lambda: made[0].deinit()):
            construct()
            show()
            for line in lines_run(action):
                construct()
                show()
                fail_at(line, next(errors), action)
                made[0].deinit()
                assert_released(line)
        assert not [violation for violation in board.violations if violation.rule.startswith("dma")]


@both_kinds
def test_an_interrupted_show_leaves_a_whole_frame(chip):
    with desk(RP2040, chip, 16, 2, gamma=1, depth=8) as d:
        frames = [bytes([grey]) * 96 for grey in (50, 200)]
        d.panel.show_rgb888(frames[0])
        d.run(3)
        for line in lines_run(lambda: d.panel.show_rgb888(frames[1])):
            d.panel.show_rgb888(frames[0])
            d.run(3)
            fail_at(line, KeyboardInterrupt, lambda: d.panel.show_rgb888(frames[1]))
            assert np.unique(d.levels().round()).tolist() in ([50], [200]), line


@rp2_ports
@both_kinds
@pytest.mark.parametrize("wifi_first", [True, False])
def test_another_library_and_wifi_are_undisturbed(port, chip, wifi_first):
    with desk(port, chip, 16, 8, start=False) as d:
        d.board.exec(OTHER_LIBRARY + "start_other(0, 20)")
        if wifi_first:
            d.board.start_wifi()
        before = d.board.resources()
        d.start()
        if not wifi_first:
            d.board.start_wifi()
        d.try_noise()
        assert blinks(d.board, 20)
        d.panel.deinit()
        assert blinks(d.board, 20) and (d.board.resources() == before or not wifi_first)


def test_a_neighbours_pin_in_a_gap_moves_the_panel_to_another_block():
    with desk(Port("rp2040", "waveshare_pico"), "hub75", 16, 8, start=False) as d:
        d.board.exec(OTHER_LIBRARY + "start_other(0, 6)")
        d.start()
        d.try_noise()
        assert blinks(d.board, 6)


@both_kinds
@pytest.mark.parametrize(
    ("use_up", "message"),
    [
        ("for n in (0, 1, 2, 4, 5, 6): start_other(n, 20)", "no PIO block is free"),
        ("for n in (0, 1): rp2.PIO(n).add_program(rp2.asm_pio()(lambda: [nop() for _ in '.' * 20]))", "no PIO block"),
        ("held = [rp2.DMA() for _ in range(9)]", "no DMA channel is free"),
    ],
)
def test_an_error_says_when_nothing_is_free(chip, use_up, message):
    with desk(RP2040, chip, start=False) as d:
        d.board.exec(OTHER_LIBRARY + use_up)
        before = d.board.resources()
        with pytest.raises(OSError, match=message):
            d.start()
        assert d.board.resources() == before and d.board.levels & 0x3FFF == 0


@rp2_ports
@both_kinds
def test_a_panel_a_strip_and_a_c8620_at_once(port, chip):
    panel = {"chip": chip, "width": 16, "height": 8, "pins": port.pins}
    others = [{"chip": "rz18", "pin": 15, "length": 6, "gamma": 1}, {"chip": "c8620", "clk": 16, "din": 17, "gamma": 1}]
    with Board([panel, *others], mcu=port.mcu, version=port.version) as board:
        import ledwire

        d = Desk(port, board, panel)
        strip = ledwire.open(others[0])
        d.start()
        matrix = ledwire.open(others[1])
        board.start_wifi()
        strip.fill((1, 2, 3))
        matrix.fill(77)
        strip.show()
        matrix.show()
        d.try_noise()
        assert (board.models[1].pixels == (1, 2, 3)).all() and (board.models[2].pixels == 77).all()
        assert board.violations == []


@pytest.mark.parametrize(
    ("chip", "options"), [("dp3246b", {}), ("dp3246b", {"second_latch": True}), ("hub75", {}), ("dp3365s", {})]
)
def test_starved_dma_blanks_and_loses_no_step(chip, options):
    rng = np.random.default_rng(3)
    with desk(RP2040, chip, 32, 8, rows="sm5368", tolerated=STOPPED, **options) as d:
        picture = noise(d.panel)
        d.panel.show_rgb888(picture.tobytes())
        d.run(2)
        for _ in range(5):
            d.run(rng.uniform(0, 1))
            d.board.starve_dma(3000)
            d.board.run_ms(1.5)
            d.assert_dark()
            d.board.run_ms(0.5)
        assert all(violation.rule in STOPPED for violation in d.board.violations)
        for _ in range(150):
            d.board.starve_dma(rng.uniform(0.1, 10))
            d.board.run_ms(rng.uniform(0.01, 0.05))
        if d.spwm:  # its line times follow the clock, so they are off while that stutters
            d.board.run_ms(0.1)
            d.model.violations.clear()
        d.assert_shows(picture)


@pytest.mark.parametrize("mhz", [48, 72, 100, 133, 150, 200, 250])
@pytest.mark.parametrize(
    ("chip", "fastest"), [("hub75", 25e6), ("dp3246b", 25e6), ("c8135qp", 30e6), ("dp3365s", 25e6)]
)
def test_every_time_holds_at_any_system_clock(chip, fastest, mhz):
    for clock_hz in (fastest, 3e6):
        options = {"clock_hz": clock_hz, "rows": "dp32020", "depth": 6}
        options |= {} if chip == "dp3365s" else {"refresh_hz": 4000}
        with desk(RP2040, chip, 16, 4, board={"sys_hz": mhz * 1_000_000}, **options) as d:
            d.try_noise()
            shortest = np.diff(d.board.record(0.3).edges(11, 1)).min()
            assert 1e12 / shortest == pytest.approx(d.panel.clock_hz, rel=0.001) and d.panel.clock_hz <= clock_hz
            assert d.model.refresh_hz >= options.get("refresh_hz", 0)
            d.panel.brightness = 0.03
            d.run(2)


@pytest.mark.parametrize("mhz", [48, 125, 250])
@pytest.mark.parametrize("blank_ns", [100, 900])
def test_blanking_guards_are_in_nanoseconds(mhz, blank_ns):
    options = {"blank_ns": blank_ns, "row_ns": 2500, "refresh_hz": 3000}
    with desk(RP2040, "dp3246b", 16, 4, board={"sys_hz": mhz * 1_000_000}, **options) as d:
        trace = d.board.record(1)

        def least_ns(earlier, later):
            later = later[later > earlier[0]]
            return (later - earlier[np.searchsorted(earlier, later, "right") - 1]).min() / 1000

        dark, light, moves = trace.edges(13, 1), trace.edges(13, 0), np.sort([*trace.edges(6, 0), *trace.edges(6, 1)])
        assert blank_ns <= least_ns(dark, trace.edges(12, 1)) < blank_ns + 100
        assert blank_ns <= least_ns(trace.edges(12, 0), light) < blank_ns + 100
        assert least_ns(dark, moves) >= 250 and least_ns(moves, light) >= 2500


def test_show_reports_a_refresh_that_other_code_has_stopped():
    with desk(RP2040, "hub75", 16, 4) as d:
        d.board.module("machine").mem32[0x50203000] = 4
        d.panel.show()
        with pytest.raises(OSError, match="refresh has stopped"):
            d.panel.show()


@both_kinds
def test_a_thousand_shows_lose_nothing(chip):
    with desk(RP2040, chip, 16, 2, **({"depth": 4} if chip == "dp3365s" else {"refresh_hz": 20_000, "depth": 4})) as d:
        d.try_noise()
        before = d.board.resources()["dma_channels"], d.board.exec("import gc; gc.collect(); print(gc.mem_free())")
        for _ in range(1000):
            d.panel.show()
        assert (d.board.resources()["dma_channels"], d.board.exec("gc.collect(); print(gc.mem_free())")) == before
        d.try_noise(1)
