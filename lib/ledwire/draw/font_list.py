"""Combines several fonts into one. Each character comes from the first font that has it."""

from framebuf import MONO_HLSB, FrameBuffer
from micropython import const

from ledwire.draw.glyphs import NO_CHARACTER, draw_line, lacks

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.draw.lettering import Font


class FontList:
    """Fonts that share one baseline, in a line that is high enough for all. Its methods are those of `FontFile`."""

    def __init__(self, fonts: "list[Font]") -> None:
        # Older font_to_py modules have no `baseline`.
        baselines = [getattr(font, "baseline", font.height)() for font in fonts]
        self._fonts = [(font, max(baselines) - baseline) for font, baseline in zip(fonts, baselines)]
        self._height = max(top + font.height() for font, top in self._fonts)
        self._missing = self._padded_glyph(NO_CHARACTER, *self._fonts[0])

    def height(self) -> int:
        return self._height

    def hmap(self) -> bool:
        return True

    def reverse(self) -> bool:
        return False

    def get_ch(self, character: str) -> "tuple[memoryview, int, int]":
        if character != NO_CHARACTER:
            for font, top in self._fonts:
                if not lacks(font, character):
                    return self._padded_glyph(character, font, top)
        return self._missing

    def _padded_glyph(self, character: str, font: "Font", top: int) -> "tuple[memoryview, int, int]":
        """Return a glyph as `get_ch` does, padded to the line's height with its first row at `top`."""
        width = font.get_ch(character)[2]
        bits = bytearray((width + 7) // 8 * self._height)
        if width:
            draw_line(FrameBuffer(bits, width, self._height, MONO_HLSB), character, 0, top, 1, font)
        return memoryview(bits), self._height, width
