"""PNG on the board. The files are made here, so that every depth and filter occurs, and Pillow confirms them."""

import io
import random
import struct
import zlib

import numpy as np
import pytest
from ledwire_tools.sim import Board
from PIL import Image
from support.micropython import MICROPYTHON
from support.pictures import PNG_SIGNATURE, draw_files_on_micropython, png_chunk
from support.seeing import look

WIDTH, HEIGHT = 11, 10
CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
DEPTHS = {0: (1, 2, 4, 8, 16), 2: (8, 16), 3: (1, 2, 4, 8), 4: (8, 16), 6: (8, 16)}
KINDS = [(kind, depth, clear) for kind in DEPTHS for depth in DEPTHS[kind] for clear in {kind > 3, True}]
BACKGROUND = (8, 40, 24)  # the canvas's red, green and blue, in 5, 6 and 5 bits


def header(width=WIDTH, height=HEIGHT, depth=8, kind=2, method=0, interlace=0):
    return PNG_SIGNATURE + png_chunk(b"IHDR", struct.pack(">IIBBHB", width, height, depth, kind, method, interlace))


def filtered(rows, step):
    """Return the rows with each of PNG's five filters applied in turn."""
    padded = np.pad(rows.astype(int), ((1, 0), (step, 0)))
    left, up, corner = padded[1:, :-step], padded[:-1, step:], padded[:-1, :-step]
    neighbours = np.stack([left, up, corner])
    paeth = np.choose(abs(left + up - corner - neighbours).argmin(axis=0), neighbours)
    guesses = [0 * left, left, up, (left + up) // 2, paeth]
    return b"".join(bytes([y % 5, *(row - guesses[y % 5][y]) % 256]) for y, row in enumerate(rows))


def make_png(kind, depth, clear):
    """Return a random PNG of this colour type and depth, and its pixels as RGBA. `clear` adds transparency."""
    generator = np.random.default_rng(kind + depth)
    samples, extra = generator.integers(1 << depth, size=(HEIGHT, WIDTH, CHANNELS[kind])), b""
    samples[0, :2] = samples[5, 5]
    samples[0, 1, -1] ^= 1  # This pixel differs from the transparent colour in only one bit.
    levels = samples >> 8 if depth == 16 else samples * 255 // ((1 << depth) - 1)
    rgba = np.dstack([levels[..., [0, 1, 2] if kind & 2 and kind != 3 else [0, 0, 0]], np.full((HEIGHT, WIDTH), 255)])
    if kind == 3:
        palette = generator.integers(256, size=(1 << depth, 4), dtype=np.uint8)
        palette[-1 if clear else 0 :, 3] = 255
        extra = png_chunk(b"PLTE", palette[:, :3].tobytes()) + png_chunk(b"tRNS", palette[:-1, 3].tobytes()) * clear
        rgba = palette[samples[..., 0]].astype(int)
    elif kind > 3:
        rgba[..., 3] = levels[..., -1]
    elif clear:
        extra = png_chunk(b"tRNS", samples[5, 5].astype(">u2").tobytes())
        rgba[(samples == samples[5, 5]).all(axis=2), 3] = 0
    bits = samples.reshape(HEIGHT, -1, 1) >> np.arange(depth)[::-1] & 1
    packed = zlib.compress(filtered(np.packbits(bits.reshape(HEIGHT, -1), axis=1), max(CHANNELS[kind] * depth // 8, 1)))
    pixels = b"".join(png_chunk(b"IDAT", part) for part in (packed[:1], b"", packed[1:20], packed[20:]))
    return header(depth=depth, kind=kind) + png_chunk(b"tEXt", bytes(300)) + extra + pixels + png_chunk(b"IEND"), rgba


FILES = {kind: make_png(*kind) for kind in KINDS}
GOOD = FILES[6, 8, True][0]


def matches_blend(pixels, rgba):
    seen = np.dstack([pixels >> 11, pixels >> 5 & 63, pixels & 31])
    alpha = rgba[..., 3:] / 255
    error = abs(seen - ((rgba[..., :3] >> (3, 2, 3)) * alpha + np.multiply(BACKGROUND, 1 - alpha)))
    return (error <= np.where(alpha % 1, 0.7, 0)).all()


@pytest.fixture
def canvas(make_canvas):
    canvas = make_canvas(WIDTH, HEIGHT)
    canvas.fill(BACKGROUND[0] << 11 | BACKGROUND[1] << 5 | BACKGROUND[2])
    return canvas


def test_every_colour_type_depth_and_filter(draw, canvas):
    under = canvas.pixel(0, 0)
    for kind, (data, rgba) in FILES.items():
        if kind[:2] != (0, 16):  # Pillow clips 16-bit greys.
            assert (np.asarray(Image.open(io.BytesIO(data)).convert("RGBA"))[..., :3] == rgba[..., :3]).all()
        canvas.fill(under)
        assert draw.image(canvas, data) == WIDTH and matches_blend(canvas.pixels, rgba), kind


class TricklingStream:
    """A stream like a socket: it cannot seek, and gives fewer bytes than are asked for."""

    def __init__(self, data):
        self.rest = data

    def read(self, count):
        data, self.rest = self.rest[: min(count, 3)], self.rest[min(count, 3) :]
        return data


@pytest.mark.parametrize("kind", [(6, 8, True), (2, 8, False)])
@pytest.mark.parametrize(("x", "y"), [(-3, 4), (5, -2), (50, 0)])
def test_a_file_a_stream_and_a_sprite_are_clipped_alike(draw, canvas, tmp_path, kind, x, y):
    (data, rgba), under = FILES[kind], canvas.pixel(0, 0)
    (tmp_path / "a.png").write_bytes(data)
    moved = np.pad(rgba, ((50, 50), (50, 50), (0, 0)))[50 - y :, 50 - x :][:HEIGHT, :WIDTH]
    sprite, stream = draw.sprite(canvas, "a.png"), TricklingStream(data + b"next")
    for picture in ("a.png", stream, sprite, sprite):
        canvas.fill(under)
        assert draw.image(canvas, picture, x, y) == WIDTH and matches_blend(canvas.pixels, moved)
    assert (sprite.width, sprite.height, stream.rest) == (WIDTH, HEIGHT, b"next")


@pytest.mark.parametrize(
    "config",
    [{"chip": "ws2812b", "pin": 2, "width": 8, "height": 8}, {"chip": "c8620", "clk": 2, "din": 3}],
    ids=["folded strip", "c8620"],
)
def test_transparency_at_the_leds(config):
    file = io.BytesIO()
    Image.frombytes("LA", (4, 1), bytes([0, 0, 0, 128, 0, 255, 64, 255])).save(file, "PNG")
    with Board(config) as board:
        display, draw = board.module("ledwire").open({**config, "gamma": 1}), board.module("ledwire.draw")
        getattr(display, "canvas", display).fill(draw.colour(display, "white"))
        draw.image(display, file.getvalue())
        display.show()
        assert look(board, 5, 20).reshape(64, -1)[:5, 0] == pytest.approx([1, 0.5, 0, 0.25, 1], abs=0.04)


def test_a_canvas_of_another_kind_gets_its_own_pixel_values_and_no_blending(draw, canvas):
    canvas.rgb = lambda red, green, blue: blue << 8 | red
    under, (data, rgba) = canvas.pixel(0, 0), FILES[6, 8, True]
    draw.image(canvas, data)
    assert (canvas.pixels == np.where(rgba[..., 3] >= 128, rgba[..., 2] << 8 | rgba[..., 0], under)).all()


def test_an_icon_takes_no_32_kb_window(make_canvas, board, draw, canvas):
    draw.image(canvas, GOOD)
    gc, new_bytearray = board.module("gc"), board.module("builtins").bytearray
    gc.collect()
    ballast = new_bytearray(gc.mem_free() - 2000)
    assert draw.image(canvas, GOOD) == WIDTH and ballast


def with_pixels(start, raw):
    return start + png_chunk(b"IDAT", zlib.compress(raw)) + png_chunk(b"IEND")


REFUSED = {
    "is a JPEG": b"\xff\xd8\xff\xe0" + bytes(20),
    "is a WebP": b"RIFF" + bytes(20),
    "is not a PNG": b"<html>Not found</html>",
    "ends too soon": GOOD[:-20],
    "interlace method": header(interlace=2),
    "iPhone": GOOD[:8] + png_chunk(b"CgBI", bytes(4)) + GOOD[8:],
    "colour type 2 with 4 bits": header(depth=4),
    "method": header(method=1),
    "is 5000x10": header(width=5000),
    "no palette": with_pixels(header(kind=3), bytes(120)),
    "no pixels": header() + png_chunk(b"IEND"),
    "needs a chunk b'NEWx'": header() + png_chunk(b"NEWx"),
    "checksum of its chunk b'tEXt'": GOOD[:50] + b"x" + GOOD[51:],
    "do not unpack": with_pixels(header(), bytes(100)),
    "pixels do not": with_pixels(header(), b"\5" * 340),
}


def test_refusals_name_the_file_and_the_cause(draw, canvas, tmp_path):
    for cause, data in REFUSED.items():
        (tmp_path / "a.png").write_bytes(data)
        with pytest.raises(ValueError, match=f"^a.png .*{cause}"):
            draw.image(canvas, "a.png")
    with pytest.raises(OSError, match="cannot read the picture b.png"):
        draw.image(canvas, "b.png")
    with pytest.raises(ValueError, match="a path, a stream, bytes or a sprite"):
        draw.image(canvas, 5)


def mutants(count):
    """Yield PNGs with damage inside a chunk. The checksums are right, so the damage reaches the decoder."""
    generator = random.Random(6)
    for _ in range(count):
        data, chunks, at = generator.choice(list(FILES.values()))[0], [], 8
        while at < len(data):
            size = int.from_bytes(data[at : at + 4])
            chunks.append(bytearray(data[at + 4 : at + 8 + size]))
            at += size + 12
        victim = generator.choice(chunks[:1] + chunks)
        place = generator.randrange(len(victim))
        victim[place : place + generator.choice((1, 1, 1, 9))] = [generator.choice((0, 1, 2, 3, 4, 6, 8, 16, 255))]
        yield data[:8] + b"".join(png_chunk(bytes(each[:4]), bytes(each[4:])) for each in chunks)


def test_fuzzed_files_are_drawn_or_refused(draw, canvas):
    """The simulator's viper raises at a pointer that leaves its buffer."""
    refused = 0
    for data in mutants(150):
        try:
            draw.image(canvas, data)
        except ValueError as error:
            assert str(error).startswith("the picture ")
            refused += 1
    assert 30 < refused < 140


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
def test_on_real_micropython_with_its_own_deflate_and_viper():
    files = [data for data, _ in FILES.values()] + [*REFUSED.values(), *mutants(1500)]
    body = f"""
canvas.fill({BACKGROUND[0] << 11 | BACKGROUND[1] << 5 | BACKGROUND[2]})
try:
    draw.image(canvas, data)
    print(pixels.hex())
except ValueError as error:
    print(error)
"""
    printed = draw_files_on_micropython(files, WIDTH, HEIGHT, body)
    for line, (kind, (_, rgba)) in zip(printed, FILES.items(), strict=False):
        assert matches_blend(np.frombuffer(bytes.fromhex(line), "<u2").reshape(HEIGHT, WIDTH), rgba), kind
    assert all(cause in line for line, cause in zip(printed[len(FILES) :], REFUSED, strict=False))
    assert len(printed) == len(files) and all(line.startswith("the picture ") or " " not in line for line in printed)
