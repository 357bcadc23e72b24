"""Keeps plans and parsed configs in files, as CPython keeps .pyc files, so that a start needs no planner or parser.

A file holds its key, then a record, and ends in the CRC-32 of all that. A key is JSON text after three bytes of length.
A record is likewise the JSON of [fields, arrays, names of records], followed by those arrays and those records.
cache_writer.py writes the files.
"""

import gc
import json
import os
from array import array
from binascii import crc32

from micropython import const

from ledwire.start import with_planner

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

FOLDER = "/.ledwire"
_CRC_OF_WHOLE_FILE = 0x2144DF1C  # of any bytes that are followed by their own CRC-32

storing = True  # False while the finder or change() tries settings out


class Stored:
    """A record as it was read."""


def cached(kind: str, key: "Any", make: "Callable[[], object]") -> "Any":
    """Return the record that is stored for `key`. If there is none, `make` makes it, and it is stored."""
    try:
        key = json.loads(json.dumps(key))
    except (TypeError, ValueError):
        key = None  # it holds something like a layout function, which cannot be told from another

    def make_and_store() -> "Any":
        record = make()
        from ledwire.start.cache_writer import store

        return store(kind, storing and key, record)

    with key and _find(kind, key) or with_planner(make_and_store) as stream:
        gc.collect()  # so that the record fills the gaps
        return read_record(stream)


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


def read_record(stream: "Any") -> Stored:
    record, (fields, arrays, records) = Stored(), _read_json(stream)
    for name in fields:
        setattr(record, name, fields[name])
    for name, kind, count in arrays:
        values = bytearray(count) if kind == "B" else array(kind, range(count))  # bytes would take the room twice
        stream.readinto(values)
        setattr(record, name, values)
    for name in records:
        setattr(record, name, read_record(stream))
    return record
