"""Writes the files that cache.py describes and reads."""

import io
import json
import os
from array import array
from binascii import crc32

from micropython import const

import ledwire
from ledwire.start.cache import FOLDER

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_MOST_FILES = const(3)  # this many plans are kept, and as many configs
_DRAFT = FOLDER + "/draft"


def store(kind: str, key: object, record: object) -> "Any":
    """Return a stream from which to read `record`. If there is a `key` and room for it, that is its new file."""
    if key and ledwire.storing:
        try:
            file = open(_write_file(kind, key, record), "rb")
            file.seek(len(_json_bytes(key)))
            return file
        except OSError:  # the file system is full or read-only
            pass
    return io.BytesIO(b"".join([bytes(part) for part in _record_parts(record)]))


def _write_file(kind: str, key: object, record: object) -> str:
    """Write a new file, delete the oldest, and return the new one's path. It gets that name only when it is whole."""
    if FOLDER[1:] not in os.listdir("/"):
        os.mkdir(FOLDER)
    names = sorted(name for name in os.listdir(FOLDER) if name.startswith(kind) and name[len(kind) :].isdigit())
    path = "%s/%s%08d" % (FOLDER, kind, int(names[-1][len(kind) :]) + 1 if names else 1)
    for name in names[: 1 - _MOST_FILES]:
        os.remove(FOLDER + "/" + name)
    try:
        with open(_DRAFT, "wb") as file:
            head = _json_bytes(key)
            file.write(head)
            crc = crc32(head)
            for part in _record_parts(record):
                file.write(part)
                crc = crc32(part, crc)
            file.write(crc.to_bytes(4, "little"))
    except OSError:
        os.remove(_DRAFT)
        raise
    os.rename(_DRAFT, path)
    return path


def _json_bytes(value: object) -> bytes:
    text = json.dumps(value, separators=(",", ":")).encode()
    return len(text).to_bytes(3, "little") + text


def _record_parts(record: object) -> "Iterator[Any]":
    """Yield the pieces of a record, which is a dict or an object with attributes.

    Bytes are read back as a bytearray.
    """
    values = record if isinstance(record, dict) else record.__dict__
    fields, arrays, records = {}, [], []
    for name in sorted(values):
        value = values[name]
        if isinstance(value, (bytes, bytearray)):
            arrays.append((name, "B", len(value)))
        elif isinstance(value, array):
            arrays.append((name, _type_code(value), len(value)))
        elif value is None or isinstance(value, (bool, int, float, str, list, tuple, dict)):
            fields[name] = value
        else:
            records.append(name)
    yield _json_bytes([fields, arrays, records])
    for name, _, _ in arrays:
        yield values[name]
    for name in records:
        yield from _record_parts(values[name])


def _type_code(values: array) -> str:
    """Return an array's type code, which MicroPython shows only in its repr, as in "array('H')"."""
    return repr(values[:0]).split("'")[1]
