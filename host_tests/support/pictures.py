"""Makes picture files, and feeds them to `ledwire.draw` on real MicroPython."""

import struct
import textwrap
import zlib

from support.micropython import run_micropython

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"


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
