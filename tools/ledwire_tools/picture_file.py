"""Writes the picture file that `ledwire.app.player` reads. docs/pictures.md has the format."""

import struct
from collections.abc import Sequence

from ledwire_tools.images import Frame

PATH = "/ledwire.pic"


def pack_picture(frames: Sequence[Frame], width: int, height: int, *, times: int) -> bytes:
    """`times` is how often the frames play; 0 is for ever."""
    header = struct.pack("<5sBHHHH", b"LWPIC", 1, width, height, len(frames), times)
    return header + b"".join(struct.pack("<I", frame.duration_ms) + frame.rgb888 for frame in frames)
