"""Converts the frames of `Strip.show_frame`, in the formats that `show_rgb888` does not take."""

import micropython
from micropython import const

from ledwire.check import choice, refuse
from ledwire.display.frames import check_frame
from ledwire.kernel.formats import FORMS
from ledwire.kernel.strip_frames_viper import gather_rgb565, gather_rgbw8888, gather_xrgb8888

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from ledwire.hints import Buffer

_STRIP_FORMS = dict(FORMS, rgbw8888=4)


@micropython.native  # as bytecode it has so many variables that each call would allocate
def gather_frame(pixels: bytearray, data: "Buffer", format: str, places: "array", size: int) -> None:
    """Put a frame of `size` pixels into `pixels`, in the order of the wire."""
    count = len(places)
    each = (_STRIP_FORMS.get(format) or _STRIP_FORMS[choice("format", format, _STRIP_FORMS)]) & 7
    check_frame(data, each * size, each)
    if each == 2:
        gather_rgb565(pixels, data, places, count, len(pixels) // count, format == "rgb565")
    elif format == "xrgb8888":
        gather_xrgb8888(pixels, data, places, count, len(pixels) // count)
    elif len(pixels) == 4 * count:
        gather_rgbw8888(pixels, data, places, count)
    else:
        raise refuse("format", format, "one without white, which this strip lacks")
