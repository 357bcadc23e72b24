"""Writes a font as a file for `draw.FontFile`, whose module describes the format."""

import struct
from collections.abc import Mapping
from itertools import accumulate

from ledwire_tools.fonts.module import Glyph, packed

_HEADER = struct.Struct("<4s4B2I")
_VERSION = 1
_MISSING = "\uffff"


def file_bytes(glyphs: Mapping[str, Glyph], missing: Glyph, baseline: int) -> bytes:
    """Return the font file: a header, the start of each hash bucket, and the buckets' glyphs."""
    every = {**glyphs, _MISSING: missing}
    buckets = [bytearray() for _ in range(len(every) // 2 | 1)]
    for character in sorted(every):
        buckets[ord(character) % len(buckets)] += ord(character).to_bytes(3, "little") + packed(every[character])
    starts = list(accumulate(map(len, buckets), initial=_HEADER.size + 4 * (len(buckets) + 1)))
    widest = max(glyph.shape[1] for glyph in every.values())
    header = _HEADER.pack(b"LWFN", _VERSION, len(missing), baseline, widest, len(buckets), starts[-1])
    return header + struct.pack(f"<{len(starts)}I", *starts) + b"".join(buckets)
