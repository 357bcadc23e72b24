"""Code that only a constructor needs: it checks options, gets a plan, claims hardware and sets a player going.

When the constructor returns, this package is unloaded, and with it the others that it used.
"""

import gc
import sys

# None of these may hold state, or machine code that runs on an ESP32, which never frees any.
_PLANNER = ("plan", "light", "start.cache_writer")
_START = _PLANNER + ("start", "control", "check", "kernel.tables_viper", "kernel.dimming", "kernel.segments")
_PUBLIC = ("boards", "config", "catalog")  # these stay if the program has imported them itself


class Unloading:
    """Unloads the start-up code when its `with` block ends. The collector frees all that nothing else refers to.

    With `planner`, it unloads only that and the config parser, to make room for the frames.
    """

    def __init__(self, planner: bool = False) -> None:
        self._names = [name for name in _PUBLIC if "ledwire." + name not in sys.modules]
        self._names += _PLANNER if planner else _START
        self._threshold = gc.threshold()
        if planner:  # names are never freed. Without frequent collections they would lie all over the heap
            gc.threshold(gc.mem_free() // 16)

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        gc.threshold(self._threshold)
        for loaded in list(sys.modules):
            if loaded[:8] == "ledwire." and (loaded[8:] in self._names or loaded.split(".")[1] in self._names):
                del sys.modules[loaded]
                parent, child = loaded.rsplit(".", 1)
                if hasattr(sys.modules.get(parent), child):
                    delattr(sys.modules[parent], child)
        if archive := sys.modules.get("ledwire.archive"):  # see firmware/ledwire_archive.py
            archive.modules.close()
