"""Loads the planner's names before its code, so that they lie together in the heap.

MicroPython never frees a name, and stores each new one in the first free place. If the names came with the code, they
would be left all over the 60 kB that the planner takes, and no large buffer would fit there until the next reset.
This serves the library that `install` copies, whose modules are compiled. Nothing depends on it but the heap's layout.
"""

import sys

from micropython import const

import ledwire

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

_MPY_HEADER_BYTES = const(4)
_LIST_BYTES = const(2048)  # more than any of the planner's modules has up to its last name, as a test checks
# The planner imports these only for some ports and options.
_OPTIONAL = const((
    "rp2_scan", "rp2_spwm", "tape_scan", "tape_spwm", "rp2_chains", "chains", "layouts", "layout_table", "catalog",
))  # fmt: skip


def load_names(chip: str, by_pio: bool) -> None:
    """Load the names of the modules that plan this chip, and of those that they import."""
    family = chip.split(".")[0]
    port = ("rp2_" if by_pio else "tape_") + ("scan" if family == "latched" else "spwm")
    modules = ["ledwire.plan." + each for each in ("planner", family, port)] + ["ledwire.start.cache_writer"]
    for module in modules:  # the list grows meanwhile
        for name in _names_in(module):
            hasattr(None, name)  # a lookup turns a string into a name
            is_module = name.startswith("ledwire.") and name[-1] != "." and name.split(".")[-1] not in _OPTIONAL
            if is_module and name not in modules and name not in sys.modules:
                modules.append(name)


def _names_in(module: str) -> "Iterator[str]":
    """Yield the names that importing this module would add: its path, and those that its .mpy file lists."""
    path = "%s/%s.mpy" % (ledwire.__path__, "/".join(module.split(".")[1:]))
    data = bytearray(_LIST_BYTES)
    open(path, "rb").readinto(data)  # the archive's streams need no closing
    yield from (path, module.split(".")[-1])
    count, at = _number_at(data, _MPY_HEADER_BYTES)
    _, at = _number_at(data, at)  # the number of constants
    for _ in range(count):
        size, at = _number_at(data, at)
        if not size & 1:  # an odd number stands for a name that the firmware has
            yield str(data[at : at + size // 2], "utf-8")
            at += size // 2 + 1


def _number_at(data: bytearray, at: int) -> "tuple[int, int]":
    """Return a number and the place after it. Each byte has seven bits, and its top bit says that another follows."""
    number = 0
    while data[at] & 0x80:
        number, at = number + (data[at] & 0x7F) << 7, at + 1
    return number + data[at], at + 1
