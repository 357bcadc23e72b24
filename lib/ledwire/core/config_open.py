"""The body of `ledwire.open`, kept out of the package's own module, which every driver loads."""

import sys

from ledwire.core.tidy import TidyHeap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def read_config(source: "Any") -> "dict[str, Any]":
    """`config.load`, giving back afterwards the heap that its modules took: the display's buffers need it."""
    in_use = "ledwire.config" in sys.modules
    with TidyHeap():
        from ledwire.config import load

        config = load(source)
    _unload("core.config_text")
    if not in_use:
        _unload("config", "core.config_values")
    return config


def open_display(config: "dict[str, Any]") -> "Any":
    """`config` must have been cleaned."""
    from ledwire.core.config_keys import CHIPS

    options = dict(config)
    module = CHIPS[options["chip"]][0]
    name = "Strip" if module == "strip" else options.pop("chip").upper()
    _unload("core.config_keys")
    with TidyHeap():
        return getattr(__import__("ledwire." + module, None, None, [name]), name)(**options)


def _unload(*names: str) -> None:
    """Let the collector have these modules of ledwire, once nothing else refers to them."""
    for name in names:
        package, _, last = ("ledwire." + name).rpartition(".")
        if sys.modules.pop(package + "." + last, None):
            delattr(sys.modules[package], last)
