"""Pictures on a strip keep all 8 bits of their colours. They are read at the LEDs, and compared with Pillow."""

import io

import numpy as np
import pytest
from ledwire_tools.pictures.images import Frame
from ledwire_tools.pictures.picture_file import pack_picture
from ledwire_tools.sim import Board
from PIL import Image, ImageSequence
from support.pictures import NOISE, patches, saved

RING = [[None, 0, 1, None], [7, None, None, 2], [6, None, None, 3], [None, 5, 4, None]]
STRIPS = {
    "row": {"chip": "ws2812b", "pin": 2, "length": 30},
    "turned": {"chip": "ws2812b", "pin": [2, 3], "width": 6, "height": 8, "serpentine": True, "rotation": 90},
    "rgbw": {"chip": "sk6812-rgbw", "pin": 2, "width": 7, "height": 5},
    "ring": {"chip": "ws2812b", "pin": 2, "pixel_map": RING},
}
VEILED = NOISE.copy()
VEILED.putalpha(Image.fromarray(np.random.default_rng(2).choice([0, 40, 200, 255], NOISE.size[::-1]).astype(np.uint8)))
DARK = NOISE.point(lambda value: value % 7)  # RGB565 would make nearly all of this black
PICTURES = {
    "PNG": saved(NOISE, "PNG"),
    "PNG with alpha": saved(VEILED, "PNG"),
    "dark BMP": saved(DARK, "BMP"),
    "GIF": patches(),
}
UNDER = (13, 77, 201)


class Matrix:
    """A strip on a simulated board, without gamma, so that its LEDs get the picture's own values."""

    def __init__(self, board, config):
        self.board, self.draw = board, board.module("ledwire.draw")
        self.strip = board.module("ledwire").open(config | {"gamma": 1})
        self.size = self.strip.width, self.strip.height
        self.strip.fill((255, 255, 255))
        self.has_led = self.light() > 0.5

    def light(self):
        self.strip.show()
        self.strip.wait()
        self.board.model.take_light()
        self.board.run_ms(1)
        return self.board.model.take_light()

    def assert_shows(self, picture, x=0, y=0, scale=1, under=UNDER):
        layer = Image.new("RGBA", self.size)
        layer.paste(picture.convert("RGBA").resize(np.multiply(picture.size, scale).tolist(), Image.NEAREST), (x, y))
        expected = np.asarray(Image.alpha_composite(Image.new("RGBA", self.size, under), layer))[..., :3]
        is_mixed = np.isin(np.asarray(layer)[..., 3:], (0, 255), invert=True)
        assert (abs(255 * self.light() - expected * self.has_led) < 0.4 + is_mixed).all()


@pytest.fixture(params=STRIPS)
def matrix(request):
    with Board(STRIPS[request.param], quick=True) as board:
        yield Matrix(board, STRIPS[request.param])


@pytest.mark.parametrize("kind", PICTURES)
def test_a_picture_and_its_sprite(matrix, kind):
    for picture in (PICTURES[kind], matrix.draw.sprite(matrix.strip, PICTURES[kind])):
        for place in ((0, 0, 1), (-4, -2, 3), (2, 0, 2), (-100, 0, 1), (100, 0, 1)):
            matrix.strip.fill(UNDER)
            matrix.draw.image(matrix.strip, picture, *place)
            matrix.assert_shows(Image.open(io.BytesIO(PICTURES[kind])), *place)


@pytest.mark.parametrize("disposal", [1, 2, [1, 3, 3, 2]])
@pytest.mark.parametrize("background", [UNDER, None])
def test_each_frame_of_a_gif(matrix, disposal, background):
    data = patches(disposal=disposal)
    animation = matrix.draw.Animation(matrix.strip, data, -4, 0, background=background)
    for frame in ImageSequence.Iterator(Image.open(io.BytesIO(data))):
        matrix.strip.fill((0, 0, 0) if background else UNDER)
        while not animation.update():
            matrix.board.run_ms(5)
        if background:
            filled = Image.alpha_composite(Image.new("RGBA", frame.size, background), frame.convert("RGBA"))
            matrix.assert_shows(filled, -4, 0, under=(0, 0, 0))
        else:
            matrix.assert_shows(frame, -4, 0)


def test_a_picture_file(matrix):
    matrix.strip.fill(UNDER)
    matrix.draw.Animation(matrix.strip, pack_picture([Frame(NOISE.tobytes(), 30)], *NOISE.size, times=1)).draw()
    matrix.assert_shows(NOISE)


def test_pictures_and_drawing_on_the_canvas_cover_each_other(matrix):
    canvas = matrix.strip.canvas
    canvas.fill(canvas.rgb(0, 0, 255))
    matrix.draw.image(canvas, PICTURES["PNG with alpha"])
    matrix.assert_shows(VEILED, under=(0, 0, 255))
    matrix.draw.image(matrix.strip, PICTURES["dark BMP"])
    canvas.fill(0)
    assert not matrix.light().any()


def test_a_strips_sprite_can_be_drawn_on_a_panels_canvas(board, draw, make_canvas):
    sprite = draw.sprite(board.module("ledwire").open(STRIPS["row"]), PICTURES["PNG with alpha"])
    canvas, expected = make_canvas(30, 30), make_canvas(30, 30)
    draw.image(canvas, sprite, scale=2)
    draw.image(expected, PICTURES["PNG with alpha"], scale=2)
    assert canvas.pixels.any() and (canvas.pixels == expected.pixels).all()
