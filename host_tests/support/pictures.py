"""Makes picture files, and feeds them to `ledwire.draw` on real MicroPython."""

import io
import struct
import textwrap
import zlib

import numpy as np
from PIL import Image
from support.micropython import run_micropython

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
WIDTH, HEIGHT = 21, 19
NOISE = Image.fromarray(np.random.default_rng(1).integers(256, size=(HEIGHT, WIDTH, 3), dtype=np.uint8))


def saved(picture, kind, **options):
    picture.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def patches(**options):
    """Return a GIF whose frames are patches on a transparent ground, so each has its own area and palette."""
    frames = [Image.new("RGBA", NOISE.size) for _ in range(4)]
    for index, frame in enumerate(frames):
        frame.paste(NOISE.crop((index, index, index + 9, index + 17)), (3 * index, index % 2))
    return saved(frames[0], "GIF", save_all=True, append_images=frames[1:], duration=[30, 0, 50, 20], **options)


def png_chunk(name, data=b""):
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def draw_files_on_micropython(files, width, height, body, prelude=""):
    """Run the source `body` once for each file, and return the lines that it prints.

    It can use `draw`, the file's bytes as `data`, an RGB565 `canvas` with its `pixels`, and what `prelude` defines.
    """
    script = f"""
import framebuf, sys
from ledwire import draw
{prelude}
class Canvas(framebuf.FrameBuffer):
    def rgb(self, red, green, blue):
        return red >> 3 << 11 | green >> 2 << 5 | blue >> 3
pixels = bytearray({2 * width * height})
canvas = Canvas(pixels, {width}, {height}, framebuf.RGB565)
for line in sys.stdin:
    data = bytes.fromhex(line.strip())
{textwrap.indent(body, "    ")}
"""
    return run_micropython(script, "".join(data.hex() + "\n" for data in files)).splitlines()
