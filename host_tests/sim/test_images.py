import subprocess
import sys

import numpy as np
import pytest
from ledwire_tools.cli import main
from ledwire_tools.errors import UserError
from ledwire_tools.pictures import images
from PIL import Image, ImageOps


def pixels(path, width, height, **options):
    return np.frombuffer(images.load_frames(path, width, height, **options)[0].rgb888, np.uint8).reshape(height, -1, 3)


@pytest.mark.parametrize(
    ("name", "mode", "colour", "expected"),
    [
        ("a.png", "RGBA", (200, 100, 0, 128), (100, 50, 0)),
        ("a.png", "LA", (200, 0), (0, 0, 0)),
        ("a.png", "I;16", 0x8000, (128, 128, 128)),
        ("a.png", "1", 1, (255, 255, 255)),
        ("a.gif", "P", (10, 200, 30), (10, 200, 30)),
        ("a.jpg", "CMYK", (0, 255, 255, 0), (255, 0, 0)),
        ("a.tif", "F", 0.25, (64, 64, 64)),
    ],
)
def test_modes(tmp_path, name, mode, colour, expected):
    Image.new(mode, (9, 9), colour).save(tmp_path / name)
    assert pixels(tmp_path / name, 4, 4)[2, 2] == pytest.approx(expected, abs=2)


def test_fit_leaves_bars_and_crop_fills(tmp_path):
    Image.new("L", (40, 20), 255).save(tmp_path / "wide.png")
    assert pixels(tmp_path / "wide.png", 4, 4)[:, 0, 0].tolist() == [0, 255, 255, 0]
    assert pixels(tmp_path / "wide.png", 4, 4, crop=True).min() == 255


def test_exif_rotation(tmp_path):
    image = Image.frombytes("L", (2, 1), b"\xff\x00")
    exif = image.getexif()
    exif[0x0112] = 6
    image.save(tmp_path / "turned.png", exif=exif)
    assert pixels(tmp_path / "turned.png", 1, 2)[:, 0, 0].tolist() == [255, 0]


@pytest.mark.parametrize("name", ["film.gif", "film.png", "film.webp"])
def test_frame_times(tmp_path, name):
    first, *rest = (Image.new("RGB", (2, 2), colour) for colour in ("red", "lime", "blue"))
    first.save(tmp_path / name, save_all=True, append_images=rest, duration=[30, 10, 500], lossless=True)
    assert images.load_frames(tmp_path / name, 1, 1) == [(b"\xff\0\0", 30), (b"\0\xff\0", 100), (b"\0\0\xff", 500)]


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (None, "No such file"),
        (b"hello", "not a picture"),
        (b"P6 100 100 255 short", "cannot read"),
        (b"P6 9000 9000 255 ", "limit is 64 megapixels"),
        (b"P6 90000 90000 255 ", "limit is 64 megapixels"),
    ],
)
def test_refusals(tmp_path, content, text):
    if content:
        (tmp_path / "file").write_bytes(content)
    with pytest.raises(UserError, match=text):
        images.load_frames(tmp_path / "file", 8, 8)


def colours(picture):
    return {tuple(pixel) for pixel in picture.reshape(-1, 3).tolist()}


def noise(side, palette):
    return Image.fromarray(
        np.array(palette, np.uint8)[np.random.default_rng(0).integers(len(palette), size=(side, side))]
    )


FOUR = [(255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 0)]
FORTY = [(6 * n, 255 - 6 * n, 90) for n in range(40)]


@pytest.mark.parametrize("crop", [False, True])
@pytest.mark.parametrize(
    ("side", "saved", "palette"), [(12, 12, FOUR), (100, 100, FOUR), (12, 700, FOUR), (12, 50, FORTY)]
)
def test_pixel_art_keeps_its_colours(tmp_path, side, saved, palette, crop):
    noise(side, palette).resize((saved, saved), Image.Resampling.NEAREST).save(tmp_path / "art.png")
    assert 4 <= len(seen := colours(pixels(tmp_path / "art.png", 20, 16, crop=crop)) - {(0, 0, 0)})
    assert seen <= set(palette)
    assert len(colours(pixels(tmp_path / "art.png", 20, 16, crop=crop, resize="smooth"))) > 60


@pytest.mark.parametrize(("side", "palette"), [(12, FORTY), (300, FOUR)], ids=["small photo", "dithered photo"])
def test_a_photo_is_filtered_unless_told(tmp_path, side, palette):
    noise(side, palette).save(tmp_path / "photo.png")
    assert len(colours(pixels(tmp_path / "photo.png", 16, 16)) - set(palette)) > 60
    assert colours(pixels(tmp_path / "photo.png", 16, 16, resize="sharp")) <= set(palette)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_tiles_and_turning_last_give_what_filtering_the_whole_picture_does(tmp_path, orientation):
    image = noise(7, FORTY).resize((1100, 300), Image.Resampling.BICUBIC)
    exif = image.getexif()
    exif[0x0112] = orientation
    image.save(tmp_path / "large.png", exif=exif, compress_level=0)
    whole = ImageOps.fit(ImageOps.exif_transpose(image), (16, 4), Image.Resampling.LANCZOS)
    assert abs(pixels(tmp_path / "large.png", 16, 4, crop=True) - np.asarray(whole, int)).mean() < 2


def test_the_still_of_an_apng_is_neither_played_nor_seen_through_a_frame(tmp_path):
    still, first, second = (Image.new("RGBA", (2, 1), colour) for colour in ("red", "lime", "blue"))
    first.putpixel((1, 0), (0, 0, 0, 0))
    still.save(tmp_path / "film.png", append_images=[first, second], default_image=True, duration=50, blend=1)
    assert images.load_frames(tmp_path / "film.png", 2, 1) == [(b"\0\xff\0\0\0\0", 50), (b"\0\0\xff" * 2, 50)]


def test_a_black_icon_is_reported_and_shows_on_a_background(tmp_path, capsys):
    Image.frombytes("LA", (2, 1), b"\0\xff\0\0").save(tmp_path / "icon.png")
    assert pixels(tmp_path / "icon.png", 2, 1).max() == 0
    assert "all black" in (said := capsys.readouterr().err) and "--background white" in said
    assert pixels(tmp_path / "icon.png", 2, 1, background="#0080ff").tolist() == [[[0, 0, 0], [0, 128, 255]]]
    assert capsys.readouterr().err == ""
    with pytest.raises(UserError, match="--background blurple"):
        pixels(tmp_path / "icon.png", 2, 1, background="blurple")


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_a_large_picture_is_in_memory_once(tmp_path):
    Image.new("RGBA", (4000, 4000), (200, 90, 0, 200)).save(tmp_path / "large.png", compress_level=1)
    script = """
import re, sys
from ledwire_tools.pictures.images import load_frames
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
before = peak()
load_frames(sys.argv[1], 64, 64)
print(peak() - before)
"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "large.png"], capture_output=True, check=True)
    assert int(done.stdout) < 1.6 * 64_000  # kB


def test_demo_takes_the_background_that_it_offers(tmp_path):
    icon = Image.new("RGBA", (2, 1))
    icon.putpixel((0, 0), (0, 0, 0, 255))
    icon.save(tmp_path / "icon.png")
    assert main(f"demo --chip ws2812b --image {tmp_path}/icon.png --background red --out {tmp_path}".split()) == 0
    leds = np.asarray(Image.open(tmp_path / "demo.png").convert("RGB").resize((16, 16), Image.Resampling.NEAREST))
    assert leds[:, :8].max() < 30 and leds[:, 8:, 0].min() > 240 and leds[:, 8:, 1:].max() < 30
