"""Repairs the BDF files that FreeType would refuse, and tells which character each of their codes stands for."""

import codecs
import json
import re

# These number their characters by row and cell. With the top bit of both bytes set, that is the codec's code.
_ROWS_AND_CELLS = {"GB2312": "gb2312", "JISX0208": "euc_jp", "KSC5601": "euc_kr", "KSX1001": "euc_kr"}


def repaired(data: bytes) -> bytes | None:
    """Return a BDF as UTF-8 with Unix line ends and a correct glyph count, or None if it is another format."""
    text = data.decode(json.detect_encoding(data), errors="replace").encode().lstrip()
    if not text.startswith(b"STARTFONT"):
        return None
    lines = [line.strip() for line in text.splitlines() if line.strip() and line.split()[0] != b"CHARS"]
    starts = [at for at, line in enumerate(lines) if line.startswith(b"STARTCHAR")]
    if starts:
        lines.insert(starts[0], b"CHARS %d" % len(starts))
    return b"\n".join([*lines, b""])


def charset_of(bdf: bytes) -> str:
    """Return a name such as "KOI8-R", from the properties or else from the end of the font's long name."""
    head = bdf.partition(b"STARTCHAR")[0].decode()
    parts = [re.search(rf'^CHARSET_{part}\s+"?([^"\n]*)', head, re.MULTILINE) for part in ("REGISTRY", "ENCODING")]
    if parts[0]:
        return "-".join(part[1] for part in parts if part).upper()
    name = re.search(r"^FONT\s+(?:-[^-\n]*){12}-(.*)", head, re.MULTILINE)
    return name[1].upper() if name else ""


def characters_by_code(codes: list[int], charset: str) -> dict[int, str]:
    """Return each code's character. A code that the character set does not define is taken as Unicode."""
    registry, _, encoding = charset.partition("-")
    family = registry.partition(".")[0]
    names = (_ROWS_AND_CELLS.get(family), charset, family, encoding if encoding.startswith("CP") else None)
    codec = next(filter(_is_codec, filter(None, names)), None)
    found = {code: chr(code) for code in codes if code < 0x110000}
    for code in codes if codec else ():
        wide = code | 0x8080 if family in _ROWS_AND_CELLS and code > 0xFF else code
        decoded = wide.to_bytes((wide.bit_length() + 7) // 8).decode(codec or "", errors="replace")
        if len(decoded) == 1 and decoded != "\ufffd":
            found[code] = decoded
    return found


def _is_codec(name: str) -> bool:
    try:
        return b"A".decode(codecs.lookup(name).name) == "A"
    except (LookupError, ValueError):
        return False
