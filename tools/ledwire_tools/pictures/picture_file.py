"""Writes the picture file that `ledwire.picture_file` reads. docs/contributing/details.md has the format."""

import struct
import zlib
from collections.abc import Sequence

from ledwire_tools.pictures.images import Frame

PATH = "/ledwire.pic"
_HEADER = struct.Struct("<5sBHHHHI")
_WINDOW_BITS = 10
# A frame that shrinks less than this is stored as it is, since such frames are the slowest to unpack.
_WORTH_UNPACKING = 0.75


def pack_picture(frames: Sequence[Frame], width: int, height: int, *, times: int) -> bytes:
    """Return a picture file's bytes. `times` is how often the frames play, and 0 means for ever."""
    body = b"".join(map(_pack_frame, frames))
    return _HEADER.pack(b"LWPIC", 2, width, height, len(frames), times, _HEADER.size + len(body)) + body


def _pack_frame(frame: Frame) -> bytes:
    packed = zlib.compress(frame.rgb888, 9, -_WINDOW_BITS)
    stored = packed if len(packed) <= _WORTH_UNPACKING * len(frame.rgb888) else frame.rgb888
    return struct.pack("<3I", frame.duration_ms, len(stored), zlib.crc32(stored)) + stored
