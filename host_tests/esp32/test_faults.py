"""What breaks other LED drivers, on the ESP32's parallel DMA."""

import gc
import re

import numpy as np
import pytest
from ledwire_tools.sim import Board
from ledwire_tools.sim.esp32.lcd_cam import LcdCam
from support.booting import run_boot_py
from support.faults import fail_at, lines_run
from support.ports import PORTS, SLOW, Desk, Port, desk, driver, noise

ESP32, S3 = PORTS["esp32"], PORTS["esp32s3"]
both_chips = pytest.mark.parametrize("port", [ESP32, S3], ids=["esp32", "esp32s3"])
QUICK = {"dp3246b": {"depth": 3, "refresh_hz": 5000}, "dp3365s": {"depth": 9}}
both_kinds = pytest.mark.parametrize("chip", QUICK)
STOPPED = ["uneven-clock"]  # an S-PWM model reports that its clock stopped
SOUND = """
from machine import I2S, SPI, Pin
def sound(unit):
    return I2S(unit, sck=Pin(0), ws=Pin(1), sd=Pin(3), mode=I2S.TX, bits=16, format=I2S.MONO, rate=8000, ibuf=2048)
"""


def mcu_faults(board):
    return [violation for violation in board.violations if violation not in board.model.violations]


@both_chips
@both_kinds
def test_light_needs_neither_interrupts_nor_references(port, chip):
    with desk(port, chip, 16, 4, **QUICK[chip]) as d:
        d.try_noise()
        before, period = d.light(), d.period_ms
        d.panel = None
        d.board.exec("import gc, machine; gc.collect(); machine.disable_irq()")
        gc.collect()
        d.board.run_ms(50)
        assert d.board.expose(period) == pytest.approx(before, rel=0.02, abs=1e-3)


@both_chips
@both_kinds
def test_soft_reset_at_any_moment(port, chip):
    rng, left_lit = np.random.default_rng(2), 0
    with desk(port, chip, 16, 4, rows="sm5368", start=False, **QUICK[chip]) as d:
        free = d.board.resources()
        for seed in range(5):
            d.start()
            d.run(2)
            d.model.violations.clear()  # of the word that the reset cut short
            d.try_noise(seed)
            assert d.board.violations == []
            d.run(rng.uniform(0, 1))
            d.board.soft_reset()
            d.panel = None
            d.board.run_ms(0.2)
            assert d.board.resources() == free and mcu_faults(d.board) == []
            left_lit += d.model.lit
            if seed % 2:  # the next start must be right with the guard and without
                run_boot_py(d.board)
            if seed % 2 or d.spwm:
                d.assert_dark()
        assert bool(left_lit) != d.spwm, "the firmware alone leaves a row of a bit-plane panel lit"
        d.model.violations.clear()


@both_chips
@both_kinds
def test_a_second_constructor_takes_over(port, chip):
    with desk(port, chip, 16, 4, tolerated=STOPPED, **QUICK[chip]) as d:
        first, held = d.panel, d.board.resources()
        d.start()
        with pytest.raises(OSError, match="closed"):
            first.show()
        first.deinit()
        d.try_noise()
        assert d.board.resources() == held


def test_cycles_of_different_drivers_and_many_shows_leak_nothing():
    with Board(mcu=S3.mcu, version=S3.version) as board:
        free, heap = board.resources(), []
        cycles = 100 if SLOW else 20
        for cycle in range(cycles):
            chip = ("dp3246b", "dp3365s", "c8135qp", "fm6126a")[cycle % 4]
            with driver(chip)(16, 2, S3.pins, depth=1, refresh_hz=10_000) as panel:
                for _ in range(10 * cycles if cycle == 0 else 1):
                    panel.show()
            assert board.resources() == free
            if cycle in (7, cycles - 1):
                heap.append(board.exec("import gc; gc.collect(); print(gc.mem_free())"))
        assert heap[0] == heap[1] and board.violations == []


@pytest.mark.parametrize(
    ("port", "chip", "error"), [(ESP32, "dp3246b", KeyboardInterrupt), (S3, "dp3365s", MemoryError)]
)
def test_an_exception_at_any_line(port, chip, error):
    with Board({"chip": chip, "width": 16, "height": 2, "pins": port.pins}, port.mcu, port.version) as board:
        free, made = board.resources(), []

        def construct():
            made[:] = [driver(chip)(16, 2, port.pins, depth=1, refresh_hz=10_000)]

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
        # Most lines only work the tape out, while what is held stays the same.
        lines = [line for n, line in enumerate(lines) if SLOW or n % (4 if "start/esp32_" in line[0] else 40) == 0]
        assert sum(fail_at(line, error, construct) and not assert_released(line) for line in lines) > 25
        for action in (show, lambda: made[0].deinit()):
            construct()
            for line in lines_run(action)[:: 1 if SLOW else 16 if action is show else 3]:
                construct()
                fail_at(line, error, action)
                made[0].deinit()
                assert_released(line)
        assert mcu_faults(board) == []


@both_kinds
def test_after_an_interrupted_call_the_panel_shows_a_whole_frame_and_works_on(chip):
    with desk(ESP32, chip, 16, 2, gamma=1, depth=2, refresh_hz=10_000) as d:

        def change():
            d.panel.show_rgb888(b"\xaa" * 96)
            d.panel.gain = 1

        for line in lines_run(change):
            d.panel.show_rgb888(b"\x55" * 96)
            d.run(2)
            assert np.unique(d.levels().round()).tolist() == [1], line
            fail_at(line, KeyboardInterrupt, change)
            d.run(2)
            assert np.unique(d.levels().round()).tolist() in ([1], [2]), line


@both_chips
@both_kinds
@pytest.mark.parametrize("others_first", [True, False])
def test_sound_spi_tls_and_wifi_are_undisturbed(port, chip, others_first):
    with desk(port, chip, 16, 4, start=False, **QUICK[chip]) as d:

        def others():
            d.board.exec(SOUND + f"audio = sound({int(others_first)}); spi = SPI(1, sck=Pin(20), mosi=Pin(33))")
            d.board.mcu.use_tls()
            d.board.start_wifi()

        for step in (others, d.start) if others_first else (d.start, others):
            step()
        d.board.exec("spi.write(bytes(100))")
        d.board.mcu.use_tls()
        d.try_noise()
        d.panel.deinit()
        assert d.board.resources()["streams"] == d.board.resources()["dma_running"] == 1  # the sound


@both_chips
def test_an_error_says_when_no_i2s_unit_is_free(port):
    with desk(port, "hub75", 16, 4, start=False) as d:
        d.board.exec(SOUND + "both = sound(0), sound(1)")
        before = d.board.resources()
        with pytest.raises(OSError, match="both are in use"):
            d.start()
        assert d.board.resources() == before


def test_what_a_gated_gdma_reads_as_does_not_count_as_use():
    with desk(S3, "hub75", 16, 4, depth=3, start=False, tolerated=["gdma-channel"]) as d:
        mem32, clocks, resets, selector = d.board.module("machine").mem32, 0x600C001C, 0x600C0024, 0x6003F0A8
        mem32[clocks] |= 64
        mem32[resets] &= ~64
        mem32[selector] = 5  # LCD_CAM
        mem32[clocks] &= ~64
        assert mem32[selector] == 5
        d.start()
        d.try_noise()


def test_two_panels_at_once():
    first = {"rgb": (25, 26, 27, 14, 12, 13), "addr": (19,), "clk": 16, "lat": 4, "oe": 15}
    other = {"rgb": (0, 1, 3, 20, 21, 32), "addr": (33,), "clk": 2, "lat": 22, "oe": 23}
    configs = [{"chip": "hub75", "width": 16, "height": 4, "depth": 3, "pins": pins} for pins in (first, other)]
    with Board(configs, "esp32") as board:
        for panel, colour in zip([board.module("ledwire").open(c) for c in configs], (0xF800, 0x001F), strict=True):
            panel.fill(colour)
            panel.show()
        board.run_ms(15)
        assert [model.picture().mean((0, 1)).tolist() for model in board.models] == [[1, 0, 0], [0, 0, 1]]
    with desk(S3, "hub75", 16, 4, depth=3) as d:
        with pytest.raises(OSError, match="one parallel output"):
            driver("hub75")(16, 4, {"rgb": (3, 4, 5, 6, 7, 8), "addr": (9,), "clk": 10, "lat": 11, "oe": 12})
        d.try_noise()


@both_chips
def test_a_panel_a_strip_and_a_c8620_at_once(port):
    panel = {"chip": "dp3246b", "width": 16, "height": 4, "pins": port.pins, "depth": 3}
    others = [{"chip": "rz18", "pin": 0, "length": 6, "gamma": 1}, {"chip": "c8620", "clk": 1, "din": 3, "gamma": 1}]
    with Board([panel, *others], mcu=port.mcu, version=port.version) as board:
        d = Desk(port, board, panel)
        d.start()
        strip, matrix = (board.module("ledwire").open(config) for config in others)
        strip.fill((1, 2, 3))
        matrix.fill(77)
        strip.show()
        matrix.show()
        d.try_noise()
        assert (board.models[1].pixels == (1, 2, 3)).all() and (board.models[2].pixels == 77).all()
        assert board.violations == []


@both_chips
@both_kinds
def test_memory_that_other_code_took_is_left_alone(port, chip):
    with desk(port, chip, 16, 4, start=False, **QUICK[chip]) as d:
        d.start()
        d.board.exec(SOUND + "audio = sound(1)")
        for action in (d.panel.show, lambda: setattr(d.panel, "gain", 1)):
            with pytest.raises(OSError, match=r"took I2S\(1\)"):
                action()
        d.panel.deinit()
        d.assert_dark()
        assert d.board.resources()["dma_running"] == 1 and mcu_faults(d.board) == []
        d.model.violations.clear()


@both_chips
def test_so_is_memory_that_a_failed_i2s_constructor_freed(port):
    """The unit is then gated, and still reads as being in LCD mode."""
    with desk(port, "hub75", 16, 4, depth=3) as d:
        with pytest.raises(ValueError, match="invalid bits"):
            d.board.module("machine").I2S(1, sck=0, ws=1, sd=3, mode=2, bits=7, format=0, rate=8000, ibuf=2048)
        with pytest.raises(OSError, match=r"took I2S\(1\)"):
            d.panel.show()
        d.panel.deinit()
        d.assert_dark()
        assert mcu_faults(d.board) == []
        d.start()
        d.try_noise()
        d.model.violations.clear()


@both_chips
@pytest.mark.parametrize(
    ("offset", "value"), [(0, 0xC0400400), (4, 0x3F800000), (8, 0)], ids=["size", "buffer", "link"]
)
def test_an_unexpected_ring_is_refused(port, offset, value):
    with desk(port, "hub75", 16, 4, start=False) as d:
        machine = d.board.module("machine")
        init = machine.I2S.init

        def init_and_alter(self, **options):
            init(self, **options)
            self._blocks[-2].view[offset : offset + 4] = value.to_bytes(4, "little")

        d.board.module("ledwire.memory").reserve(1_000_000)  # so that the blocks must come from the ring
        machine.I2S.init, free = init_and_alter, d.board.resources()
        with pytest.raises(OSError, match="not built as ledwire expects"):
            d.start()
        assert d.board.resources() == free


def test_too_little_dma_memory_never_aborts_and_says_what_would_fit():
    with Board(mcu="esp32", version=(1, 23, 0), trace=True, count_code=True) as board:
        board.start_wifi()

        def refusal(chip, **options):
            with pytest.raises(MemoryError, match=r"needs \d+ bytes of internal RAM") as raised:
                driver(chip)(128, 64, "trinity", **options)
            return str(raised.value)

        assert "no lower depth fits" in refusal("dp3365s")
        depth = int(re.search(r"depth=(\d+) would fit", refusal("fm6126a"))[1])
        assert f"depth={depth} would fit" in refusal("fm6126a", depth=depth + 1)
        assert not board.trace.levels.any()
        driver("fm6126a")(128, 64, "trinity", depth=depth)
        assert board.violations == []


def test_native_code_is_loaded_once_but_set_up_code_goes():
    with Board(mcu="esp32") as board:
        modules, native = board.module("sys").modules, []
        for _ in range(2):
            driver("hub75")(16, 2, "trinity", depth=1)
            native.append({name: module for name, module in modules.items() if name.endswith("_viper")})
        assert native[0] == native[1] != {} and "ledwire.plan.tape_scan" not in modules


@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
def test_64x64_fits_after_the_drivers_code_has_made_the_heap_grow(chip):
    """As .mpy the code takes about 50 kB, so the heap doubles, into the RAM that the I2S object would have had."""
    with desk(ESP32, chip, 64, 64, start=False, clock_hz=10e6) as d:
        areas = d.board.mcu._hardware.heap._areas
        areas[0] = areas[0][56 * 1024 :]
        d.board.heap.used += 50_000
        d.start()
        assert d.board.resources()["internal_bytes"] < 2048 * len(d.panel._port.tape.blocks) - 10_000
        d.board.exec("import gc; gc.collect()")
        d.try_noise()
        d.board.soft_reset()
        d.panel = None
        d.board.run_ms(0.1)
        assert mcu_faults(d.board) == []
        d.model.violations.clear()


def test_too_little_heap_says_so():
    with Board(mcu="esp32", heap=6000) as board:
        with pytest.raises(MemoryError, match=r"needs \d+ bytes.*fit"):
            driver("hub75")(64, 32, "trinity")
        assert board.resources()["internal_bytes"] == 0


@pytest.mark.parametrize(("chip", "options"), [("dp3246b", {}), ("dp3246b", {"second_latch": True}), ("dp3365s", {})])
def test_starved_dma_on_the_esp32_stops_the_clock_and_loses_no_step(chip, options):
    rng = np.random.default_rng(3)
    # An S-PWM model takes the pauses for a slower clock, and so for longer lines.
    tolerated = [*STOPPED, "row-change-while-lit", "vsync-early"] * (chip == "dp3365s")
    with desk(ESP32, chip, 32, 8, rows="sm5368", tolerated=tolerated, **QUICK[chip], **options) as d:
        picture = noise(d.panel)
        d.panel.show_rgb888(picture.tobytes())
        for _ in range(60):
            d.board.starve_dma(rng.uniform(1, 60))
            d.board.run_ms(rng.uniform(0.03, 0.1))
        d.assert_shows(picture)


@both_kinds
def test_starved_dma_on_the_s3_spoils_no_later_refresh(chip, monkeypatch):
    monkeypatch.setattr(LcdCam, "repeats_when_starved", True)
    rng = np.random.default_rng(3)
    with desk(S3, chip, 32, 8, rows="sm5368", **QUICK[chip]) as d:
        picture = noise(d.panel)
        d.panel.show_rgb888(picture.tobytes())
        for _ in range(20):
            d.board.starve_dma(rng.uniform(1, 60))
            d.board.run_ms(rng.uniform(0.03, 0.1))
        d.run(3)
        d.model.violations.clear()  # the clock runs on meanwhile, as docs/esp32.md says
        d.assert_shows(picture)


@pytest.mark.parametrize("mhz", [80, 240])
def test_the_cpu_clock_changes_nothing(mhz):
    with desk(Port("esp32", "trinity"), "dp3246b", 16, 4, board={"sys_hz": mhz * 1_000_000}, **QUICK["dp3246b"]) as d:
        d.try_noise()
        assert d.model.refresh_hz == pytest.approx(d.panel.refresh_hz)


@both_chips
def test_blanking_guards_are_in_nanoseconds(port):
    with desk(port, "dp3246b", 16, 4, blank_ns=900, row_ns=2500, refresh_hz=3000) as d:
        trace, pins = d.board.record(1), d.model.pins

        def least_ns(earlier, later):
            later = later[later > earlier[0]]
            return (later - earlier[np.searchsorted(earlier, later, "right") - 1]).min() / 1000

        dark, light = trace.edges(pins["oe"], 1), trace.edges(pins["oe"], 0)
        moves = np.sort([*trace.edges(pins["a"], 0), *trace.edges(pins["a"], 1)])
        assert 900 <= least_ns(dark, trace.edges(pins["lat"], 1)) < 1300
        assert 900 <= least_ns(trace.edges(pins["lat"], 0), light) < 1100
        assert least_ns(dark, moves) >= 250 and least_ns(moves, light) >= 2500
