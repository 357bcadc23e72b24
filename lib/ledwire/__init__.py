"""ledwire: LED driver chips from stock MicroPython."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


def open(config: "str | dict[str, Any]" = "/ledwire.json") -> "Any":
    """Start the display that a config describes. `config` is a dict or the path of a JSON file."""
    from ledwire.launch import open_display, read_config

    return open_display(read_config(config))
