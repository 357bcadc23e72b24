"""GIF, PNG and picture files on a 64x64 panel, and a GIF on a strip, on stock firmware."""

import io

import numpy as np
from PIL import Image, ImageDraw

from ledwire_tools.bench.board_code import HEAP_IN_USE
from ledwire_tools.bench.figure import Figure
from ledwire_tools.emulator import Pico
from ledwire_tools.pictures.images import Frame
from ledwire_tools.pictures.picture_file import pack_picture

PANEL = {"chip": "hub75", "width": 64, "height": 64, "pins": "pico"}
_STRIP = {"chip": "ws2812b", "pin": 2, "width": 16, "height": 16, "gamma": 1}
_TIMING = """
import gc, time, ledwire
from ledwire import draw
def ms(call, *arguments):
    gc.collect()
    began = time.ticks_us()
    call(*arguments)
    return time.ticks_diff(time.ticks_us(), began) / 1000
def slowest_frame(animation):
    animation.update()
    return max(time.sleep_ms(20) or ms(animation.update) for _ in range(3))
"""
_START = f"""{_TIMING}
panel = ledwire.open({PANEL})
{HEAP_IN_USE}
before = used()
draw.Animation(panel, "dot.gif").close()
code = used() - before
"""


def photo(seed: int) -> Image.Image:
    """Return smooth shapes with grain, which compress as badly as a small photograph."""
    generator = np.random.default_rng(seed)
    shapes = Image.fromarray(generator.integers(256, size=(6, 6, 3), dtype=np.uint8))
    grainy = np.asarray(shapes.resize((64, 64), Image.Resampling.BICUBIC)) + generator.normal(0, 6, (64, 64, 3))
    return Image.fromarray(grainy.clip(0, 255).astype(np.uint8))


def cartoon(frame: int) -> Image.Image:
    """Return flat shapes with outlines, scaled down smoothly."""
    picture = Image.new("RGB", (256, 256), "skyblue")
    pen = ImageDraw.Draw(picture)
    pen.rectangle((0, 190, 256, 256), "green")
    for index, colour in enumerate(("orange", "white", "red", "purple")):
        x, y = (frame * (3 + index) + 50 * index) % 200, 20 + 40 * index
        pen.ellipse((x, y, x + 70, y + 60), colour, "black", 4)
    return picture.resize((64, 64), Image.Resampling.LANCZOS)


def _saved(first: Image.Image, kind: str, **options: object) -> bytes:
    first.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def measure() -> list[Figure]:
    files = {
        "dot.gif": _saved(Image.new("P", (1, 1)), "GIF"),
        "photo.gif": _saved(photo(0), "GIF", save_all=True, append_images=[photo(1), photo(2)], duration=20),
        "photo.png": _saved(photo(0), "PNG"),
        "cartoon.pic": pack_picture([Frame(cartoon(frame).tobytes(), 20) for frame in range(30)], 64, 64, times=0),
    }
    pico = Pico(files=files, fast=True)

    def value(expression: str) -> float:
        return float(pico.exec(f"print({expression})"))

    pico.exec(_START + "before = used(); gif = draw.Animation(panel, 'photo.gif')")
    figures = [
        Figure("a frame of a photo-like GIF", value("slowest_frame(gif)"), "ms", 40),
        Figure("heap for that Animation", value("used() - before") / 1000, "kB", 30),
        Figure("heap for the code that plays GIFs", value("code") / 1000, "kB"),
    ]
    pico.exec("gif.close(); del gif; draw.image(panel, 'photo.png')")
    figures += [
        Figure("a photo-like PNG", value("ms(draw.image, panel, 'photo.png')"), "ms", 200),
        Figure("a cartoon of 30 frames as a picture file", len(files["cartoon.pic"]) / 1000, "kB", 400),
        Figure("a frame of that file", value("slowest_frame(draw.Animation(panel, 'cartoon.pic'))"), "ms"),
    ]
    return [*figures, _on_a_strip()]


def _on_a_strip() -> Figure:
    icons = [photo(seed).resize((16, 16)).quantize() for seed in range(4)]
    files = {"icon.gif": _saved(icons[0], "GIF", save_all=True, append_images=icons[1:], duration=20)}
    with Pico(_STRIP, files=files, fast=True) as pico:
        pico.exec(f"{_TIMING}\nstrip = ledwire.open({_STRIP})")
        ms = float(pico.exec("print(slowest_frame(draw.Animation(strip, 'icon.gif'))); strip.show(); strip.wait()"))
        if (pico.model.pixels.reshape(16, 16, 3) != np.asarray(icons[-1].convert("RGB"))).any():
            raise RuntimeError("the strip does not show the exact colours of the frame that was timed")
    return Figure("a frame of a 16x16 GIF on a strip", ms, "ms")
