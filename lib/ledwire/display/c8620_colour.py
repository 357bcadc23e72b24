"""Turns the colour frames of `C8620.show_rgb888` into greys."""

from micropython import const

from ledwire.display.frames import check_frame
from ledwire.kernel.two_wire_grey_viper import grey_from_rgb888

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.hints import Buffer


def grey_converter(pixels: int) -> "Callable[[Buffer], bytearray]":
    """Return a function that checks an RGB888 frame and returns its greys, without allocating."""
    greys = bytearray(pixels)

    def convert(data: "Buffer") -> bytearray:
        check_frame(data, 3 * pixels)
        grey_from_rgb888(greys, data, pixels)
        return greys

    return convert
