"""The 8x8 letters of `FrameBuffer.text`: the firmware's if MicroPython's unix port is installed, or else our own."""

import importlib.util
import subprocess
import sys
from functools import cache

_UNIX_PORT = "micropython_unix"
_PRINT_ROWS = """
import framebuf
for code in range(32, 128):
    rows = bytearray(8)
    framebuf.FrameBuffer(rows, 8, 8, framebuf.MONO_HLSB).text(chr(code), 0, 0)
    print(rows.hex())
"""

# Characters 32 to 127, eight rows each from the top. A row is five pixels, written as one digit in base 32.
_GLYPHS = """
00000000 44444040 aaa00000 aavavaa0 4fke5u40 pp248jj0 8kk8lid0 44800000 24888420 84222480 04lel400 044v4400
00000448 000v0000 00000cc0 11248gg0 ehjlphe0 4c4444e0 eh168gv0 u11e11u0 26aiv220 vgu11he0 egguhhe0 v1224440
ehhehhe0 ehhf11e0 00400400 00400448 02484200 00v0v000 08424800 eh124040 ehnlngf0 4ahhvhh0 uhhuhhu0 fgggggf0
uhhhhhu0 vgguggv0 vgguggg0 fggjhhf0 hhhvhhh0 v44444v0 71111he0 hikokih0 ggggggv0 hrllhhh0 hppljjh0 ehhhhhe0
uhhuggg0 ehhhlid0 uhhuihh0 fgge11u0 v4444440 hhhhhhe0 hhhaa440 hhhllrh0 hha4ahh0 hha44440 v1248gv0 e88888e0
gg842110 e22222e0 4ah00000 0000000v 84000000 00e1fhf0 gguhhhu0 00fgggf0 11fhhhf0 00ehvgf0 698u8880 00fhhf1e
gguhhhh0 40c444e0 206222ic gghisih0 c4444460 00qllll0 00uhhhh0 00ehhhe0 00uhhugg 00fhhf11 00mpggg0 00fge1u0
88u88870 00hhhhf0 00hhaa40 00hllla0 00ha4ah0 00hhhf1e 00v248v0 344o4430 44444440 o44344o0 008l2000 lalalal0
"""
_ROWS = [[int(digit, 32) for digit in glyph] for glyph in _GLYPHS.split()]


@cache
def firmware_rows() -> list[bytes] | None:
    """Return a byte for each row of each character, as the unix port draws them, or None without that port."""
    if not importlib.util.find_spec(_UNIX_PORT):
        return None
    command = [sys.executable, "-P", "-m", _UNIX_PORT, "-c", _PRINT_ROWS]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    return None if done.returncode else [bytes.fromhex(glyph) for glyph in done.stdout.split()]


def own_rows(code: int) -> list[int]:
    """Return the rows of our own glyph. Its strokes are widened to two pixels, to be legible on LEDs."""
    rows = [row << 2 for row in _ROWS[code - 32]]
    if code in b"MWmw#*":  # These would lose their symmetry.
        return rows
    return [row | row >> 1 & ~(row << 1) for row in rows]  # A gap of one pixel stays open.


@cache
def pixels(code: int) -> list[tuple[int, int]]:
    """Return the lit (x, y) of one byte of text."""
    code = code if 32 <= code < 128 else 127
    rows = glyphs[code - 32] if (glyphs := firmware_rows()) else own_rows(code)
    return [(x, y) for y, row in enumerate(rows) for x in range(8) if row >> 7 - x & 1]
