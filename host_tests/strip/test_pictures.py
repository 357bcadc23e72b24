"""What the LEDs show, decoded from the pins, on every port."""

import colorsys
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ledwire_tools import paths
from ledwire_tools.sim import Board
from support.seeing import shows_random_picture

CHIPS = ["rz18", "rz18-fast", "ws2811", "ws2812b", "ws2815", "sk6812-rgbw"]
PORTS = [
    ("rp2040", (1, 23, 0)),
    ("rp2350", (1, 27, 0)),
    ("esp32", (1, 25, 0)),
    ("esp32s3", (1, 27, 0)),
    ("esp32c3", (1, 26, 0)),
]
quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)


def make(board, config, **options):
    return board.module("ledwire.strip").Strip(**config, **{"gamma": 1, **options})


def noise(*shape, seed=0):
    return np.random.default_rng(seed).integers(0, 256, shape, dtype=np.uint8)


def seen(board, strip):
    strip.wait()
    light = board.expose(0.1)
    assert board.violations == []
    return np.rint(light * 255)


@pytest.mark.parametrize(("mcu", "version"), PORTS)
@pytest.mark.parametrize("pin", [4, [7, 4, 5]])
def test_every_chip_shows_its_pixels_and_ends_dark(mcu, version, pin):
    pin = pin if mcu != "esp32" or pin == 4 else [18, 4, 5]
    for chip in CHIPS:
        config = {"chip": chip, "pin": pin, "length": 5}
        with Board(config, mcu, version) as board:
            with make(board, config) as strip:
                colours = noise(len(strip), 4 if "rgbw" in chip else 3)
                for index, colour in enumerate(colours.tolist()):
                    strip[index] = colour
                strip.show()
                strip.wait()
                assert (board.model.pixels.reshape(colours.shape) == colours).all()
            assert not board.model.lit
            assert board.violations == []


@quick
@given(
    chip=st.sampled_from(CHIPS),
    pins=st.lists(st.integers(8, 15), min_size=1, max_size=8, unique=True),
    length=st.integers(1, 9),
    letters=st.permutations("RGBW"),
)
def test_any_order_length_and_set_of_pins(chip, pins, length, letters):
    order = "".join(letter for letter in letters if letter != "W" or "rgbw" in chip)
    config = {"chip": chip, "pin": pins, "length": length, "order": order}
    with Board(config) as board, make(board, config) as strip:
        for seed in (1, 2):
            picture = noise(len(pins), length, 3, seed=seed)
            strip.show_rgb888(picture.tobytes())
            assert (seen(board, strip) == picture).all()
        assert not any(map(any, strip))


@pytest.mark.parametrize("mcu", ["rp2040", "esp32"])
@pytest.mark.parametrize("timing", [(500, 2000, 2000, 500, 24), (300, 300, 900, 300, 50), (350, 900, 700, 350, 500)])
@pytest.mark.parametrize("pin", [4, [4, 5]])
def test_own_timing(mcu, timing, pin):
    config = {"chip": "ws2811", "pin": pin, "length": 3, "timing": timing}
    with Board(config, mcu) as board, make(board, config) as strip:
        picture = noise(strip.height, 3, 3)
        strip.show()
        strip.show_rgb888(picture.tobytes())
        assert (seen(board, strip) == picture).all()
        assert strip.timing == pytest.approx(timing, abs=100)


@pytest.mark.parametrize("mcu", ["rp2040", "esp32"])
def test_rz18_is_sent_the_table_of_its_datasheet(mcu):
    config = {"chip": "rz18", "pin": 4, "length": 1}
    with Board(config, mcu) as board, make(board, config) as strip:
        assert strip.timing[:4] == (400, 1000, 1000, 1000)
        strip[0] = (0x80, 0x02, 0x03)
        strip.show()
        strip.wait()
        assert [frame.data for frame in board.model.frames] == [b"\x80\x02\x03"]


@pytest.mark.parametrize("mcu", ["rp2040", "rp2350", "esp32"])
def test_rz18_fast_sends_1024_pixels_30_times_a_second(mcu):
    config = {"chip": "rz18-fast", "pin": 4, "length": 1024}
    with Board(config, mcu) as board, make(board, config) as strip:
        strip.fill((255, 255, 255))
        strip.show()
        strip.show()
        strip.wait()
        first, second = board.model.frames
        assert second.start_ns - first.start_ns <= 1e9 / 30
        assert board.violations == []


def test_show_returns_while_the_frame_is_on_the_wire_and_has_taken_its_copy():
    config = {"chip": "ws2812b", "pin": 2, "length": 100}
    with Board(config) as board, make(board, config) as strip:
        strip.fill((1, 2, 3))
        strip.show()
        returned = board.now_ns
        strip.fill((9, 9, 9))
        assert (seen(board, strip) == (1, 2, 3)).all()
        assert board.model.frames[0].end_ns - returned > 1e6


def test_gamma_and_brightness_change_the_light_and_not_the_pixels():
    config = {"chip": "ws2812b", "pin": 2, "length": 256}
    with Board(config) as board, make(board, config, gamma=2.2) as strip:
        strip[:] = greys = [(level, level, level) for level in range(256)]
        for percent in (1, 7, 50, 100):
            strip.brightness = percent / 100
            strip.show()
            light = seen(board, strip)[0]
            assert np.abs(light[:, 0] - (np.arange(256) / 255) ** 2.2 * 2.55 * percent).max() < 0.52
            assert (np.diff(light[:, 0]) >= 0).all()
            assert (light == light[:, :1]).all()
        assert list(strip) == greys


@pytest.mark.parametrize("gamma", [2.2, "cie"])
@pytest.mark.parametrize(("mcu", "order"), [("rp2040", "GRB"), ("esp32s3", "BWRG")])
def test_white_balance_scales_each_colour_after_the_curve_and_leaves_a_white_led_alone(gamma, mcu, order):
    config = {"chip": "ws2812b", "pin": 2, "length": 52, "order": order}
    values = np.arange(0, 256, 5)
    lightness = 100 * values / 255
    cie = np.where(lightness > 8, ((lightness + 16) / 116) ** 3, lightness * 27 / 24389)
    wanted = 0.8 * 255 * np.outer(cie if gamma == "cie" else (values / 255) ** 2.2, (1, 0.9, 0.5, 1)[: len(order)])
    with Board(config, mcu) as board, make(board, config, gamma=gamma, white_balance=(1, 0.9, 0.5)) as strip:
        strip[:] = [(value,) * len(order) for value in values.tolist()]
        strip.brightness = 0.8
        strip.show()
        strip.wait()
        assert np.abs(board.model.pixels[0] - wanted).max() < 0.52


@pytest.mark.parametrize("colour", [(255, 255, 255), (255, 0, 0), (0, 0, 0)])
def test_drawing_a_pixels_own_colour_turns_its_white_led_off(colour):
    config = {"chip": "sk6812-rgbw", "pin": 2, "length": 2}
    with Board(config) as board, make(board, config) as strip:
        strip.fill((*colour, 200))
        strip.canvas.pixel(0, 0, strip.canvas.rgb(*colour))
        strip.show()
        strip.wait()
        assert board.model.pixels[0].tolist() == [[*colour, 0], [*colour, 200]]


@pytest.mark.parametrize("options", [{"mirror": True}, {"rotation": 90}, {"serpentine": True}])
def test_strips_that_are_given_by_their_length_are_seen_as_they_are_turned(options):
    config = {"chip": "ws2812b", "pin": [2, 3], "length": 5} | options
    with Board(config) as board, make(board, config) as strip:
        assert shows_random_picture(board, strip)


def dithered(board, strip, frames):
    """(frames, LEDs, colours)"""
    shown = []
    for _ in range(frames):
        strip.show()
        strip.wait()
        shown.append(board.model.pixels[0].astype(int))
    assert board.violations == []
    return np.array(shown)


def test_dither_keeps_the_colours_of_a_dim_strip():
    config = {"chip": "ws2812b", "pin": 2, "length": 8}
    colours = np.array([(0, 0, 0), (255, 120, 30), *noise(6, 3)])
    wanted = (colours / 255) ** 2.2 * 255 * 0.02 * (1, 0.9, 0.7)
    options = {"gamma": 2.2, "brightness": 0.02, "white_balance": (1, 0.9, 0.7), "dither": True}
    with Board(config) as board, make(board, config, **options) as strip:
        strip[:] = colours.tolist()
        shown = dithered(board, strip, 64)
        assert np.abs(shown.mean(axis=0) - wanted).max() < 1 / 64 + 0.01
        assert np.abs(shown - wanted).max() < 1
        assert not shown[:, 0].any()


def test_the_manuals_dim_orange():
    (snippet,) = re.findall(r"```python\n([^`]*dither[^`]*)```", (paths.LIB.parent / "docs/strips.md").read_text())
    with Board({"chip": "ws2812b", "pin": 2, "length": 2}) as board:
        board.exec(snippet.replace("60", "2") + "strip.wait()")
        assert sum(frame.data[0] for frame in board.model.frames) in (39, 40)


def test_dither_keeps_greys_neutral_the_whole_strip_steady_and_whole_values_still():
    config = {"chip": "ws2812b", "pin": 2, "length": 30}
    with Board(config) as board, make(board, config, dither=True, brightness=0.01) as strip:
        strip.fill((30, 30, 30))
        shown = dithered(board, strip, 8)
        assert (shown == shown[..., :1]).all()
        assert np.abs(shown.mean(axis=(1, 2)) - 0.3).max() < 0.07
        strip.brightness = 1
        strip.fill((255, 1, 128))
        assert (dithered(board, strip, 3) == (255, 1, 128)).all()


@pytest.mark.parametrize(
    "config",
    [
        {"chip": "ws2812b", "pin": 2, "length": 6},
        {"chip": "sk6812-rgbw", "pin": [2, 3], "width": 5, "height": 4, "serpentine": True, "rotation": 90},
    ],
)
def test_frames_of_other_libraries(config):
    with Board(config) as board, make(board, config) as strip:
        for seed, form in enumerate(("rgb565", "rgb565-be", "xrgb8888", "rgb888")):
            picture = noise(strip.height, strip.width, 3, seed=seed)
            red, green, blue = picture.astype(int).transpose(2, 0, 1)
            packed = red >> 3 << 11 | green >> 2 << 5 | blue >> 3
            data = {
                "rgb565": packed.astype("<u2"),
                "rgb565-be": packed.astype(">u2"),
                "xrgb8888": (0xAB << 24 | red << 16 | green << 8 | blue).astype("<u4"),
                "rgb888": picture,
            }[form]
            strip.show_frame(data.tobytes(), form)
            assert np.abs(seen(board, strip) - picture).max() <= (7 if "565" in form else 0)
        assert not any(map(any, strip))


@pytest.mark.parametrize(("options", "led_ma"), [({}, 18), ({"led_ma": 60}, 60)])
@pytest.mark.parametrize("max_ma", [300, 1500])
def test_max_ma_dims_only_the_frames_that_need_it(options, led_ma, max_ma):
    config = {"chip": "rz18", "pin": 2, "length": 60}
    with Board(config) as board, make(board, config, max_ma=max_ma, **options) as strip:
        picture = noise(60, 3) | 64
        strip.show_rgb888(picture.tobytes())
        light = seen(board, strip)[0]
        assert max_ma - 180 * led_ma / 255 - 1 < 60 + light.sum() / 255 * led_ma <= max_ma
        assert np.abs(light - picture * (light.sum() / picture.sum())).max() < 1.5
        strip[0] = (255, 255, 255)
        strip.show()
        assert seen(board, strip).sum() == 3 * 255


def test_a_matrix_that_snakes_down_its_columns_from_the_top_left():
    config = {"chip": "ws2812b", "pin": 2, "width": 2, "height": 3, "serpentine": True, "rotation": 270, "mirror": True}
    with Board(config) as board, make(board, config) as strip:
        strip.show_rgb888(b"aaabbbcccdddeeefff")
        board.run_ms(2)
        assert bytes(board.model.pixels[0, :, 0].tolist()) == b"adebcf"


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize(("serpentine", "pin", "chip"), [(False, 2, "rz18"), (True, [2, 3], "sk6812-rgbw")])
def test_a_folded_strip_shows_the_picture_however_it_is_drawn(rotation, serpentine, pin, chip):
    config = {"chip": chip, "pin": pin, "width": 5, "height": 4, "serpentine": serpentine, "rotation": rotation}
    config["mirror"] = serpentine == (rotation < 180)
    with Board(config) as board, make(board, config) as strip:
        picture = noise(strip.height, strip.width, 3)
        strip.show_rgb888(picture.tobytes())
        assert (seen(board, strip) == picture).all()

        for y, x in np.ndindex(picture.shape[:2]):
            strip[x, y] = (255 - picture[y, x]).tolist()
        canvas = strip.canvas
        canvas.show()
        assert (seen(board, strip) == 255 - picture).all()

        for y, x in np.ndindex(picture.shape[:2]):
            canvas.pixel(x, y, canvas.rgb(*picture[y, x].tolist()))
        strip.show()
        assert np.abs(seen(board, strip) - picture).max() <= 7


def test_the_canvas_and_the_pixels_are_one_picture():
    with Board() as board, make(board, {"pin": 2, "width": 3, "height": 2, "serpentine": True}) as strip:
        canvas = strip.canvas
        canvas.pixel(0, 1, canvas.rgb(255, 0, 255))
        assert strip[5] == strip[0, 1] == (255, 0, 255)
        strip[3] = (0, 255, 0)
        assert canvas.pixel(2, 1) == 0x07E0
        strip.fill((0, 0, 3))
        assert list(strip) == [(0, 0, 3)] * 6
        canvas.fill(0)
        assert list(strip) == [(0, 0, 0)] * 6


@quick
@given(where=st.slices(7), one_colour=st.booleans())
def test_slices_work_as_in_a_list(where, one_colour):
    with Board() as board, make(board, {"pin": 2, "length": 7}) as strip:
        expected = [(0, 0, 0)] * 7
        count = len(expected[where])
        expected[where] = colours = [(9, 8, 7 if one_colour else n) for n in range(count)]
        strip[where] = (9, 8, 7) if one_colour else colours
        assert list(strip) == expected
        assert strip[where] == colours
        assert strip[-1] == expected[-1]


def test_hsv_agrees_with_colorsys():
    with Board() as board:
        hsv = board.module("ledwire.strip").Strip.hsv
        for hue, saturation, value in np.random.default_rng(0).random((200, 3)).tolist():
            expected = np.array(colorsys.hsv_to_rgb(hue, saturation, value)) * 255
            assert np.abs(hsv(hue - 2, saturation, value) - expected).max() < 0.51
