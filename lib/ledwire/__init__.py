"""ledwire: LED driver chips from stock MicroPython."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

BUILD = "728a6213"  # a digest of the code that makes and plays plans. `make package` writes it
storing = True  # False while settings are tried out, whose plans are not worth a write to flash
planning_quickly = False  # True while the finder, which plans often, trades free heap for time


def open(config: "str | dict[str, Any]" = "/ledwire.json") -> "Any":
    """Start the display that a config describes, and return it. `config` is the path of a JSON file, or a dict."""
    import gc

    gc.collect()  # code that loaded among garbage would break up the room for the frames
    from ledwire.start.launch import open_display, read_config

    return open_display(*read_config(config))
