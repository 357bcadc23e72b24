"""Options that the shared suite tries on rp2 only, and what is special to the ESP32's parallel DMA."""

import random

import numpy as np
import pytest
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import board_file, board_names, connect
from support.ports import PORTS, Port, desk, driver, noise

ESP32, S3 = PORTS["esp32"], PORTS["esp32s3"]
both_chips = pytest.mark.parametrize("port", [ESP32, S3], ids=["esp32", "esp32s3"])


def pin(port, name):
    return board_file(port.pins).PINS[name]


@pytest.mark.parametrize("seed", range(14))
def test_generated_bit_plane_schedules(seed):
    pick = random.Random(seed).choice
    chip, port = ("dp3246b", "c8135qp")[seed % 3 == 2], (ESP32, S3)[seed % 2]
    options = {
        "depth": pick([1, 3, 6, 8]),
        "split": pick([1, 2, 4]),
        "second_latch": pick([False, True]),
        "rows": pick(["binary", "sm5368", "dp32020", "ab", "sm5266"]),
        "clock_hz": pick([25e6, 10e6]),
        "blank_ns": pick([60, 100, 2000]),
        "row_ns": pick([500, 1000, 20_000]),
        "refresh_hz": pick([400, 900]),
    }
    if chip == "dp3246b":
        options |= {"double_edge": pick([False, True]), "open_removal": pick([False, True])}
    with desk(port, chip, pick([16, 48]), pick([4, 6, 8]), board={"seed": seed}, **options) as d:
        d.try_noise(seed)
        assert d.panel.refresh_hz >= options["refresh_hz"]
        assert d.model.pass_hz >= d.panel.refresh_hz * 0.999
        for brightness in (0.31, 0.02, 1):
            d.panel.brightness = brightness
            light = d.light()
            assert d.model.full_scale == pytest.approx(
                brightness * d.panel.lit_share * (17 / 80 if chip == "c8135qp" else 1), abs=0.03
            )
        assert light.any()
        d.try_noise(seed + 1)


@both_chips
def test_split_visits_each_row_more_often(port):
    with desk(port, "hub75", 32, 8, depth=10, split=4) as d:
        d.try_noise()
        assert d.model.pass_hz == pytest.approx(4 * d.panel.refresh_hz, rel=0.001)


def test_the_second_latch_gives_more_light():
    shares = []
    for second_latch in (False, True):
        with desk(ESP32, "dp3246b", 64, 8, second_latch=second_latch, refresh_hz=2400) as d:
            d.try_noise()
            shares.append(d.model.lit_share)
    assert shares[1] > shares[0] + 0.03


@both_chips
@pytest.mark.parametrize("options", [{"second_latch": True, "clock_hz": 25e6}, {"double_edge": True}])
def test_open_led_detection_in_other_modes(port, options):
    with desk(port, "dp3246b", 16, 6, depth=2, refresh_hz=2000, **options) as d:
        d.try_noise()
        d.panel.detect_open_leds()
        assert d.model.detections == 1 and d.model.double_edge == ("double_edge" in options)
        d.try_noise(1)
        d.panel.deinit()
        assert not d.model.double_edge


def test_a_line_may_be_longer_than_a_block():
    with desk(S3, "fm6126a", 80, 2, tiles=(15, 1), depth=2) as d:
        d.try_noise()
    with desk(S3, "dp3365s", 80, 2, tiles=(14, 1), mode="async", depth=9) as d:
        d.panel.gain = 1
        d.try_noise()
    with desk(ESP32, "hub75", 21, 6, depth=3) as d:
        d.try_noise()


@both_chips
@pytest.mark.parametrize("clock_hz", [25e6, 12.5e6, 3.1e6, 100e3])
def test_the_clock_is_the_fastest_below_the_ceiling(port, clock_hz):
    with desk(port, "dp3246b", 16, 2, depth=2, clock_hz=clock_hz, refresh_hz=clock_hz / 500) as d:
        d.try_noise()
        periods = np.diff(d.board.record(0.1).edges(pin(port, "clk")))
        assert 1e12 / periods == pytest.approx(d.panel.clock_hz, rel=1e-4)
        assert 0.8 * clock_hz <= d.panel.clock_hz <= clock_hz


@both_chips
def test_invert_clock_moves_the_rising_edge_onto_the_data_change(port):
    with desk(port, "dp3246b", 16, 2, invert_clock=True, start=False) as d:
        panel = d.start()
        trace = d.board.record(1000 / panel.refresh_hz)
        latches = trace.edges(pin(port, "lat"))
        assert len(latches) and np.isin(latches, trace.edges(pin(port, "clk"))).all()
        panel.deinit()
        d.model.violations.clear()  # the model's chip wants the usual phase


@both_chips
@pytest.mark.parametrize(
    "options",
    [
        {"double_edge": True, "rows": "dp32020"},
        {"row_active_low": True, "sdr": False, "row_clocks": 150, "mode": "sync"},
    ],
)
def test_spwm_options(port, options):
    with desk(port, "dp3365s", 32, 6, depth=10, **options) as d:
        d.panel.gain = 1
        d.try_noise()
        assert d.model.double_edge == ("double_edge" in options)
        assert d.model.frame_hz == pytest.approx(d.panel.frame_hz, rel=1e-4)


@both_chips
def test_the_clock_never_pauses_and_every_frame_can_be_new(port):
    with desk(port, "dp3365s", 16, 4, gamma=1, clock_hz=8e6) as d:
        d.panel.show()
        with d.board.recording() as recording:
            for grey in range(1, 7):
                d.panel.show_rgb888(bytes([grey * 40]) * 3 * 16 * 4)
        assert set(np.diff(recording.trace().edges(pin(port, "clk")))) == {125_000}
        d.run(2)
        greys = [round(int(frame.grey.max()) * 255 / 8191 / 40) for frame in d.model.frames if not np.ptp(frame.grey)]
        assert greys[greys.index(1) :][:6] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("depth", [2, 7, 9])
def test_frames_stay_whole_and_in_order_where_the_upload_fills_the_frame(depth):
    rng = np.random.default_rng(depth)
    with desk(ESP32, "dp3365s", 16, 6, depth=depth, gamma=1) as d:
        d.run(3)
        began = d.board.now_ns
        for grey in (85, 170, 255):
            d.panel.show_rgb888(bytes([grey]) * 3 * 16 * 6)
            d.run(rng.uniform(0, 1.5))
        d.run(3)
        frames = [frame.grey for frame in d.model.frames if frame.time_ns > began]
        greys = [int(frame.max()) for frame in frames]
        assert not any(np.ptp(frame) for frame in frames) and greys == sorted(greys) and len(set(greys) - {0}) == 3


@both_chips
@pytest.mark.parametrize("animated", [False, True])
def test_heal_lights_a_panel_that_is_plugged_in_late(port, animated):
    with desk(port, "dp3365s", 16, 2, depth=10, heal=True) as d:
        d.panel.gain = 1
        picture = noise(d.panel)
        d.panel.show_rgb888(picture.tobytes())
        (late,), _ = connect(d.config, seed=9)
        with d.board.listening(late):
            for _ in range(len(d.panel.registers) + 4):
                d.panel.show_rgb888(picture.tobytes()) if animated else d.run(1)
        assert late.registers == d.model.registers and late.registers[8] == d.panel.registers[8][0]
        assert (late.frames[-1].grey == d.expected(picture)).all()


@pytest.mark.parametrize("name", [name for name in board_names() if board_file(name).MCU.startswith("esp32")])
def test_boards(name):
    rows = 2 << len(board_file(name).PINS["addr"])
    with desk(Port(board_file(name).MCU, name), "fm6126a", 16, rows, depth=2, refresh_hz=2000) as d:
        d.try_noise()


@pytest.mark.parametrize("mcu", ["esp32-psram", "esp32s3-octal"])
def test_any_pins_with_the_heap_in_psram(mcu):
    pins = {"rgb": (21, 2, 19, 4, 13, 5), "addr": (12, 0, 18), "clk": 14, "lat": 1, "oe": 15}
    with desk(Port(mcu, pins), "dp3246b", 16, 16, depth=4) as d:
        d.try_noise()


@pytest.mark.parametrize(
    ("board", "changes", "message"),
    [
        ({}, {"pins": {**board_file("trinity").PINS, "lat": 35}}, "35.*inputs only"),
        ({"mcu": "esp32-psram"}, {}, "pins.*17"),
        ({"sys_hz": 40_000_000}, {}, "40000000.*80 MHz"),
        ({}, {"double_edge": True, "invert_clock": True}, "invert_clock"),
        ({}, {"backend": "gpio", "invert_clock": True}, "invert_clock"),
        ({"mcu": "rp2040"}, {"pins": "pico", "invert_clock": True}, "invert_clock.*ESP32"),
        ({}, {"refresh_hz": 5000}, r"refresh_hz=5000.*at most \d+"),
    ],
)
def test_refused_before_any_pin_moves(board, changes, message):
    with Board(**{"mcu": "esp32", **board}, trace=True) as board:
        with pytest.raises(ValueError, match=message):
            driver("dp3246b")(64, 32, **{"pins": "trinity", **changes})
        assert not board.trace.levels.any()


@pytest.mark.parametrize(
    ("machine", "model"),
    [
        ("Generic ESP32 module with SPIRAM with ESP32", "ESP32"),
        ("ESP32 module with ESP32-D2WD", "ESP32"),
        ("M5Stack Atom with ESP32-PICO-D4", "ESP32"),
        ("Nano ESP32 with ESP32-S3", "ESP32S3"),
        ("LOLIN_S2_MINI with ESP32-S2FN4R2", "ESP32S2"),
        ("ESP32C6 module with ESP32C6", "ESP32C6"),
    ],
)
def test_chip_names(machine, model):
    with Board(mcu="esp32") as board:
        board.module("sys").implementation._machine = machine
        assert board.module("ledwire.port").MCU == model.lower()


@pytest.mark.parametrize(
    ("port", "chip", "options"),
    [(ESP32, "dp3246b", {"refresh_hz": 1900}), (S3, "dp3365s", {"depth": 12, "clock_hz": 8e6})],
)
def test_the_self_test_reports_what_the_pins_do(port, chip, options, capsys):
    with desk(port, chip, 16, 4, tolerated=["uneven-clock"], **options) as d:
        from ledwire.selftest import self_test

        found = self_test(d.panel)
        assert found["passed"] and "passed" in capsys.readouterr().out
        assert found["refresh_hz"] == pytest.approx(d.model.refresh_hz, rel=0.005)

        mem32 = d.board.module("machine").mem32
        divider, step = (0x3FF6D0AC, 1) if port is ESP32 else (0x60041000, 1 << 9)
        mem32[divider] = mem32[divider] + step * (mem32[divider] // step & 255)  # as if the silicon ran at half speed
        if port is S3:
            mem32[0x60041014] = mem32[0x60041014] | 1 << 20
        mem32[d.panel._port.tape.bus.SELECTORS + 4 * pin(port, "oe")] = 256
        found = self_test(d.panel)
        clock_hz = 1e12 / np.diff(d.board.record(0.01).edges(pin(port, "clk"))).mean()
        assert found["clock_hz"] == pytest.approx(clock_hz, rel=0.005) == d.panel.clock_hz / 2
        assert found["stuck"] == ["oe"] and not found["passed"] and "FAILED" in capsys.readouterr().out
        d.panel.deinit()
        d.model.violations.clear()  # those that the sabotage caused
