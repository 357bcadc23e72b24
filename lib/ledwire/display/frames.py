"""Checks the raw frames of `show_rgb888` and `show_frame`."""

from micropython import const
from uctypes import addressof

from ledwire.check import choice, refuse
from ledwire.kernel.formats import FORMS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.hints import Buffer


_BYTES = (bytes, bytearray, memoryview)


def check_frame(data: object, size: int, each: int = 3) -> None:
    """Check a frame of raw bytes, without allocating: a kernel reads all of it unchecked."""
    if not isinstance(data, _BYTES):
        raise refuse("data", type(data), "bytes, a bytearray or a memoryview")
    if len(data) != size:
        raise refuse("len(data)", len(data), "%d, %d bytes a pixel" % (size, each))


def checked_form(data: "Buffer", format: str, pixels: int) -> int:
    """Check a frame of this many pixels without allocating, and return its form (see `FORMS`)."""
    form = FORMS.get(format) or FORMS[choice("format", format, FORMS)]
    check_frame(data, pixels * (form & 7), form & 7)
    if form & 7 == 2 and addressof(data) & 1:  # a Cortex-M0+ would fault
        raise refuse("data", "an odd address", "a buffer that begins at an even one")
    return form
