"""Looking at a simulated display as a person would."""

import numpy as np


def look(board, settle_ms=12, ms=12):
    """The light, where the brightest LED is 1. Long enough for two refreshes of any driver at its defaults."""
    board.run_ms(settle_ms)
    light = board.expose(ms)
    return light / light.max() if light.max() > 0 else light


def lit(board, **times):
    """Which LEDs are on, leaving out faint ghosts."""
    return look(board, **times) > 0.2


def bright_parts(canvas):
    """Which LEDs an RGB565 canvas has fully on, and which off."""
    pixels = np.frombuffer(bytes(canvas.buffer), "<u2").reshape(canvas.height, canvas.width)
    parts = np.stack([(pixels >> 11) / 31, (pixels >> 5 & 63) / 63, (pixels & 31) / 31], axis=2)
    return parts == 1, parts == 0


def shows(board, canvas, **times):
    on, off = bright_parts(canvas)
    seen = lit(board, **times)
    return on.any() and seen.shape == on.shape and seen[on].all() and not seen[off].any()


def shows_random_picture(board, display, **times):
    """Show a picture with each LED randomly on or off, and tell whether exactly the right LEDs light."""
    picture = np.random.default_rng(1).integers(0, 2, (display.height, display.width, 3), np.uint8)
    display.show_rgb888((255 * picture).tobytes())
    return ((look(board, **times) > 1 / 3) == picture).all()
