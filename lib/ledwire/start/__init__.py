"""Code that only a constructor needs: it checks options, gets a plan, claims hardware and sets a player going.

When the constructor returns, this package is unloaded, and with it the others that it used.
"""

import gc
import sys

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    Function = TypeVar("Function", bound=Callable[..., Any])

# None of these may hold state, or machine code that runs on an ESP32, which never frees any.
_PLANNER = ("plan", "light", "start.cache_writer")
_START = _PLANNER + ("start", "control", "check", "kernel.tables_viper")
_PUBLIC = ("boards", "config", "catalog")  # these stay if the program has imported them itself


def _unloading(
    names: "tuple[str, ...]", function: "Callable[..., Any]", *arguments: object, **keywords: object
) -> "Any":
    names += tuple([name for name in _PUBLIC if "ledwire." + name not in sys.modules])
    try:
        return function(*arguments, **keywords)
    finally:
        for loaded in list(sys.modules):
            if loaded[:8] == "ledwire." and (loaded[8:] in names or loaded.split(".")[1] in names):
                del sys.modules[loaded]
                parent, _, child = loaded.rpartition(".")
                if hasattr(sys.modules.get(parent), child):
                    delattr(sys.modules[parent], child)


def then_unload(function: "Function") -> "Function":
    """Make a function unload the start-up code as it ends. The collector frees all that nothing else refers to."""
    return lambda *arguments, **keywords: _unloading(_START, function, *arguments, **keywords)  # type: ignore[return-value]


def with_planner(function: "Callable[[], Any]") -> "Any":
    """Call a function that uses the planner or the config parser, and unload those to make room for frames."""
    threshold = gc.threshold()
    # Names are never freed. Without frequent collections they would lie all over the heap, and no frame would fit.
    gc.threshold(gc.mem_free() // 16)
    try:
        return _unloading(_PLANNER, function)
    finally:
        gc.threshold(threshold)
