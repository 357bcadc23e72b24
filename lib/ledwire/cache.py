"""Keeps plans and parsed configs in files, as CPython keeps .pyc files, so that a start needs no planner or parser.

A file holds its key, then a record, and ends in the CRC-32 of all that. A key is JSON text after three bytes of length.
A record is likewise the JSON of [fields, arrays, names of records], followed by those arrays and those records.
cache_writer.py writes the files.
"""

import gc
import json
import os
import sys
from array import array
from binascii import crc32

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

FOLDER = "/.ledwire"
_CRC_OF_WHOLE_FILE = 0x2144DF1C  # of any bytes that are followed by their own CRC-32
_UNLOADED = ("plan", "light", "boards", "config", "catalog", "cache_writer")

storing = True  # False while the finder or change() tries settings out


class Stored:
    """A record as it was read."""


def cached(kind: str, key: "Any", module: str, make: "Callable[[Any], object]") -> "Any":
    """Return the record that is stored for `key`. If there is none, `make(module)` makes it, and it is stored."""
    try:
        key = json.loads(json.dumps(key))
    except (TypeError, ValueError):
        key = None  # it holds something like a layout function, which cannot be told from another
    gc.collect()
    stream = key and _find(kind, key)
    if not stream:
        stream = borrow(module, lambda loaded: load("cache_writer").store(kind, storing and key, make(loaded)))
    with stream:
        return _read_record(stream)


def load(name: str) -> "Any":
    """Import and return the module `name` below ledwire."""
    return __import__("ledwire." + name, None, None, ["_"])


def borrow(name: str, use: "Callable[[Any], object]") -> "Any":
    """Return `use(module)`, and unload what that loaded of the planner and the config parser."""
    before, threshold = list(sys.modules), gc.threshold()
    # Names are never freed. Without frequent collections they would lie all over the heap, and no frame would fit.
    gc.threshold(gc.mem_free() // 16)
    try:
        return use(load(name))
    finally:
        gc.threshold(threshold)
        for loaded in sorted(sys.modules, reverse=True):
            parts = loaded.split(".")
            if loaded not in before and parts[0] == "ledwire" and parts[1] in _UNLOADED:
                del sys.modules[loaded]
                package = sys.modules[".".join(parts[:-1])]
                if hasattr(package, parts[-1]):
                    delattr(package, parts[-1])


def _find(kind: str, key: object) -> "Any":
    """Return the undamaged file that has this key, open at its record, or None."""
    try:
        for name in sorted(os.listdir(FOLDER), reverse=True):
            if name.startswith(kind):
                file = open(FOLDER + "/" + name, "rb")
                if _is_whole(file) and _read_json(file) == key:
                    return file
                file.close()
    except (OSError, ValueError):
        pass


def _is_whole(file: "Any") -> bool:
    crc, buffer = 0, memoryview(bytearray(512))
    while count := file.readinto(buffer):
        crc = crc32(buffer[:count], crc)
    return not file.seek(0) and crc == _CRC_OF_WHOLE_FILE


def _read_json(stream: "Any") -> "Any":
    return json.loads(stream.read(int.from_bytes(stream.read(3), "little")))


def _read_record(stream: "Any") -> Stored:
    record, (fields, arrays, records) = Stored(), _read_json(stream)
    for name in fields:
        setattr(record, name, fields[name])
    for name, kind, count in arrays:
        values = bytearray(count) if kind == "B" else array(kind, range(count))  # bytes would take the room twice
        stream.readinto(values)
        setattr(record, name, values)
    for name in records:
        setattr(record, name, _read_record(stream))
    return record
