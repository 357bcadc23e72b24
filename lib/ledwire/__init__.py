"""ledwire: LED driver chips from stock MicroPython."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def open(config: "Any" = "/ledwire.json") -> "Any":
    """Start the display that a config describes. `config` is a dict or the path of a JSON file."""
    from ledwire.core.config_open import open_display, read_config

    return open_display(read_config(config))
