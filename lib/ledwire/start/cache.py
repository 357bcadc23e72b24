"""Keeps plans and parsed configs in files, as CPython keeps .pyc files, so that a start needs no planner or parser.

A file holds its key, then a record, and ends in the CRC-32 of all that. A key is JSON text after three bytes of length.
A record is likewise the JSON of [fields, arrays, names of records], followed by those arrays and those records. An
array is listed by its name, its type code and its length.
cache_writer.py writes the files.
"""

import json
import os
from array import array
from binascii import crc32

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

FOLDER = const("/.ledwire")
_CRC_OF_WHOLE_FILE = const(0x2144DF1C)  # any bytes that end in their own CRC-32 have this one


class Stored:
    """A record that was read from a file. Its fields are its attributes."""


def key_of(value: object) -> "Any":
    """Return `value` as JSON gives it back, or None if it holds something like a layout function."""
    try:
        return json.loads(json.dumps(value))
    except (TypeError, ValueError):
        return None


def find(kind: str, key: object) -> "Any":
    """Return the undamaged file that has this key, open at its record, or None."""
    try:
        for name in sorted(os.listdir(FOLDER) if key else (), reverse=True):
            if name.startswith(kind):
                file = open(FOLDER + "/" + name, "rb")
                if _is_whole(file) and _read_json(file) == key:
                    return file
                file.close()
    except (OSError, ValueError):
        pass


def _is_whole(file: "Any") -> bool:
    crc, buffer = 0, memoryview(bytearray(1024))
    while count := file.readinto(buffer):
        crc = crc32(buffer[:count], crc)
    return not file.seek(0) and crc == _CRC_OF_WHOLE_FILE


def _read_json(stream: "Any") -> "Any":
    return json.loads(stream.read(int.from_bytes(stream.read(3), "little")))


def read_record(stream: "Any") -> "Any":
    record, (fields, arrays, records) = Stored(), _read_json(stream)
    for name in fields:
        setattr(record, name, fields[name])
    for name, kind, count in arrays:
        # An array made from bytes would need the RAM twice.
        values = bytearray(count) if kind == "B" else array(kind, range(count))
        stream.readinto(values)
        setattr(record, name, values)
    for name in records:
        setattr(record, name, read_record(stream))
    return record
