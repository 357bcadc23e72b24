"""Code that only a constructor needs: it checks options, gets a plan, claims hardware and sets a player going.

When the constructor returns, this package is unloaded, and with it the others that it used.
"""

import gc
import sys

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

# None of these may hold state, or machine code that runs on an ESP32, which never frees any.
_PLANNER = const((
    "plan", "light", "control", "kernel.formats", "kernel.levels", "kernel.tables_viper", "start.planning",
    "start.cache", "start.cache_writer", "start.names", "start.new_plan", "start.esp32_pins",
))  # fmt: skip
_START = const(("start", "check", "kernel.dimming", "kernel.segments", "port.mcu"))
_FRAME_ROOM = const(150_000)  # the bytes that the largest panels' frames need
_PUBLIC = const(("boards", "config", "catalog"))  # these stay if the program has imported them itself


class Unloading:
    """Unloads the start-up code when its `with` block ends. The collector frees all that nothing else refers to.

    `display` is what the block starts. Without it, only the planner is unloaded, to make room for the frames.
    """

    def __init__(self, display: "Any" = None) -> None:
        self._names = [name for name in _PUBLIC if "ledwire." + name not in sys.modules]
        self._names += _PLANNER if display is None else _PLANNER + _START
        self._display, self._threshold = display, gc.threshold()

    def __enter__(self) -> None:
        pass

    @staticmethod
    def collect_often() -> None:
        """Collect often until the block ends, so that what stays is not scattered among the garbage."""
        gc.collect()
        gc.threshold(max(4000, (gc.mem_free() - _FRAME_ROOM) // 8))

    def __exit__(self, failure: object, *_: object) -> None:
        try:
            gc.threshold(self._threshold)
            names = self._names
            for loaded in list(sys.modules):
                if loaded.startswith("ledwire.") and (loaded[8:] in names or loaded.split(".")[1] in names):
                    del sys.modules[loaded]
                    parent, child = loaded.rsplit(".", 1)
                    if hasattr(sys.modules.get(parent), child):
                        delattr(sys.modules[parent], child)
            if self._display is not None and "ledwire.archive" in sys.modules:  # see firmware/ledwire_archive.py
                sys.modules["ledwire.archive"].modules.close()
        except BaseException:
            if self._display is not None and not failure:  # the program will never get it
                self._display.deinit()
            raise
