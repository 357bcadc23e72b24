"""A strip as a FrameBuffer."""

from framebuf import RGB565, FrameBuffer
from micropython import const

from ledwire.display.colour import colour_bytes
from ledwire.display.palette import Palette

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.display.strip_picture import StripPicture


class StripCanvas(FrameBuffer):
    """A canvas like a panel's. The strip keeps it and its own pixels in step, so drawing and indexing can be mixed."""

    mode = RGB565

    def __init__(self, strip_picture: "StripPicture", show: "Callable[[], None]") -> None:
        self.strip_picture = strip_picture  # through this, ledwire.draw gives pictures all 8 bits of their colours
        self.width, self.height = strip_picture._fold.width, strip_picture._fold.height
        self.buffer = bytearray(2 * self.width * self.height)
        self.palette = Palette()
        self.show = show
        super().__init__(self.buffer, self.width, self.height, RGB565)

    @staticmethod
    def rgb(red: int, green: int, blue: int) -> int:
        """Return the canvas colour for three values of 0 to 255."""
        colour_bytes((red, green, blue), 3)
        return (red & 0xF8) << 8 | (green & 0xFC) << 3 | blue >> 3
