"""The operations of `fx` against NumPy, on every kind of pixel, and at the LEDs."""

import colorsys

import numpy as np
import pytest
from ledwire_tools.sim import Board

WIDTH, HEIGHT = 8, 5
FOLDED = {"chip": "ws2812b", "pin": 2, "width": WIDTH, "height": HEIGHT, "serpentine": True, "mirror": True, "gamma": 1}
KINDS = {
    "panel": {"chip": "hub75", "width": 16, "height": 4, "pins": "pico"},
    "folded": FOLDED,
    "rgbw": {"chip": "sk6812-rgbw", "pin": 2, "length": 530},
    "c8620": {"chip": "c8620", "clk": 2, "din": 3, "rows": HEIGHT},
}


class Screen:
    """Reads and writes a display's pixels as an array, at the display's own depth and through its public calls."""

    def __init__(self, board, config):
        self.fx, self.display = board.module("ledwire.fx"), board.module("ledwire").open(config)
        self.is_strip, self.is_panel = "pin" in config, "pins" in config
        self.maxima = (31, 63, 31) if self.is_panel else (255,) * (len(self.display[0]) if self.is_strip else 1)
        self.shape = (self.display.height, self.display.width, len(self.maxima))

    def scramble(self, seed=0):
        levels = np.random.default_rng(seed).integers(np.add(self.maxima, 1), size=self.shape)
        for y, x in np.ndindex(self.shape[:2]):
            pixel = levels[y, x].tolist()
            if self.is_strip:
                self.display[x, y] = pixel
            else:
                self.display.pixel(x, y, pixel[0] << 11 | pixel[1] << 5 | pixel[2] if self.is_panel else pixel[0])
        return levels

    def read(self):
        get = (lambda x, y: self.display[x, y]) if self.is_strip else self.display.pixel
        pixels = np.array([get(x, y) for y, x in np.ndindex(self.shape[:2])])
        if self.is_panel:
            pixels = np.stack([pixels >> 11, pixels >> 5 & 63, pixels & 31], axis=1)
        return pixels.reshape(self.shape)

    def from_rgb(self, rgb):
        if self.is_panel:
            return rgb >> (3, 2, 3)
        if self.is_strip:
            return np.pad(rgb, ((0, 0), (0, 0), (0, len(self.maxima) - 3)))
        return (rgb @ (77, 150, 29) + 128 >> 8)[..., None]


@pytest.fixture(scope="module", params=KINDS)
def screen(request):
    with Board(quick=True) as board:
        yield Screen(board, KINDS[request.param])


def test_fade_keeps_a_share_and_ends_in_black(screen):
    before = screen.scramble()
    screen.fx.fade(screen.display, 1)
    assert (screen.read() == before).all()
    screen.fx.fade(screen.display, 0.75)
    assert (screen.read() == before * 3 // 4).all()
    before = screen.read()
    screen.fx.fade(screen.display, 0.9999)
    assert (screen.read() == np.maximum(before - 1, 0)).all()


@pytest.mark.parametrize("wrap", [True, False])
def test_shift(screen, wrap):
    for dx, dy in [(1, 0), (-3, 0), (0, -1), (2, 3), (screen.shape[1], 0), (-1000, 0), (0, 9)]:
        expected = screen.scramble()
        if wrap:
            expected = np.roll(expected, (dy, dx), (0, 1))
        else:
            padded = np.pad(expected, ((9, 9), (1000, 1000), (0, 0)))
            expected = padded[9 - dy :, 1000 - dx :][: screen.shape[0], : screen.shape[1]]
        screen.fx.shift(screen.display, dx, dy, wrap)
        assert (screen.read() == expected).all(), (dx, dy)


def test_blur(screen):
    expected = screen.scramble()
    screen.fx.blur(screen.display, 0.75)
    wide = np.pad(expected, ((1, 1), (1, 1), (0, 0)), "edge")
    wide = (wide[:, :-2] + 2 * wide[:, 1:-1] + wide[:, 2:]) / 4
    assert abs(screen.read() - (wide[:-2] + 2 * wide[1:-1] + wide[2:]) / 4).max() <= (1 if screen.is_panel else 2)


def test_blend_with_a_snapshot(screen):
    first = screen.scramble(1)
    snapshot = screen.fx.Snapshot(screen.display)
    second = screen.scramble(2)
    screen.fx.blend(screen.display, snapshot, 0.25)
    assert abs(screen.read() - (first + 3 * second) / 4).max() < 1
    screen.fx.blend(screen.display, snapshot, 1)
    assert (screen.read() == first).all()


def test_paint_and_gradient(screen):
    fx, (height, width, _) = screen.fx, screen.shape
    field, palette = fx.Field(width, height), fx.Palette([(0, "red"), (100, "#0180ff"), (200, (9, 9, 9))])
    assert [palette[level] for level in (0, 50, 100, 255)] == [(255, 0, 0), (128, 64, 127), (1, 128, 255), (9, 9, 9)]
    levels = np.random.default_rng(3).integers(256, size=(height, width), dtype=np.uint8)
    field.buffer[:] = levels.tobytes()
    expected = screen.from_rgb(np.array(list(palette))[(levels.astype(int) - 7) % 256])
    under = screen.scramble()
    fx.paint(screen.display, field, palette, -7, amount=0.5)
    assert abs(screen.read() - (under + expected) / 2).max() <= 1
    fx.paint(screen.display, field, palette, -7)
    assert (screen.read() == expected).all()
    for vertical in (False, True)[:height]:
        fx.gradient(screen.display, ["black", "white"], vertical)
        ramp = np.linspace(0, 255, height)[:, None] if vertical else np.linspace(0, 255, width)[None]
        greys = np.broadcast_to(ramp.astype(int)[..., None], (height, width, 3))
        assert abs(screen.read() - screen.from_rgb(greys)).max() <= 1


def test_a_folded_strip_keeps_its_8_bit_pixels_when_its_canvas_is_also_used():
    with Board(FOLDED) as board:
        fx, strip = board.module("ledwire.fx"), board.module("ledwire").open(FOLDED)
        strip.canvas.pixel(7, 4, 0xF800)
        strip[1, 1] = (3, 101, 202)
        fx.shift(strip, 1, 1)
        strip.canvas.pixel(5, 0, 0x001F)
        strip.show()
        board.run_ms(5)
        expected = np.zeros((HEIGHT, WIDTH, 3))
        expected[0, 0], expected[2, 2], expected[0, 5] = (255, 0, 0), (3, 101, 202), (0, 0, 255)
        assert (np.rint(board.expose(1) * 255) == expected).all()


@pytest.fixture
def fx():
    with Board() as board:
        yield board.module("ledwire.fx")


def levels_of(field):
    return np.frombuffer(bytes(field.buffer), np.uint8).reshape(field.height, field.width).astype(int)


def test_noise_is_smooth_varied_and_moves_by_pixels(fx):
    field = fx.Field(48, 24)

    def noise(*place, **options):
        field.noise(*place, **options)
        return levels_of(field)

    first = noise(-5, -3, 100, 8)
    assert first.std() > 30 and max(abs(np.diff(first, axis=axis)).max() for axis in (0, 1)) < 70
    assert (noise(-2, -1, 100, 8)[:-2, :-3] == first[2:, 3:]).all()
    assert (noise(-160, -96, 100 + 65536, 8, fine=True) == first).all()
    assert 0 < abs(noise(-5, -3, 104, 8) - first).max() < 16 < abs(noise(-5, -3, 356, 8) - first).mean()
    other = levels_of(field)
    assert abs(noise(-5, -3, 100, 8, 0.25) - (first + 3 * other) / 4).max() <= 1


def test_waves_and_levels(fx):
    field, (y, x) = fx.Field(32, 8), np.mgrid[:8, :32]
    field.wave(2, -0.5, 64)
    assert abs(levels_of(field) - 127.5 - 127.5 * np.cos(2 * np.pi * (x / 16 - y / 16))).max() <= 1
    field.ramp()
    field.add(-16)
    assert (levels_of(field) == np.maximum(8 * x - 16, 0)).all()
    field.stretch(8, 93)
    assert (levels_of(field) == np.clip(3 * (8 * x - 24), 0, 255)).all()


def test_hsv(fx):
    for hue, saturation, value in np.random.default_rng(4).integers(256, size=(300, 3)).tolist():
        expected = 255 * np.array(colorsys.hsv_to_rgb(hue / 256, saturation / 255, value / 255))
        assert abs(fx.hsv(hue - 512, saturation, value) - expected).max() < 0.6


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        ("fx.fade(field, 90)", "keep=90"),
        ("fx.fade(field, 'x')", "keep='x'"),
        ("fx.fade('panel', 0.5)", "display='panel'"),
        ("fx.shift(field, 0.5)", "dx=0.5"),
        ("fx.blend(field, fx.Field(4, 5))", "kind and size"),
        ("fx.paint(field, fx.Field(3, 4))", r"fx.Field\(4, 4\)"),
        ("fx.paint(field, field, 'larva')", "one of aurora, fire"),
        ("fx.Palette([])", "1 to 256 colours"),
        ("fx.Palette((255, 0, 0))", "in a list of such colours"),
        ("fx.Palette([(9, 'red'), (3, 'blue')])", "rising order"),
        ("field.noise(scale=0)", "scale=0"),
        ("field.noise(x=float('nan'))", "x=nan"),
        ("field.stretch(9, 9)", "high=9"),
        ("fx.hsv(0.5)", "hue=0.5"),
        ("fx.Effect(field, 'plazma')", "one of aurora, bounce"),
        ("fx.Effect(field, 'fire', speed=-1)", "speed=-1"),
        ("fx.Effect(field, lambda field, clock: None)", "must yield"),
    ],
)
def test_wrong_arguments_are_refused(fx, call, reason):
    with pytest.raises(ValueError, match=reason):
        eval(call, {"fx": fx, "field": fx.Field(4, 4)})


@pytest.mark.parametrize(
    "operation",
    [
        lambda fx, display: fx.fade(display, 0.5),
        lambda fx, display: fx.shift(display, 1, 0, wrap=True),
        lambda fx, display: fx.shift(display, 0, -1, wrap=False),
        lambda fx, display: fx.shift(display, 1, -1),
        lambda fx, display: fx.blur(display),
        lambda fx, display: fx.Effect(display, "rainbow").draw(),
    ],
)
@pytest.mark.parametrize("length", [9, 40])
def test_a_pixel_map_acts_as_a_matrix_whose_gaps_are_black(operation, length):
    ring = [[None, 0, 1, None], [8, None, None, 2], [7, None, None, 3], [None, 6, 4, None]]  # LED 5 has no place
    lit = np.array([[led is not None for led in row] for row in ring])[..., None]
    with Board(quick=True) as board:
        mapped = Screen(board, {"chip": "ws2812b", "pin": 2, "pixel_map": ring, "length": length})
        whole = Screen(board, {"chip": "ws2812b", "pin": 3, "width": 4, "height": 4})
        mapped.display.canvas.fill(0)
        mapped.display[5] = (1, 2, 3)
        mapped.scramble()
        for y, x in np.ndindex(4, 4):
            whole.display[x, y] = mapped.display[x, y]
        operation(mapped.fx, mapped.display)
        operation(whole.fx, whole.display)
        assert mapped.read().any() and (mapped.read() == whole.read() * lit).all()
        assert mapped.display[5] == (1, 2, 3)
