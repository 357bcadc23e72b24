"""Finds a look-alike for a character that a font lacks. This module loads when a text first has such a character."""

from micropython import const

from ledwire.draw.glyphs import characters, lacks

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.draw.lettering import Font

# Each entry is the first code of a block of Latin letters, and the nearest plain letter to each letter in that block.
_PLAIN = (
    (
        0x00C0,
        "AAAAAAACEEEEIIIIDNOOOOO OUUUUYTsaaaaaaaceeeeiiiidnooooo ouuuuytyAaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGg"
        "GgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlLlLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs"
        "bBBb66OCcDDDddEEEFfGGhIIKkllMNnOOoGgPpR22SStTtTUuUVYyZzZZzz255'W!!!!DDdLLlNNnAaIiOoUuUuUuUuUueAa"
        "AaAaGgGgKkOoOoZzjDDdGgHWNnAaAaOoAaAaEeEeIiIiOoOoRrRrUuUuSsTtGgHhNdUuZzAaEeOoOoOoOoYylntjdqACcLTs"
        "z''BUVEeJjQqRrYyaaabocddeeeeeeejggGgohhhiiIllllmmmnnNoOofrrrrrrrRRssjssttuuvvwyYzzzz'''C!BeGHjkL"
        "q''dddtttfll''hh",
    ),
    (
        0x1D00,
        "AAaBCDDEeiJKLMNOOooooUooPRRTUuumVWZZ''                                                          "
        "  iruv     ubdfmnprrstzg gtIipUubdfgklmnprssvxzaadeeeeiosuz",
    ),
    (
        0x1E00,
        "AaBbBbBbCcDdDdDdDdDdEeEeEeEeEeFfGgHhHhHhHhHhIiIiKkKkKkLlLlLlLlMmMmMmNnNnNnNnOoOoOoOoPpPpRrRrRrRr"
        "SsSsSsSsSsTtTtTtTtUuUuUuUuUuVvVvWwWwWwWwWwXxXxYyZzZzZzhtwyasssSdAaAaAaAaAaAaAaAaAaAaAaAaEeEeEeEe"
        "EeEeEeEeIiIiOoOoOoOoOoOoOoOoOoOoOoOoUuUuUuUuUuUuUuYyYyYyYyLlVvYy",
    ),
    (0x2C60, "LlLPRatHhKkZzAMAAvWwvHhferoEj SZ"),
    (
        0xA722,
        "''''HhTt334444FSAaAaAaAaAaAaCcKkKkKkLlLlOoOoOoPpPpPpQqQqRrRrVvVvZzTtTtVvEeSsCc dlmnrRtuDdFfGGgLl"
        "RrSsTt   ''Hl.NnCcchBbFfAaOoUuGgKkNnRrSsHEGLIQKTJXBbOoUuAaIiUuOoWwCSZDdSs     Gg t wSsSs        "
        "                   HhI  MFPMIM",
    ),
    (0xAB30, "aeeeefglllmnnoooooooorRrrrrrrsuuuuuxxxxxxxy     eeoua dtr"),
)
# Each word here is a character followed by its replacement.
_OTHERS = (
    " ÆAE æae ǢAE ǣae ǼAE ǽae ŒOE œoe ÞTH þth ßss ẞSS ĲIJ ĳij ǄDZ ǅDz ǆdz ǱDZ ǲDz ǳdz ǇLJ ǈLj ǉlj ǊNJ ǋNj ǌnj"
    " ﬀff ﬁfi ﬂfl ﬃffi ﬄffl ﬅst ﬆst ªa ºo µu μu ¹1 ²2 ³3 ¼1/4 ½1/2 ¾3/4 ×x ÷/ ⁄/ ±+- ¡! ¿? ©(C) ®(R) ™TM №No ℃°C ℉°F"
    " ‐- ‑- ‒- –- —- ―- −- •- ·. …... ‘' ’' ‚, ′' ´' ʻ' ʼ' “\" ”\" „\" ″\" «< »> ‹< ›> "
)
# Each combining accent has pairs of a letter and that letter with the accent.
_ACCENTED = {
    0x0300: "AÀEÈIÌOÒUÙaàeèiìoòuù",
    0x0301: "AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćLĹlĺNŃnńRŔrŕSŚsśZŹzźΑΆΕΈΗΉΙΊΟΌΥΎΩΏαάεέηήιίοόυύωώ",
    0x0302: "AÂEÊIÎOÔUÛaâeêiîoôuûCĈcĉGĜgĝHĤhĥJĴjĵSŜsŝWŴwŵYŶyŷ",
    0x0303: "AÃNÑOÕaãnñoõIĨiĩUŨuũ",
    0x0304: "AĀaāEĒeēIĪiīOŌoōUŪuū",
    0x0306: "AĂaăEĔeĕGĞgğIĬiĭOŎoŏUŬuŭИЙийУЎуў",
    0x0307: "CĊcċEĖeėGĠgġIİZŻzż",
    0x0308: "AÄEËIÏOÖUÜaäeëiïoöuüyÿYŸΙΪΥΫιϊυϋЕЁеёІЇії",
    0x030A: "AÅaåUŮuů",
    0x030B: "OŐoőUŰuű",
    0x030C: "CČcčDĎdďEĚeěLĽlľNŇnňRŘrřSŠsšTŤtťZŽzž",
    0x0326: "SȘsșTȚtț",
    0x0327: "CÇcçGĢgģKĶkķLĻlļNŅnņRŖrŗSŞsşTŢtţ",
    0x0328: "AĄaąEĘeęIĮiįUŲuų",
}
_SPACES = ((0xA0, 0xA0), (0x1680, 0x1680), (0x2000, 0x200A), (0x2028, 0x2029), (0x202F, 0x202F), (0x205F, 0x205F))
_NO_WIDTH = (
    (0x00AD, 0x00AD),  # the soft hyphen
    (0x0300, 0x036F),  # combining accents, as are the next five
    (0x0483, 0x0489),
    (0x1AB0, 0x1AFF),
    (0x1DC0, 0x1DFF),
    (0x20D0, 0x20FF),
    (0xFE20, 0xFE2F),
    (0x061C, 0x061C),  # joiners and marks of direction, as are the next three
    (0x200B, 0x200F),
    (0x202A, 0x202E),
    (0x2060, 0x206F),
    (0x180B, 0x180F),  # variation selectors, as are the next
    (0xFE00, 0xFE0F),
    (0xFEFF, 0xFEFF),  # the byte order mark
    (0x1F3FB, 0x1F3FF),  # skin tones
    (0xE0000, 0xE01EF),  # tags, and more variation selectors
)
_IDEOGRAPHIC_SPACE = const(0x3000)
_FULL_WIDTH = const(0xFEE0)  # the distance from an ASCII character to its full-width form


def with_stand_ins(line: str, font: "Font") -> str:
    """Return `line` with each character that `font` lacks replaced by the nearest that it has, if there is any."""
    drawn: "list[str]" = []
    for character in characters(line):
        code = ord(character)
        if code > 0x7E and lacks(font, character):
            if _within(code, _NO_WIDTH):
                if drawn:
                    drawn[-1] = _accented(drawn[-1], code, font)
                continue
            other = _nearest(character, code)
            if other and not any(lacks(font, each) for each in other):
                character = other
        drawn.append(character)
    return "".join(drawn)


def _within(code: int, ranges: "tuple[tuple[int, int], ...]") -> bool:
    for first, last in ranges:
        if first <= code <= last:
            return True
    return False


def _accented(letter: str, accent: int, font: "Font") -> str:
    """Return `letter` and `accent` as one character if the font has that, and otherwise `letter` alone."""
    pairs = _ACCENTED.get(accent, "")
    at = pairs.find(letter)
    both = pairs[at + 1 : at + 2]
    return letter if at % 2 or not both or lacks(font, both) else both


def _nearest(character: str, code: int) -> str:
    if code == _IDEOGRAPHIC_SPACE or _within(code, _SPACES):
        return " "
    if 0x20 < code - _FULL_WIDTH < 0x7F:
        return chr(code - _FULL_WIDTH)
    at = _OTHERS.find(" " + character)
    if at >= 0:
        return _OTHERS[at + 2 : _OTHERS.find(" ", at + 1)]
    for first, letters in _PLAIN:
        if 0 <= code - first < len(letters):
            return letters[code - first].strip()
    return ""
