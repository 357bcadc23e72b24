"""Strips on the parallel output of an ESP32 or S3, and their way back to RMT."""

import numpy as np
import pytest
from ledwire_tools.sim import Board

PINS = {
    "esp32": [33, 2, 4, 5, 12, 13, 14, 15, 18, 19, 21, 22, 23, 25, 26, 27],
    "esp32s3": [48, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 21, 38],
}
AUDIO = "from machine import I2S, Pin\naudio = I2S({}, sck=Pin(12), ws=Pin(13), sd=Pin(14), mode=I2S.TX, bits=16, "
AUDIO += "format=I2S.STEREO, rate=16000, ibuf=4000)"
ONE = {"chip": "ws2812b", "pin": 4, "length": 30}
PANEL_PINS = {"rgb": (12, 13, 14, 15, 16, 17), "addr": (18, 21), "clk": 2, "lat": 5, "oe": 33}


@pytest.fixture(params=list(PINS))
def mcu(request):
    return request.param


def make(board, config, **options):
    return board.module("ledwire.strip").Strip(**config, **{"gamma": 1, **options})


def show_noise(strip, seed=0):
    picture = np.random.default_rng(seed).integers(0, 256, (strip.height, strip.width, 3), dtype=np.uint8)
    strip.show_rgb888(picture.tobytes())
    return picture


def shows_noise(board, strip, seed=0):
    picture = show_noise(strip, seed)
    strip.wait()
    assert board.violations == []
    return (board.model.pixels[..., :3] == picture).all()


@pytest.mark.parametrize(
    ("chip", "strips", "more"),
    [
        ("ws2812b", 16, {}),
        ("ws2811", 9, {}),
        ("rz18", 10, {}),
        ("rz18-fast", 2, {}),
        ("sk6812-rgbw", 1, {}),
        ("ws2812b", 3, {"timing": (375, 750, 750, 375, 1000)}),
    ],
)
def test_strips_on_any_pins_start_together_and_end_dark(mcu, chip, strips, more):
    config = {"chip": chip, "pin": PINS[mcu][:strips], "length": 23, **more}
    with Board(config, mcu) as board:
        idle = board.resources()
        with make(board, config) as strip:
            assert shows_noise(board, strip, 1) and shows_noise(board, strip, 2)
            assert strip.backend == "dma"
            assert len(board.model.frames) == 2 * strips
            assert len({frame.start_ns for frame in board.model.frames}) == 2
        assert not board.model.lit
        assert board.resources() == idle
        assert board.violations == []


@pytest.mark.parametrize("mcu", ["esp32", "esp32s3-psram"])
def test_a_frame_goes_out_whole_after_show_has_returned_with_interrupts_masked(mcu):
    config = ONE | {"length": 100}
    with Board(config, mcu) as board, make(board, config) as strip:
        picture = show_noise(strip)
        returned = board.now_ns
        strip.fill((9, 9, 9))
        board.exec("import machine; state = machine.disable_irq()")
        board.run_ms(30)
        board.exec("machine.enable_irq(state)")
        (frame,) = board.model.frames
        assert frame.start_ns > returned
        assert (board.model.pixels == picture).all()
        assert board.violations == []


@pytest.mark.parametrize("chip", ["ws2812b", "rz18"])
def test_a_frame_written_behind_the_one_on_the_wire_spoils_neither(mcu, chip):
    config = {"chip": chip, "pin": 4, "length": 60, "order": "RGB"}
    with Board(config, mcu) as board, make(board, config) as strip:
        pictures = []
        for seed, pause_ms in enumerate([0, 0, 0, 0.2, 0.9, 1.7, 2.2, 0]):
            pictures.append(show_noise(strip, seed).tobytes())
            board.run_ms(pause_ms)
        strip.wait()
        assert [frame.data for frame in board.model.frames] == pictures
        assert board.violations == []


def test_starved_dma_costs_one_frame_at_most(mcu):
    with Board(ONE, mcu) as board, make(board, ONE) as strip:
        show_noise(strip)
        board.run_ms(0.6)
        board.starve_dma(500)
        board.run_ms(1.5)
        board.model.violations.clear()
        assert shows_noise(board, strip, 1)
        assert strip.backend == "dma"


def test_the_user_may_choose_rmt_and_one_pixel_gets_it(mcu):
    with Board(ONE, mcu) as board:
        idle = board.resources()
        assert make(board, {"pin": 5, "length": 1}).backend == "bitstream"
        strip = make(board, ONE, backend="bitstream")
        assert shows_noise(board, strip)
        assert (strip.backend, board.resources()) == ("bitstream", idle)


@pytest.mark.parametrize(
    ("name", "before", "length", "error", "message"),
    [
        ("esp32", AUDIO.format(0) + "\n" + AUDIO.format(1), 30, OSError, "none is free"),
        ("esp32s3", "from ledwire.strip import Strip; other = Strip(5, 9)", 30, OSError, "none is free"),
        ("esp32", "", 1000, MemoryError, "needs 201216 bytes"),
        ("esp32s3", "", 2000, MemoryError, "internal RAM"),
        ("esp32c3", "", 30, ValueError, "on this board"),
    ],
)
def test_without_the_output_or_its_memory_auto_takes_rmt_and_dma_says_why(name, before, length, error, message):
    config = ONE | {"length": length}
    with Board(config, name) as board:
        board.exec(before)
        held = board.resources()
        with pytest.raises(error, match=message):
            make(board, config, backend="dma")
        strip = make(board, config)
        assert (strip.backend, board.resources()) == ("bitstream", held)
        assert shows_noise(board, strip)


@pytest.mark.parametrize("factor", [0.5, 2])
def test_an_output_at_the_wrong_rate_is_found_before_any_led_sees_it(factor):
    with Board(ONE, "esp32") as board:
        bus = board.module("ledwire.port.esp32.i2s").I2sBus
        set_up = bus.__init__
        bus.__init__ = lambda self, dividers: set_up(self, (int(dividers[0] / factor), dividers[1]))
        with pytest.raises(OSError, match="rate"):
            make(board, ONE, backend="dma")
        assert shows_noise(board, make(board, ONE))
        assert len(board.model.frames) == 1


@pytest.mark.parametrize("backend", ["auto", "dma"])
def test_sound_takes_the_unit_and_keeps_it(mcu, backend):
    with Board(ONE, mcu) as board:
        strip = make(board, ONE, backend=backend)
        assert shows_noise(board, strip)
        board.exec(AUDIO.format(1))
        playing = board.resources()
        if backend == "auto":
            assert shows_noise(board, strip, 1) and strip.backend == "bitstream"
        else:
            with pytest.raises(OSError, match="took its I2S unit"):
                strip.show()
        strip.deinit()
        assert board.resources() == playing
        assert board.violations == []


def test_a_strip_that_loses_the_output_in_its_sleep_wakes_to_its_frame(mcu):
    with Board(ONE, mcu) as board, make(board, ONE) as strip:
        picture = show_noise(strip)
        strip.sleep()
        assert not board.model.lit
        board.exec("import machine; machine.lightsleep(5)\n" + AUDIO.format(1))
        strip.wake()
        strip.wait()
        assert (board.model.pixels == picture).all()
        assert board.violations == []


def test_a_later_panel_gets_the_output_and_the_strip_goes_on(mcu):
    panel = {"chip": "hub75", "width": 16, "height": 8, "pins": PANEL_PINS}
    with Board([ONE, panel], mcu) as board:
        strip = make(board, ONE)
        picture = show_noise(strip)
        with board.module("ledwire").open(panel) as display:
            assert (board.models[0].pixels == picture).all()
            display.fill(0xFFFF)
            display.show()
            board.run_ms(10)
            assert board.models[1].lit
            picture = show_noise(strip, 1)
            strip.wait()
            assert (board.models[0].pixels == picture).all() and strip.backend == "bitstream"
        assert board.violations == []


def test_an_esp32_has_an_output_for_each_of_two_strips():
    configs = [ONE, ONE | {"pin": 5, "chip": "ws2811"}]
    with Board(configs, "esp32") as board:
        strips = [make(board, config) for config in configs]
        pictures = [show_noise(strip, seed) for seed, strip in enumerate(strips)]
        board.run_ms(2)
        assert [strip.backend for strip in strips] == ["dma", "dma"]
        assert all((model.pixels == each).all() for model, each in zip(board.models, pictures, strict=True))


@pytest.mark.parametrize(("name", "length"), [("esp32", 300), ("esp32", 600), ("esp32-psram", 800)])
def test_wifi_starts_after_a_strip_of_any_length(name, length):
    with Board(None, name, count_code=name == "esp32") as board:
        strip = make(board, {"pin": 4, "length": length})
        board.start_wifi()
        assert strip.backend == ("dma" if length == 300 else "bitstream")


def test_the_pin_of_a_strip_from_before_a_soft_reset_stays_still(mcu):
    with Board([ONE | {"pin": 5}, ONE], mcu) as board:
        show_noise(make(board, ONE))
        board.run_ms(2)
        board.soft_reset()
        strip = make(board, ONE | {"pin": 5})
        show_noise(strip, 1)
        strip.wait()
        assert [len(model.frames) for model in board.models] == [1, 1]
