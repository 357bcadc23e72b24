"""Plays a picture file, as `ledwire send` makes it. docs/pictures.md has the format."""

import struct

from micropython import const

from ledwire.app.canvas import Pacer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from ledwire.app.canvas import Display

    class File(Protocol):
        def seek(self, __offset: int) -> object: ...
        def readinto(self, __buffer: bytearray) -> object: ...


PATH = "/ledwire.pic"
_MAGIC = b"LWPIC"
_VERSION = 1
_HEADER = "<5sBHHHH"  # magic, version, width, height, frames, times to play (0: for ever)
_HEADER_BYTES = 14


def play(display: "Display", path: str = PATH) -> None:
    """Play the file as often as it says. The last frame stays, so a still picture returns at once."""
    try:
        file = open(path, "rb")
    except OSError as error:
        raise OSError(error.errno, "cannot read the picture %s; 'ledwire send --save' makes one" % path)
    with file:
        size = file.seek(0, 2)
        file.seek(0)
        play_file(display, file, size, path)


def play_file(display: "Display", file: "File", size: int, name: str) -> None:
    header = bytearray(_HEADER_BYTES)
    file.readinto(header)
    magic, version, width, height, frames, times = struct.unpack(_HEADER, header)
    if magic != _MAGIC:
        raise ValueError("%s is not a ledwire picture; 'ledwire send --save' makes one" % name)
    if version != _VERSION:
        raise ValueError("%s has format version %d, which needs a later ledwire" % (name, version))
    if not frames or size != _HEADER_BYTES + frames * (4 + 3 * width * height):
        raise ValueError("%s is damaged: its length does not match its header" % name)
    if (width, height) != (display.width, display.height):
        sizes = (name, width, height, display.width, display.height)
        raise ValueError("%s is %dx%d, but the display is %dx%d; send it again" % sizes)
    duration, pixels, pacer = bytearray(4), bytearray(3 * width * height), Pacer()
    played = 0
    while True:
        file.seek(_HEADER_BYTES)
        for _ in range(frames):
            file.readinto(duration)
            file.readinto(pixels)
            pacer.wait(min(struct.unpack("<I", duration)[0], 86_400_000))  # ticks cannot span a week
            display.show_rgb888(pixels)
        played += 1
        if frames == 1 or played == times:
            return
