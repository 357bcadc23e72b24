import numpy as np
import pytest
from ledwire_tools import images
from ledwire_tools.errors import UserError
from PIL import Image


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
