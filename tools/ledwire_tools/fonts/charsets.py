"""The sets of characters that `ledwire font --charset` offers."""

import unicodedata
from collections.abc import Callable


def _span(first: int, last: int) -> str:
    return "".join(filter(lambda each: unicodedata.category(each) != "Cn", map(chr, range(first, last + 1))))


def _national(codec: str, *rows: range) -> str:
    """Return the characters in these rows of an East Asian standard, which has 94 rows of 94."""
    pairs = (bytes([0xA0 + row, 0xA0 + cell]) for some in rows for row in some for cell in range(1, 95))
    return "".join(pair.decode(codec, errors="ignore") for pair in pairs)


_ASCII = _span(0x20, 0x7E)
_MARKS = "°«»€‘’‚“”„‹›–—…•"
_LATIN1 = _ASCII + _span(0xA0, 0xFF) + _MARKS
SETS: dict[str, Callable[[], str]] = {
    "digits": lambda: " 0123456789+-.,:%°",
    "ascii": lambda: _ASCII,
    "latin1": lambda: _LATIN1,
    "latin-ext": lambda: _LATIN1 + _span(0x100, 0x17F) + "ȘșȚțƏəẞ",
    "vietnamese": lambda: _LATIN1 + _span(0x1EA0, 0x1EF9) + "ĂăĐđĨĩŨũƠơƯư₫",
    "greek": lambda: _ASCII + _MARKS + _span(0x384, 0x3CE) + "·",
    "cyrillic": lambda: _ASCII + _MARKS + _span(0x400, 0x45F) + "Ґґ№",
    "chinese": lambda: _ASCII + _MARKS + "·" + _national("gb2312", range(1, 4), range(16, 88)),
    "japanese": lambda: _ASCII + _MARKS + _national("euc_jp", range(1, 6), range(16, 85)),
    "korean": lambda: _ASCII + _MARKS + _national("euc_kr", range(1, 2), range(16, 41)),
}


def is_drawn(character: str) -> bool:
    """Tell whether a character should get a glyph. `draw` gives no width to joiners and accents that have none."""
    name = unicodedata.name(character, "")
    accent = name.startswith("COMBINING") and "KANA" not in name
    return unicodedata.category(character) not in ("Cf", "Cs") and not accent and "VARIATION SELECTOR" not in name
