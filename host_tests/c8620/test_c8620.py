"""The C8620 at its pins, on every port. `strip/test_faults.py` and `strip/test_firmware.py` include it too."""

import itertools

import numpy as np
import pytest
from ledwire_tools.sim import Board

CONFIG = {"chip": "c8620", "clk": 4, "din": 5, "rows": 8}
PORTS = [("rp2040", "dma"), ("rp2350", "dma"), ("rp2040", "gpio"), ("esp32", "dma"), ("esp32c3", "dma")]
every_port = pytest.mark.parametrize(("mcu", "backend"), PORTS)
both_ports = pytest.mark.parametrize("mcu", ["rp2040", "esp32"])


def make(board, config, **options):
    arguments = {key: value for key, value in config.items() if key != "chip"}
    return board.module("ledwire.c8620").C8620(**{"gamma": 1} | arguments | options)


def noise(*shape):
    return np.random.default_rng(0).integers(0, 256, shape, dtype=np.uint8)


def shown(board, matrix):
    matrix.wait()
    assert board.violations == []
    return board.model.pixels


@every_port
def test_power_up_sends_each_command_and_never_shows_stale_ram(mcu, backend):
    with Board(CONFIG, mcu) as board, make(board, CONFIG, backend=backend) as matrix:
        assert not shown(board, matrix).any()
        assert [each.data for each in board.model.transfers] == [b"\x84", b"\0", b"\x78", b"\xc0" + bytes(64), b"\x8c"]
        assert not board.model.take_light().any()


@every_port
@pytest.mark.parametrize(("rows", "din"), [(1, 5), (8, 5), (5, [21, 2, 5])])
def test_chips_side_by_side_show_the_canvas_and_end_dark(mcu, backend, rows, din):
    config = CONFIG | {"rows": rows, "din": din}
    with Board(config, mcu) as board:
        with make(board, config, backend=backend) as matrix:
            picture = noise(rows, 8 * np.size(din))
            for y, x in np.ndindex(picture.shape):
                matrix.pixel(x, y, int(picture[y, x]))
            matrix.show()
            matrix.fill(0)
            assert (shown(board, matrix) == picture).all()
        assert not board.model.lit
        assert board.violations == []


def test_show_rgb888_shows_luma_and_leaves_the_canvas_alone():
    with Board(CONFIG) as board, make(board, CONFIG) as matrix:
        picture = noise(8, 8, 3)
        picture[0] = np.arange(248, 256)[:, None]
        matrix.show_rgb888(picture.tobytes())
        greys = shown(board, matrix)
        assert np.abs(greys - picture @ [0.299, 0.587, 0.114]).max() < 1
        assert greys[0].tolist() == list(range(248, 256))
        assert greys[3, 2] == matrix.rgb(*picture[3, 2].tolist())
        assert not any(matrix.buffer)


def test_light_follows_gamma_and_brightness_at_every_level():
    config = CONFIG | {"din": [5, 6, 7, 8]}
    with Board(config) as board, make(board, config, gamma=2.2) as matrix:
        matrix.buffer[:] = bytes(range(256))
        for percent in (1, 7, 50, 100):
            matrix.brightness = percent / 100
            matrix.show()
            levels = shown(board, matrix).ravel().astype(int)
            assert np.abs(levels - (np.arange(256) / 255) ** 2.2 * 2.55 * percent).max() < 0.52
            assert (np.diff(levels) >= 0).all()


def test_cie_gives_even_steps_of_lightness():
    with Board(CONFIG) as board, make(board, CONFIG, gamma="cie") as matrix:
        matrix.buffer[:4] = bytes((0, 17, 128, 255))
        matrix.show()
        assert shown(board, matrix).ravel()[:4].tolist() == [0, 2, 47, 255]


@both_ports
def test_settings_reach_the_chip_at_once_and_outlast_a_frame(mcu):
    with Board(CONFIG, mcu) as board, make(board, CONFIG) as matrix:
        for gain in range(32):
            matrix.current_ma = 0.75 * (9 + gain)
            matrix.wait()
            assert board.model.registers["current"] == gain
        matrix.current_ma = 15.7
        assert matrix.current_ma == 15
        for pwm_hz, gap, strong, on in [(2e6, 16, 0, 0), (4e6, 12, 1, 0), (8e6, 8, 0, 1), (1e6, 4, 1, 1)]:
            settings = pwm_hz, gap, ("weak", "strong")[strong], bool(on)
            matrix.pwm_hz, matrix.row_gap, matrix.deghost, matrix.enabled = settings
            assert (matrix.pwm_hz, matrix.row_gap, matrix.deghost, matrix.enabled) == settings
            for step in (matrix.wait, matrix.show):
                step()
                matrix.wait()
                expected = {"current": 11, "pwm_hz": pwm_hz, "gap": gap, "deghost": strong, "on": on}
                assert expected.items() <= board.model.registers.items()
            assert matrix.refresh_hz == pytest.approx(board.model.refresh_hz)
        assert board.violations == []


@both_ports
@pytest.mark.parametrize(("update", "addressing"), list(itertools.permutations(range(3), 2)))
def test_named_flags_give_frame_sync_and_fixed_addressing_but_never_test_mode(mcu, update, addressing):
    config = CONFIG | {"rows": 3, "din": [5, 18], "flag_bits": {"update": update, "addressing": addressing}}
    with Board(config, mcu) as board, make(board, config, frame_sync=True) as matrix:
        matrix.fill(10)
        matrix.show()
        matrix.fill(99)
        matrix.show_pixel(11, 2)
        board.run_ms(3)
        expected = np.full((3, 16), 10)
        expected[2, 11] = 99
        assert (shown(board, matrix) == expected).all()
        assert (board.model.registers["update"], board.model.registers["addressing"]) == (1, 1)
        matrix.show()
        board.run_ms(3)
        assert (shown(board, matrix) == 99).all()


def test_a_frame_is_on_the_wire_in_1_3_ms_and_show_does_not_wait_for_it():
    with Board(CONFIG) as board, make(board, CONFIG) as matrix:
        matrix.wait()
        matrix.show()
        returned = board.now_ns
        matrix.wait()
        first, *_, last = board.model.transfers[-4:]
        assert 1e6 < last.end_ns - returned and last.end_ns - first.start_ns <= 1.3e6


def test_bad_input_names_itself_and_moves_no_pin():
    options = [
        ("rows", 9),
        ("din", []),
        ("din", 4),
        ("clk", 99),
        ("current_ma", 31),
        ("pwm_hz", 3_000_000),
        ("row_gap", 5),
        ("deghost", True),
        ("gamma", -1),
        ("frame_sync", True),
        ("flag_bits", {"update": 0}),
        ("flag_bits", {"update": 0, "test": 1}),
        ("flag_bits", {"update": 1, "addressing": 1}),
        ("flag_bits", {"update": 3, "addressing": 1}),
        ("backend", "i2c"),
        ("address", 0x70),
    ]
    with Board(CONFIG) as board, make(board, CONFIG) as matrix:
        matrix.wait()
        with board.recording() as recording:
            for name, value in options:
                with pytest.raises(ValueError, match=f"{name}="):
                    make(board, CONFIG, **{name: value})
            for name, value in [("current_ma", 6), ("current_ma", "9"), ("enabled", 2), ("row_gap", 0)]:
                with pytest.raises(ValueError, match=f"{name}="):
                    setattr(matrix, name, value)
            with pytest.raises(ValueError, match="flag_bits"):
                matrix.show_pixel(0, 0)
            with pytest.raises(ValueError, match="len.data."):
                matrix.show_rgb888(bytes(64))
            with pytest.raises(ValueError, match="colour"):
                matrix.rgb(0, 256, 0)
            matrix.wait()
        assert len(recording.trace().times) == 1
        assert (matrix.current_ma, matrix.enabled, matrix.row_gap) == (6.75, True, 4)
