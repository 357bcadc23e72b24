"""Prints a display's state in a few lines."""

import gc

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledwire.app.canvas import Display

_FIGURES = (
    ("refresh", "refresh_hz", "%.0f Hz"),
    ("clock", "clock_hz", "%d Hz"),
    ("depth", "depth", "%d bits"),
    ("current", "current_ma", "%.2f mA per LED"),
    ("timing", "timing", "%s"),
)


def print_status(display: "Display", chip: "str | None" = None) -> None:
    """Print chip, size, brightness, refresh, registers and RAM, as far as the display has them."""
    lines = [
        ("chip", chip or type(display).__name__),
        ("size", "%dx%d" % (display.width, display.height)),
        ("brightness", "%g" % display.brightness),
    ]
    for label, name, form in _FIGURES:
        value = getattr(display, name, None)
        if value:
            lines.append((label, form % (value,)))
    for register, value in sorted(getattr(display, "registers", {}).items()):
        text = "0x%04X" % value if isinstance(value, int) else "0x%02X 0x%02X 0x%02X" % tuple(value)
        lines.append(("reg 0x%02X" % register, text))
    gc.collect()
    lines.append(("RAM", "%d bytes free, %d in use" % (gc.mem_free(), gc.mem_alloc())))
    for line in lines:
        print("%-11s%s" % line)
