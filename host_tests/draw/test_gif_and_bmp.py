"""GIF, BMP, interlaced PNG and picture files, compared with Pillow."""

import io
import random
import struct
import zlib

import numpy as np
import pytest
from ledwire_tools.bench.pictures import cartoon
from ledwire_tools.cli import main
from ledwire_tools.pictures.images import Frame
from ledwire_tools.pictures.picture_file import pack_picture
from ledwire_tools.sim import Board
from PIL import Image, ImageSequence
from support.micropython import MICROPYTHON
from support.pictures import HEIGHT, NOISE, PNG_SIGNATURE, WIDTH, draw_files_on_micropython, patches, png_chunk, saved


def as_565(picture, background="black"):
    picture = Image.alpha_composite(Image.new("RGBA", picture.size, background), picture.convert("RGBA"))
    red, green, blue, _ = np.asarray(picture).astype(int).transpose(2, 0, 1)
    return red >> 3 << 11 | green >> 2 << 5 | blue >> 3


def interlaced_png(picture):
    pixels, passes = np.asarray(picture), zip((0, 4, 0, 2, 0, 1, 0), (0, 0, 4, 0, 2, 0, 1), strict=True)
    steps = zip((8, 8, 4, 4, 2, 2, 1), (8, 8, 8, 4, 4, 2, 2), strict=True)
    parts = [pixels[y::down, x::across] for (x, y), (across, down) in zip(passes, steps, strict=True)]
    raw = b"".join(b"\2" + row.tobytes() for part in parts if part.size for row in np.diff(part, 1, 0, np.uint8(0)))
    header = png_chunk(b"IHDR", struct.pack(">II5B", *picture.size, 8, 2, 0, 0, 1))
    return PNG_SIGNATURE + header + png_chunk(b"IDAT", zlib.compress(raw)) + png_chunk(b"IEND")


def bmp_565():
    """Return NOISE as a BMP that is stored from the top down, with bit fields."""
    rows = np.pad(as_565(NOISE), ((0, 0), (0, 1))).astype("<u2").tobytes()
    return struct.pack("<2s4I2i2H9I", b"BM", 0, 0, 66, 40, WIDTH, -HEIGHT, 1, 16, 3, *[0] * 5, 0xF800, 0x7E0, 31) + rows


STILLS = {f"{mode} BMP": saved(NOISE.convert(mode), "BMP") for mode in ("1", "L", "P", "RGB", "RGBA")} | {
    "RGB565 BMP": bmp_565(),
    "interlaced GIF": saved(NOISE, "GIF", interlace=True),
    "two-colour GIF": saved(NOISE.convert("1"), "GIF", interlace=False),
    "flat GIF": saved(Image.new("RGB", NOISE.size, "red"), "GIF"),
    "interlaced PNG": interlaced_png(NOISE),
    "narrow interlaced PNG": interlaced_png(NOISE.crop((0, 0, 2, 3))),
}
GIFS = {disposal: patches(disposal=disposal) for disposal in (1, 2)} | {3: patches(disposal=[1, 3, 3, 2])}
FRAMES = [Frame(NOISE.tobytes(), 30), Frame(NOISE.quantize(2).convert("RGB").tobytes(), 40)]
PICTURE_FILE = pack_picture(FRAMES, WIDTH, HEIGHT, times=2)


@pytest.mark.parametrize("kind", STILLS)
def test_a_still_is_drawn_as_pillow_reads_it(draw, make_canvas, kind):
    expected = as_565(Image.open(io.BytesIO(STILLS[kind])))
    canvas = make_canvas(*expected.shape[::-1])
    assert draw.image(canvas, STILLS[kind]) == canvas.width and (canvas.pixels == expected).all()


@pytest.mark.parametrize("kind", ["GIF", "PNG"])
def test_a_large_picture_fills_the_decoders_tables_and_buffers(draw, make_canvas, kind):
    noise = Image.fromarray(np.random.default_rng(2).integers(256, size=(80, 96), dtype=np.uint8))
    canvas = make_canvas(*noise.size)
    draw.image(canvas, saved(noise, kind))
    assert (canvas.pixels == as_565(noise)).all()


@pytest.mark.parametrize("data", [STILLS["RGB BMP"], GIFS[1]], ids=["by rows", "whole, with transparency"])
def test_scale_enlarges_each_pixel(draw, make_canvas, data):
    canvas = make_canvas(40, 30)
    canvas.fill(31)
    assert draw.image(canvas, data, -2, -1, scale=3) == 3 * WIDTH
    expected = as_565(Image.open(io.BytesIO(data)), "blue").repeat(3, 0).repeat(3, 1)
    assert (canvas.pixels == expected[1:31, 2:42]).all()


def play_through(board, animation, canvas, clear=None):
    """Play the animation to its end, and return the times in ms and the pixels of its frames."""
    time, shown = board.module("time"), []
    began = time.ticks_ms()
    while not animation.done:
        if animation.update():
            if clear is not None:
                canvas.fill(clear)
                animation.draw()
            shown.append((time.ticks_diff(time.ticks_ms(), began), canvas.pixels.copy()))
        time.sleep_ms(1)
    return [ms for ms, _ in shown], np.array([pixels for _, pixels in shown])


@pytest.mark.parametrize("disposal", GIFS)
@pytest.mark.parametrize("background", ["blue", None])
def test_a_gif_plays_as_pillow_reads_it(board, draw, make_canvas, disposal, background):
    canvas = make_canvas(WIDTH, HEIGHT)
    (board.root / "a.gif").write_bytes(GIFS[disposal])
    animation = draw.Animation(canvas, "a.gif", times=2, background=background)
    times, frames = play_through(board, animation, canvas, None if background else 31)
    expected = [as_565(frame, "blue") for frame in ImageSequence.Iterator(Image.open(io.BytesIO(GIFS[disposal])))]
    assert (frames == 2 * expected).all() and animation.laps == 2
    assert np.subtract(times, times[0]) == pytest.approx([0, 30, 130, 180, 200, 230, 330, 380], abs=6)


def test_a_picture_file_from_send_plays_at_the_leds(tmp_path, capsys):
    config = {"chip": "ws2812b", "pin": 2, "width": 4, "height": 3, "serpentine": True}
    red, blue = (Image.new("RGB", (8, 6), colour) for colour in ("red", "blue"))
    red.save(gif := tmp_path / "two.gif", save_all=True, append_images=[blue], duration=[20, 30])
    command = ["send", str(gif), "-o", str(tmp_path / "two.pic")]
    assert main([*command, "--size", "4x3", "--times", "1"]) == 0
    for more, reason in {
        "": "needs --size",
        "--size 2x2": "--force",
        "--size 2x2 --save": "does not go with",
        f"--size 2x2 --force -o {gif}": "other than the picture",
    }.items():
        assert main(command + more.split()) == 1 and reason in capsys.readouterr().err
    with Board(config, root=tmp_path) as board:
        strip = board.module("ledwire").open(config)
        animation, seen = board.module("ledwire.draw").Animation(strip, "two.pic"), []
        while not animation.done:
            if animation.update():
                strip.show()
                board.run_ms(3)
                seen.append(np.unique(board.expose(1).reshape(-1, 3).round(), axis=0).tolist())
            board.run_ms(1)
        assert seen == [[[1, 0, 0]], [[0, 0, 1]]]


def test_both_versions_of_the_picture_file_play(board, draw, make_canvas):
    canvas = make_canvas(WIDTH, HEIGHT)
    first = b"LWPIC\1" + struct.pack("<4H", WIDTH, HEIGHT, 2, 2)
    first += b"".join(struct.pack("<I", frame.duration_ms) + frame.rgb888 for frame in FRAMES)
    expected = [as_565(Image.frombytes("RGB", NOISE.size, frame.rgb888)) for frame in FRAMES]
    for data in (first, PICTURE_FILE):
        assert (play_through(board, draw.Animation(canvas, data), canvas)[1] == 2 * expected).all()
    assert len(PICTURE_FILE) < 0.7 * len(first)


def test_a_cartoon_takes_under_half_of_the_400_kb_that_a_pico_w_has_left():
    assert len(pack_picture([Frame(cartoon(frame).tobytes(), 40) for frame in range(30)], 64, 64, times=0)) < 200_000


REFUSED = {
    "is a PNG: save it as a GIF": STILLS["interlaced PNG"],
    "is not a GIF": b"GIve me a picture",
    "is 300x300: a GIF may have": b"GIF89a" + struct.pack("<HH3x", 300, 300),
    "is 0x1": b"GIF89a" + struct.pack("<HH3x", 0, 1),
    "no pixels": b"GIF89a" + struct.pack("<HH3x", 1, 1) + b";",
    "no palette": b"GIF89a" + struct.pack("<HH3xc4Hx", 1, 1, b",", 0, 0, 1, 1),
    "ends too soon": STILLS["interlaced GIF"][:-20],
    "checksum": PICTURE_FILE[:40] + b"x" + PICTURE_FILE[41:],
    "length does not match": PICTURE_FILE[:-1],
}


def test_refusals_name_the_file_and_the_cause(board, draw, make_canvas):
    for cause, data in REFUSED.items():
        (board.root / "a.gif").write_bytes(data)
        with pytest.raises(ValueError, match=f"^a.gif .*{cause}"):
            draw.Animation(make_canvas(4, 4), "a.gif")
    with pytest.raises(MemoryError, match="the picture is too large"):
        draw.sprite(make_canvas(4, 4), STILLS["RGB BMP"][:18] + struct.pack("<ii", 999, 999) + STILLS["RGB BMP"][26:])


def mutants(count):
    generator = random.Random(7)
    for _ in range(count):
        data = bytearray(generator.choice([*STILLS.values(), *GIFS.values(), *GIFS.values(), PICTURE_FILE]))
        for _ in range(2):
            data[generator.randrange(generator.choice((40, len(data))))] = generator.choice((0, 1, 2, 8, 44, 128, 255))
        yield bytes(data)


PLAY_OR_REFUSE = """
def outcome(draw, canvas, data):
    try:
        if data[:2] in (b"GI", b"LW"):
            animation = draw.Animation(canvas, data, background=None)
            for _ in range(5):
                animation.done or animation._advance()
            animation.draw()
        else:
            draw.image(canvas, data)
    except (ValueError, MemoryError) as error:
        assert str(error).startswith("the picture "), error
        return "refused"
    return "drawn"
"""


def test_fuzzed_files_are_drawn_or_refused(draw, make_canvas):
    """The simulator's viper raises at a pointer that leaves its buffer."""
    exec(PLAY_OR_REFUSE, scope := {})
    outcomes = [scope["outcome"](draw, make_canvas(4, 4), data) for data in mutants(120)]
    assert 20 < outcomes.count("refused") < 100


@pytest.mark.skipif(not MICROPYTHON, reason="needs the unix port of MicroPython")
def test_real_micropython_draws_the_same_and_survives_damaged_files():
    stills = [data for kind, data in STILLS.items() if "narrow" not in kind]
    files = [*stills, PICTURE_FILE, *mutants(1000)]
    body = "print(outcome(draw, canvas, data), pixels.hex())"
    printed = draw_files_on_micropython(files, WIDTH, HEIGHT, body, prelude=PLAY_OR_REFUSE)
    pictures = [*map(Image.open, map(io.BytesIO, stills)), Image.frombytes("RGB", NOISE.size, FRAMES[1].rgb888)]
    for line, picture in zip(printed, pictures, strict=False):
        assert line == "drawn " + as_565(picture).astype("<u2").tobytes().hex()
    assert len(printed) == len(files)
