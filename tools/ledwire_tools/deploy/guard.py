"""The files that darken a panel after a soft reset: firmware/ledwire_guard.py, and a boot.py that imports it."""

import codecs
import re

from ledwire_tools import build, paths

BOOT = "/boot.py"
GUARD = "/ledwire_guard.mpy"  # in the root, where an import looks first, and where it outlasts the library
GUARD_SOURCE = "ledwire_guard.py"

# An exception in boot.py would stop the rest of it, and main.py too. `__import__` leaves no name in the globals.
_BOOT_LINES = b"""try:  # ledwire: darken a panel that a soft reset has left with one row lit
    __import__("ledwire_guard")
except Exception:
    pass
"""
_IMPORTS_GUARD = re.compile(rb"^[^#\n]*import(__\(.| +)ledwire_guard\b", re.MULTILINE)


def guard_source() -> bytes:
    """Return the guard as a .py file."""
    return (paths.FIRMWARE / GUARD_SOURCE).read_bytes()


def compiled_guard() -> bytes:
    """Return the guard as an .mpy file. It has no native code, so every CPU runs it."""
    return build.compile_mpy(guard_source().decode(), GUARD_SOURCE, "armv6m")


def boot_file(existing: bytes = b"") -> bytes:
    """Return a boot.py that runs the guard and then `existing`. One that imports the guard is returned as it is."""
    if _IMPORTS_GUARD.search(existing):
        return existing
    return _BOOT_LINES + (b"\n" + existing.removeprefix(codecs.BOM_UTF8) if existing else b"")
