"""Reads and writes the config that `ledwire.open` takes. It needs no hardware, and also runs under CPython."""

import json
import os

from micropython import const

from ledwire.catalog import CHIPS
from ledwire.check import refuse
from ledwire.config.keys import keys_of, kinds_of, nearest, required_keys
from ledwire.config.text import Parser, decode
from ledwire.config.values import chip_name, clean_value, key_name, pair, whole

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    Config = dict[str, Any]

PATH = "/ledwire.json"
_VERSION = 1
_MOST_BYTES = 8192


def load(source: "Any" = PATH, _decode: "Any" = decode) -> "Config":
    """Return the chip and its constructor's arguments as a dict, from a dict or the path of a JSON file.

    A file may have up to 8192 bytes. A mistake raises a ValueError that names its line or key.
    """
    if isinstance(source, dict):
        return _clean(source, {})
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise refuse("config", source, "a dict, or the path of a JSON file")
    try:
        with open(source, "rb") as file:
            data = file.read(1024)  # A read allocates as much as it asks for, and most files are short.
            if len(data) == 1024:
                data += file.read(_MOST_BYTES)
    except OSError as error:
        raise OSError(error.errno, "cannot read the config file %s" % source)
    try:
        if len(data) > _MOST_BYTES:
            raise ValueError("a config may have at most %d bytes" % _MOST_BYTES)
        parser = Parser(_decode(data))
        return _clean(parser.parse(), parser.lines)
    except ValueError as error:
        raise ValueError("%s: %s" % (source, error))


def load_with_driver(source: "Any") -> "tuple[Config, tuple[str, str, bool]]":
    """Return the config as `load` does, and (the chip's module, its class, whether the class takes the chip's name)."""
    config = load(source)
    module, name, kind, _, _ = CHIPS[config["chip"]]
    return config, (module, name, kind == "strip")


def save(config: "Config", path: "Any" = PATH) -> None:
    """Check the config and write it to `path`. If that fails or power is lost, the old file stays whole."""
    config = load(config)
    keys = ["chip"] + [key for key in keys_of(config["chip"]) if key in config]
    lines = ['"version": %d' % _VERSION] + ['"%s": %s' % (key, _dump(key, config[key])) for key in keys]
    data = ("{\n  %s\n}\n" % ",\n  ".join(lines)).encode()
    if len(data) > _MOST_BYTES:
        raise ValueError("a config may have at most %d bytes" % _MOST_BYTES)
    draft = "%s.part" % path
    file = open(draft, "wb")
    try:
        with file:
            file.write(data)
            file.flush()
            if hasattr(os, "fsync"):
                os.fsync(file.fileno())
    except BaseException:
        os.remove(draft)
        raise
    getattr(os, "replace", os.rename)(draft, path)


def _clean(raw: "Config", lines: "dict[str, int]") -> "Config":
    """Check the keys and normalise the values. `lines` gives each key's line in the file, for error messages."""
    spelled: dict[str, str] = {}  # This maps each key's proper name to the user's spelling.
    key = ""  # An error names the line of this key.
    try:
        for key in sorted(raw, key=lambda each: lines.get(each, 0)):
            if key_name(key) in spelled:
                raise ValueError("the key %r is there twice" % key_name(key))
            if raw[key] is not None:
                spelled[key_name(key)] = key
        # The version is checked first, because the other keys of a newer format cannot be judged.
        key = spelled.pop("version", "")
        if key and whole("version", raw[key]) != _VERSION:
            raise refuse("version", raw[key], "%d; a later format needs a later ledwire" % _VERSION)
        key = spelled.pop("chip", "")
        if not key:
            raise ValueError("the key 'chip' is missing; the chips are " + ", ".join(sorted(CHIPS)))
        chip = chip_name(raw[key])
        config: Config = {"chip": chip}
        known = kinds_of(chip)
        for name, key in spelled.items():
            if name == "size" and "width" in known:
                if "width" in spelled or "height" in spelled:
                    raise refuse("size", raw[key], "left out when width or height is given")
                config["width"], config["height"] = pair(name, raw[key])
            elif name in known:
                config[name] = clean_value(known[name], name, raw[key])
            else:
                guess = nearest(name, list(known) + ["version", "chip"])
                raise ValueError("unknown key %r for %s: did you mean %r?" % (key, chip, guess))
    except ValueError as error:
        raise ValueError("line %d: %s" % (lines[key], error) if key in lines else str(error))
    for name in required_keys(chip):
        if name not in config:
            raise ValueError("the key %r is missing; %s needs it" % (name, chip))
    if "pin" in config and not (
        "length" in config or "pixel_map" in config or "width" in config and "height" in config
    ):
        raise ValueError("the key 'length' is missing; %s needs it, or width and height, or pixel_map" % chip)
    return config


def _dump(key: str, value: object) -> str:
    """Return `value` as JSON with sorted keys, and with register numbers in hex."""
    if isinstance(value, dict):
        pairs = [('"0x%02X"' % k if type(k) is int else json.dumps(k), _dump(key, value[k])) for k in sorted(value)]
        return "{%s}" % ", ".join("%s: %s" % each for each in pairs)
    if isinstance(value, list):
        return "[%s]" % ", ".join(_dump(key, each) for each in value)
    if not isinstance(value, (str, int, float, bool)):
        raise refuse(key, value, "a number or a name to be saved: a file holds no functions or Pin objects")
    return json.dumps(value)
