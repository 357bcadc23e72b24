"""The body of `ledwire.open`, kept out of the package's own module, which every driver loads."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def open_display(source: "Any") -> "Any":
    in_use = "ledwire.config" in sys.modules
    from ledwire.config import load
    from ledwire.core.config_keys import CHIPS

    options = load(source)
    module = CHIPS[options["chip"]][0]
    name = "Strip" if module == "strip" else options.pop("chip").upper()
    del load, CHIPS
    # The display's buffers need the heap that reading the config took.
    unload("core.config_text", "core.config_open")
    if not in_use:
        unload("config", "core.config_keys", "core.config_values")
    return getattr(__import__("ledwire." + module, None, None, [name]), name)(**options)


def unload(*names: str) -> None:
    """Let the collector have these modules of ledwire, once nothing else refers to them."""
    for name in names:
        package, _, last = ("ledwire." + name).rpartition(".")
        if sys.modules.pop(package + "." + last, None):
            delattr(sys.modules[package], last)
