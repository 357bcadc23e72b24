"""Tiled matrices, pixel maps, and the chips that go by their sellers' names."""

import json

import numpy as np
import pytest
from ledwire_tools.cli import main
from ledwire_tools.sim import Board
from support.micropython import run_micropython

STRIP = {"chip": "ws2812b", "pin": 2}
RING = [[None, 0, 1, -1], [8, None, None, 2], [7, None, None, 3], [None, 6, 5]]  # LED 4 is hidden
CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")


def make(board, config):
    return board.module("ledwire.strip").Strip(**config, gamma=1)


def seen(board, strip):
    strip.wait()
    light = np.rint(board.expose(0.1) * 255)
    assert board.violations == []
    return light


@pytest.mark.parametrize("mcu", ["rp2040", "rp2350", "esp32", "esp32s3", "esp32c3"])
@pytest.mark.parametrize("pin", [4, [4, 5]])
def test_chips(mcu, pin):
    orders = {"ws2812": "GRB", "ws2813": "GRB", "ws2814": "RGBW", "sk6812": "GRB", "sm16703": "RGB"}
    for chip, order in (orders | {"ucs1903": "RGB", "ucs1903b": "RGB", "ucs2904": "RGBW"}).items():
        config, colour = {"chip": chip, "pin": pin, "length": 2}, dict(zip("RGBW", (0x81, 0x5A, 3, 0xF0), strict=True))
        with Board(config, mcu, (1, 27, 0)) as board:
            strip = make(board, config)
            strip.fill(list(colour.values())[: len(order)])
            strip.show()
            seen(board, strip)
            assert board.model.frames[-1].data == bytes(colour[letter] for letter in order) * 2, chip


@pytest.mark.parametrize(
    ("tiles", "leds"),
    [
        ((2, 2), [[0, 1, 2, 3], [4, 5, 6, 7]]),
        ((2, 2, "serpentine"), [[0, 1, 2, 3], [7, 6, 5, 4]]),
        ((2, 2, "bottom-left"), [[4, 5, 6, 7], [0, 1, 2, 3]]),
        ((2, 2, "top-right"), [[3, 2, 1, 0], [7, 6, 5, 4]]),
        ([(2, 0, 90), (0, 1)], [[-1, -1, 0], [2, 3, 1]]),
    ],
    ids=str,
)
def test_the_order_of_tiles(tiles, leds):
    with Board() as board:
        strip = make(board, STRIP | {"width": 2, "height": 1, "tiles": tiles})
        strip[:] = [(led + 1, 0, 0) for led in range(len(strip))]
        assert [[strip[x, y][0] - 1 for x in range(strip.width)] for y in range(strip.height)] == leds


MATRIX = {"width": 3, "height": 2, "serpentine": True}
SHAPES = [MATRIX | {"tiles": [2, 3, *snake, corner]} for corner in CORNERS for snake in ([], ["serpentine"])]
SHAPES += [
    MATRIX | {"tiles": [[4, 0, 90], [0, 0], [0, 3, 270], [3, 4, 180]]},
    MATRIX | {"tiles": [2, 2], "pin": [2, 3]},
]
SHAPES += [{"pixel_map": RING}, {"pixel_map": RING, "length": 12}, {"pixel_map": RING, "tiles": [1, 2, "serpentine"]}]


@pytest.mark.parametrize("number", range(len(SHAPES)))
def test_every_way_to_show_a_picture(number):
    config = STRIP | SHAPES[number] | {"rotation": 90 * (number % 4), "mirror": number % 3 == 0}
    config["chip"] = "ws2814" if number % 2 else "ws2812b"
    with Board(config) as board:
        strip = make(board, config)
        strip.fill((1, 1, 1))
        strip.show()
        has_led, rng = seen(board, strip), np.random.default_rng(number)

        def by_canvas(picture):
            for y, x in np.ndindex(picture.shape[:2]):
                strip.canvas.pixel(x, y, strip.canvas.rgb(*picture[y, x].tolist()))
            strip.show()

        def by_index(picture):
            for y, x in np.ndindex(picture.shape[:2]):
                strip[x, y] = picture[y, x].tolist()
            strip.show()

        def padded(picture):
            return np.pad(picture, ((0, 0), (0, 0), (0, 1))).tobytes()

        ways = [by_index, by_canvas, lambda picture: strip.show_rgb888(picture.tobytes())]
        ways += [lambda picture: strip.show_frame(padded(picture[..., ::-1]), "xrgb8888")]
        ways += [
            lambda picture: strip.show_frame((picture // 255 @ (0xF800, 0x7E0, 31)).astype("<u2").tobytes(), "rgb565")
        ]
        ways += [lambda picture: strip.show_frame(padded(picture), "rgbw8888")] * (number % 2)
        for show in ways:
            picture = 255 * rng.integers(0, 2, (strip.height, strip.width, 3), np.uint8)
            show(picture)
            assert (seen(board, strip) == picture * has_led).all()
        assert board.model.pixels.sum() == (picture * has_led).sum(), "LEDs outside the picture are dark"


@pytest.mark.parametrize("text", [". 0 1 .\n8 - -1 2\n7 . . 3\n. 6 5\n\n", "\ufeff,0,1,\r\n8,,,2\r\n7;;;3\r\n,6, 5,"])
def test_a_config_names_a_file(text, tmp_path):
    (tmp_path / "Ring.txt").write_text(text, encoding="utf-8")
    (tmp_path / "ledwire.json").write_text(json.dumps(STRIP | {"pixel_map": "/Ring.txt"}))
    with Board(tmp_path / "ledwire.json", root=tmp_path) as board:
        strip = board.module("ledwire").open()
        strip[0, 1] = strip[1, 1] = (255, 0, 0)
        strip.show()
        assert np.argwhere(seen(board, strip)).tolist() == [[1, 0, 0]]
        assert (strip.width, strip.height, len(strip), strip[8]) == (4, 4, 9, (255, 0, 0))


def test_the_simulator_finds_a_scripts_map(tmp_path):
    (tmp_path / "ring.txt").write_text(". 0\n1 2\n")
    source = (
        "from ledwire.strip import Strip\nring = Strip(2, pixel_map='ring.txt')\nring.fill((255, 0, 0))\nring.show()"
    )
    (tmp_path / "ring.py").write_text(source)
    assert not main(["sim", str(tmp_path / "ring.py"), "--png", str(tmp_path / "ring.png")])
    assert (tmp_path / "ring.png").exists()


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"pixel_map": [[0, 1], [2, 1]]}, r"pixel_map\[1\]\[1\]=1.*no other place"),
        ({"pixel_map": [0, 1]}, "a list of rows"),
        ({"pixel_map": [[None]]}, "at least one LED"),
        ({"pixel_map": [[0, "1"]]}, r"pixel_map\[0\]\[1\]"),
        ({"pixel_map": [[0, 5]], "length": 5}, "length=5.*6 LEDs"),
        ({"pixel_map": [[0]], "width": 1}, "left out"),
        ({"pixel_map": "/none.txt"}, "none.txt"),
        ({"pixel_map": "/bad.txt"}, "line 2.*x"),
        ({"tiles": (2, 2), "length": 8}, "width=None"),
        (MATRIX | {"tiles": (2, 2), "length": 6}, "length=6.*24 LEDs"),
        (MATRIX | {"tiles": [(0, 0), (2, 0)]}, r"tiles\[1\].*tiles\[0\]"),
        (MATRIX | {"tiles": [(4000, 4000)]}, "pixels in the picture"),
    ],
    ids=str,
)
def test_refusals(options, says):
    with Board(files={"/bad.txt": "0 1\n2 x"}) as board:
        idle = board.resources()
        with pytest.raises(ValueError, match=says):
            make(board, STRIP | options)
        assert board.resources() == idle


def test_micropython_maps_the_same():
    source = """
from ledwire.config.pixel_map import map_rows
from ledwire.kernel.strip_pixels_viper import gather_rgb888
from ledwire.start.strip_map import mapped_fold
rows = map_rows([b"\\xef\\xbb\\xbf,0\\r\\n", b"3 2"], "")
places = mapped_fold(1, None, (None, None, False), (1, 2, "serpentine"), rows, 0, False).places()
pixels = bytearray(24)
gather_rgb888(pixels, bytes(range(1, 25)), places, 8, 3)
print(list(pixels)[::3])
"""
    assert json.loads(run_micropython(source, "")) == [4, 0, 10, 7, 19, 0, 13, 16]
