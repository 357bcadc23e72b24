"""PNG on the board. The files are made here, so that every depth and filter occurs, and Pillow checks their making."""

import io
import random
import struct
import zlib

import numpy as np
import pytest
from ledwire_tools.sim import Board
from PIL import Image
from support.micropython import MICROPYTHON, run_micropython
from support.seeing import look

WIDTH, HEIGHT = 11, 10
CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
DEPTHS = {0: (1, 2, 4, 8, 16), 2: (8, 16), 3: (1, 2, 4, 8), 4: (8, 16), 6: (8, 16)}
KINDS = [(kind, depth, clear) for kind in DEPTHS for depth in DEPTHS[kind] for clear in {kind > 3, True}]
UNDER = (8, 40, 24)  # red, green and blue of the canvas, in its 5, 6 and 5 bits


def chunk(name, data=b""):
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def header(width=WIDTH, height=HEIGHT, depth=8, kind=2, method=0, interlace=0):
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBHB", width, height, depth, kind, method, interlace))


def filtered(rows, step):
    """The five filters in turn."""
    padded = np.pad(rows.astype(int), ((1, 0), (step, 0)))
    left, up, corner = padded[1:, :-step], padded[:-1, step:], padded[:-1, :-step]
    neighbours = np.stack([left, up, corner])
    paeth = np.choose(abs(left + up - corner - neighbours).argmin(axis=0), neighbours)
    guesses = [0 * left, left, up, (left + up) // 2, paeth]
    return b"".join(bytes([y % 5, *(row - guesses[y % 5][y]) % 256]) for y, row in enumerate(rows))


def make_png(kind, depth, clear):
    """The file, and its pixels as RGBA."""
    generator = np.random.default_rng(kind + depth)
    samples, extra = generator.integers(1 << depth, size=(HEIGHT, WIDTH, CHANNELS[kind])), b""
    samples[0, :2] = samples[5, 5]
    samples[0, 1, -1] ^= 1  # all but the transparent colour
    levels = samples >> 8 if depth == 16 else samples * 255 // ((1 << depth) - 1)
    rgba = np.dstack([levels[..., [0, 1, 2] if kind & 2 and kind != 3 else [0, 0, 0]], np.full((HEIGHT, WIDTH), 255)])
    if kind == 3:
        palette = generator.integers(256, size=(1 << depth, 4), dtype=np.uint8)
        palette[-1 if clear else 0 :, 3] = 255
        extra = chunk(b"PLTE", palette[:, :3].tobytes()) + chunk(b"tRNS", palette[:-1, 3].tobytes()) * clear
        rgba = palette[samples[..., 0]].astype(int)
    elif kind > 3:
        rgba[..., 3] = levels[..., -1]
    elif clear:
        extra = chunk(b"tRNS", samples[5, 5].astype(">u2").tobytes())
        rgba[(samples == samples[5, 5]).all(axis=2), 3] = 0
    bits = samples.reshape(HEIGHT, -1, 1) >> np.arange(depth)[::-1] & 1
    packed = zlib.compress(filtered(np.packbits(bits.reshape(HEIGHT, -1), axis=1), max(CHANNELS[kind] * depth // 8, 1)))
    pixels = b"".join(chunk(b"IDAT", part) for part in (packed[:1], b"", packed[1:20], packed[20:]))
    return header(depth=depth, kind=kind) + chunk(b"tEXt", bytes(300)) + extra + pixels + chunk(b"IEND"), rgba


FILES = {kind: make_png(*kind) for kind in KINDS}
GOOD = FILES[6, 8, True][0]


def is_right(pixels, rgba):
    seen = np.dstack([pixels >> 11, pixels >> 5 & 63, pixels & 31])
    alpha = rgba[..., 3:] / 255
    error = abs(seen - ((rgba[..., :3] >> (3, 2, 3)) * alpha + np.multiply(UNDER, 1 - alpha)))
    return (error <= np.where(alpha % 1, 0.7, 0)).all()


@pytest.fixture
def canvas(make_canvas):
    canvas = make_canvas(WIDTH, HEIGHT)
    canvas.fill(UNDER[0] << 11 | UNDER[1] << 5 | UNDER[2])
    return canvas


def test_every_colour_type_depth_and_filter(draw, canvas):
    under = canvas.pixel(0, 0)
    for kind, (data, rgba) in FILES.items():
        if kind[:2] != (0, 16):  # which Pillow clips
            assert (np.asarray(Image.open(io.BytesIO(data)).convert("RGBA"))[..., :3] == rgba[..., :3]).all()
        canvas.fill(under)
        assert draw.image(canvas, data) == WIDTH and is_right(canvas.pixels, rgba), kind


class Trickle:
    """As a socket: it cannot seek, and gives less than is asked."""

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
    sprite, stream = draw.sprite(canvas, "a.png"), Trickle(data + b"next")
    for picture in ("a.png", stream, sprite, sprite):
        canvas.fill(under)
        assert draw.image(canvas, picture, x, y) == WIDTH and is_right(canvas.pixels, moved)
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


def test_a_canvas_of_another_kind_gets_its_own_numbers_and_hard_edges(draw, canvas):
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
    return start + chunk(b"IDAT", zlib.compress(raw)) + chunk(b"IEND")


REFUSED = {
    "is a JPEG": b"\xff\xd8\xff\xe0" + bytes(20),
    "is a WebP": b"RIFF" + bytes(20),
    "is not a PNG": b"<html>Not found</html>",
    "ends too soon": GOOD[:-20],
    "interlace method": header(interlace=2),
    "iPhone": GOOD[:8] + chunk(b"CgBI", bytes(4)) + GOOD[8:],
    "colour type 2 with 4 bits": header(depth=4),
    "method": header(method=1),
    "is 5000x10": header(width=5000),
    "no palette": with_pixels(header(kind=3), bytes(120)),
    "no pixels": header() + chunk(b"IEND"),
    "needs a chunk b'NEWx'": header() + chunk(b"NEWx"),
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
    """Damage inside the chunks, under right checksums, so that it gets as far as the decoder."""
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
        yield data[:8] + b"".join(chunk(bytes(each[:4]), bytes(each[4:])) for each in chunks)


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
    script = f"""
import framebuf, sys
from ledwire import draw
class Canvas(framebuf.FrameBuffer):
    def rgb(self, red, green, blue):
        return red >> 3 << 11 | green >> 2 << 5 | blue >> 3
pixels = bytearray({2 * WIDTH * HEIGHT})
canvas = Canvas(pixels, {WIDTH}, {HEIGHT}, framebuf.RGB565)
for line in sys.stdin:
    canvas.fill({UNDER[0] << 11 | UNDER[1] << 5 | UNDER[2]})
    try:
        draw.image(canvas, bytes.fromhex(line.strip()))
        print(pixels.hex())
    except ValueError as error:
        print(error)
"""
    printed = run_micropython(script, "".join(data.hex() + "\n" for data in files)).splitlines()
    for line, (kind, (_, rgba)) in zip(printed, FILES.items(), strict=False):
        assert is_right(np.frombuffer(bytes.fromhex(line), "<u2").reshape(HEIGHT, WIDTH), rgba), kind
    assert all(cause in line for line, cause in zip(printed[len(FILES) :], REFUSED, strict=False))
    assert len(printed) == len(files) and all(line.startswith("the picture ") or " " not in line for line in printed)
