"""Bad input gets an error that names it, and changes nothing."""

import pytest
from ledwire_tools.sim import Board

CONFIG = {"chip": "ws2812b", "pin": 2, "length": 4}


@pytest.fixture
def board():
    with Board(CONFIG) as board:
        yield board


@pytest.fixture
def strip(board):
    strip = board.module("ledwire.strip").Strip(**CONFIG)
    strip.fill((200, 100, 50))
    strip.show()
    strip.wait()
    return strip


BAD_OPTIONS = [
    ({"pin": 99}, "pin=99"),
    ({"pin": []}, "up to 8"),
    ({"pin": list(range(9))}, "up to 8"),
    ({"pin": list(range(17))}, "16 on an ESP32"),
    ({"backend": "rmt"}, "one of auto, bitstream, dma"),
    ({"pin": [2, 2]}, "twice"),
    ({"pin": [2, 10]}, "8 consecutive"),
    ({"length": 0}, "length=0"),
    ({"length": None}, "length=None"),
    ({"chip": "apa102"}, "one of rz18"),
    ({"order": "RGG"}, "order='RGG'"),
    ({"timing": (400, 800, 800, 400)}, "timing="),
    ({"timing": (800, 400, 400, 800, 50)}, "t1h >= t0h"),
    ({"timing": (150, 5000, 5000, 150, 50)}, "PIO can make"),
    ({"gamma": 0}, "gamma=0"),
    ({"gamma": "srgb"}, "or .cie."),
    ({"white_balance": (1, 1)}, "red, green, blue"),
    ({"white_balance": (255, 200, 180)}, "white_balance=2"),
    ({"dither": "yes"}, "dither='yes'"),
    ({"brightness": 2}, "brightness=2"),
    ({"max_ma": 3}, "draw when dark"),
    ({"width": 3, "height": 2}, "4 pixels"),
    ({"width": 4}, "height=None"),
    ({"rotation": 45}, "rotation=45"),
    ({"colour": 1}, "unknown option colour"),
]


def test_a_bad_option_moves_no_pin_and_leaves_the_running_strip_alone(board, strip):
    with board.recording() as recording:
        for options, message in BAD_OPTIONS:
            with pytest.raises(ValueError, match=message):
                type(strip)(**CONFIG | options)
    assert len(recording.trace().times) == 1
    strip.show()
    assert board.model.lit


@pytest.mark.parametrize("with_canvas", [False, True])
def test_a_bad_colour_or_index_changes_nothing(strip, with_canvas):
    assert not with_canvas or strip.canvas.width == 4
    for colour in [(1, 2, 256), (1, -1, 3), (1, 2), (1, 2, 3, 4), (1, 2, 3.0), "red", 0xFF0000, None]:
        for index in (1, slice(0, 2)):
            with pytest.raises(ValueError, match="colour"):
                strip[index] = colour
        with pytest.raises(ValueError, match="colour"):
            strip.fill(colour)
    for index in (4, -5, 1 << 40, (4, 0), (0, -1)):
        with pytest.raises(IndexError, match="index="):
            strip[index] = (1, 2, 3)
        with pytest.raises(IndexError, match="index="):
            strip[index]
    with pytest.raises(TypeError, match="index=1.0"):
        strip[1.0] = (1, 2, 3)
    for colours in ([(1, 2, 3)], [(1, 2, 3), (1, 2, 300)]):
        with pytest.raises(ValueError, match="colour"):
            strip[:2] = colours
    with pytest.raises(ValueError, match="brightness=-1"):
        strip.brightness = -1
    with pytest.raises(ValueError, match="len.data.=11"):
        strip.show_rgb888(bytes(11))
    for data, form, message in [(bytes(8), "rgb555", "one of rgb565"), (bytes(12), "xrgb8888", "16, 4 bytes")]:
        with pytest.raises(ValueError, match=message):
            strip.show_frame(data, form)
    assert list(strip) == [(200, 100, 50)] * 4
    assert strip.brightness == 1


def test_a_closed_strip_says_so(strip):
    strip.deinit()
    strip.deinit()
    with pytest.raises(OSError, match="closed"):
        strip.show()


def test_a_picture_whose_places_would_overflow_is_refused():
    with Board(mcu="esp32s3-octal") as board:
        strip = board.module("ledwire.strip").Strip(list(range(4, 12)), 8192, backend="bitstream")
        with pytest.raises(ValueError, match="pixels in the picture=65536"):
            strip.canvas.fill(1)
