"""Plays the demo through the driver and the chip model, and writes what the LEDs emitted."""

import colorsys
import math
from pathlib import Path
from typing import Any

from PIL import ImageOps

from ledwire_tools.demo.scene import sunset
from ledwire_tools.errors import UserError
from ledwire_tools.pictures.images import load_frames
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import board_file, connect, load_config
from ledwire_tools.view import render
from ledwire_tools.view.camera import Camera, Shot
from ledwire_tools.view.progress import Progress
from ledwire_tools.view.run_settings import guesses
from ledwire_tools.view.summary import summary

_FRAMES = 16
_FRAME_MS = 70
_UPLOAD_MS = 35  # A frame reaches the LEDs within this time.
_MAX_USER_FRAMES = 32
_WORD = "ledwire"
_BALLS = 6


def run_demo(
    chip: str, board_name: str, image: Path | None, out: Path, resize: str = "auto", background: str = "black"
) -> int:
    still_path, film_path = out / "demo.png", out / "demo.gif"
    if image and image.resolve() in (still_path.resolve(), film_path.resolve()):
        raise UserError(f"{image} would be overwritten: choose another --out")
    try:
        config = load_config({"chip": chip} | guesses(chip, board_name))
        (model,), _ = connect(config, 0)
        board = Board(mcu=board_file(board_name).MCU, quick=True)
    except ValueError as error:
        raise UserError(str(error)) from None

    height, width, _ = model.take_light().shape
    camera = Camera(model, 0, 0)
    with Progress() as progress, board, board.listening(camera):
        progress.status = lambda: f"{board.now_ns / 1e9:.1f} s of board time"
        frames = load_frames(image, width, height, crop=True, resize=resize, background=background) if image else []
        out.mkdir(parents=True, exist_ok=True)
        print(f"{config['chip']}, {width}x{height}, on a simulated {board.mcu.name}", flush=True)
        try:
            display = board.module("ledwire").open(config)
        except (ValueError, MemoryError, OSError) as error:
            raise UserError(str(error)) from None

        def photograph() -> Shot:
            board.run_ms(_UPLOAD_MS)
            return camera.settle(board)

        with display:
            display.show_rgb888(b"\xff" * (3 * width * height))
            white = photograph().light.max() or 1  # This sets the exposure, as a photographer's white card would.
            display.show_rgb888(frames[0].rgb888 if frames else ImageOps.fit(sunset(), (width, height)).tobytes())
            still = photograph()
            film, durations = [], []
            if len(frames) > 1:
                stride = math.ceil(len(frames) / _MAX_USER_FRAMES)
                for start in range(0, len(frames), stride):
                    display.show_rgb888(frames[start].rgb888)
                    film.append(photograph())
                    durations.append(sum(frame.duration_ms for frame in frames[start : start + stride]))
            else:
                for frame in range(_FRAMES):
                    _draw(getattr(display, "canvas", display), frame / _FRAMES)
                    display.show()
                    film.append(photograph())
                    durations.append(_FRAME_MS)
    camera.finish()
    violations = board.violations + camera.violations

    render.write_png(still.light / white, still_path)
    render.write_gif([shot.light / white for shot in film], durations, film_path)
    print(summary(still, violations))
    print(f"wrote {still_path} and {film_path}")
    return 1 if violations or not any(shot.light.any() for shot in (still, *film)) else 0


def _draw(canvas: Any, phase: float) -> None:
    """Draw balls that circle the project's name, with the calls that any script would use."""

    def colour(hue: float, saturation: float, value: float) -> int:
        if not hasattr(canvas, "rgb"):
            return round(255 * value)
        return canvas.rgb(*(round(255 * part) for part in colorsys.hsv_to_rgb(hue % 1, saturation, value)))

    width, height = canvas.width, canvas.height
    radius = min(width, height) // 12
    canvas.fill(0)
    for ball in range(_BALLS if radius else 1):
        for age in range(5, -1, -1):  # The older positions make a fading tail.
            angle = math.tau * ((phase + ball) / _BALLS - age / 60 if radius else phase - age / 20)
            x = round((width - 1) / 2 + (width / 2 - radius - 1) * math.cos(angle))
            y = round((height - 1) / 2 + (height / 2 - radius - 1) * math.sin(angle))
            canvas.ellipse(x, y, radius, radius, colour(angle / math.tau, 1, 1 - age / 6), True)
    if width >= 8 * len(_WORD):
        canvas.text(_WORD, (width - 8 * len(_WORD)) // 2, height // 2 - 4, colour(0, 0, 1))
