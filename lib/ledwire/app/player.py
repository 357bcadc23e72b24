"""Plays a picture file, as `ledwire send` makes it."""

from micropython import const

from ledwire.app.canvas import Pacer, keep_frame
from ledwire.picture_file import PictureFile

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display
    from ledwire.picture_file import File

PATH = "/ledwire.pic"


def play(display: "Display", path: str = PATH) -> None:
    """Play the picture file at `path` as often as it says. The last frame stays lit, so a still returns at once."""
    try:
        file = open(path, "rb")
    except OSError as error:
        raise OSError(error.errno, "cannot read the picture %s; 'ledwire send --save' makes one" % path)
    with file:
        size = file.seek(0, 2)
        file.seek(0)
        play_file(display, file, size, path)


def play_file(display: "Display", file: "File", size: int, name: str) -> None:
    """Play an open picture file of `size` bytes. `name` is used in error messages."""
    picture = PictureFile(file, size, name)
    width, height = picture.width, picture.height
    if (width, height) != (display.width, display.height):
        sizes = (name, width, height, display.width, display.height)
        raise ValueError("%s is %dx%d, but the display is %dx%d; send it again" % sizes)
    pixels, pacer = bytearray(3 * width * height), Pacer()
    played = 0
    while True:
        picture.rewind()
        for _ in range(picture.frames):
            pacer.wait(picture.read_frame(pixels))
            display.show_rgb888(pixels)
            keep_frame(display, pixels)
        played += 1
        if picture.frames == 1 or played == picture.times:
            return
