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
_PLANNER = const(("plan", "light", "control", "kernel.formats", "start.planning", "start.cache", "start.cache_writer"))
_START = const(("start", "check", "kernel.tables_viper", "kernel.dimming", "kernel.segments", "port.mcu"))
_FRAME_ROOM = const(150_000)  # for the largest panels
_PUBLIC = const(("boards", "config", "catalog"))  # these stay if the program has imported them itself


class Unloading:
    """Unloads the start-up code when its `with` block ends. The collector frees all that nothing else refers to.

    Without the `display` that the block starts, it unloads only what comes before the frames, to make room for those.
    """

    def __init__(self, display: "Any" = None) -> None:
        self._names = [name for name in _PUBLIC if "ledwire." + name not in sys.modules]
        self._names += _PLANNER if display is None else _PLANNER + _START
        self._display, self._threshold = display, gc.threshold()

    def __enter__(self) -> None:
        pass

    @staticmethod
    def collect_often() -> None:
        """This lasts until the block ends. Otherwise a planner's names, which stay, would lie all over the heap."""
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
