"""Turns a config's values, as people type them, into what the constructors take. The constructors check the ranges."""

from micropython import const

from ledwire.catalog import CHIPS
from ledwire.check import refuse
from ledwire.config.keys import nearest

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_PIN_KEYS = ["rgb", "addr", "clk", "lat", "oe", "enable"]


def clean_value(kind: str, key: str, value: object) -> object:
    """Return `value` in the form that the constructor takes. `kind` is the key's type in the catalog."""
    if key == "layout":
        return _layout(value)
    if key == "gamma":
        return _gamma(value)
    if key == "white_balance":
        return _each(_number, key, _list(key, value))
    if key == "order":
        return word(key, value).upper()
    if key in ("pin", "clk", "din"):
        return _each(_pin, key, value)
    if key == "pins":
        return _panel_pins(value)
    if key == "tiles":
        return _tiles(value)
    if key == "pixel_map":
        if isinstance(value, str):
            return value
        return [[-1 if led is None else whole(key, led) for led in _list(key, row)] for row in _list(key, value)]
    if key == "timing":
        return _each(whole, key, _list(key, value))
    if key in ("registers", "register_map", "flag_bits"):
        table = keyed(key, value, (lambda name: whole("register", name)) if key == "registers" else key_name)
        label = key + ("[0x%02X]" if key == "registers" else "[%r]")
        return {name: _each(whole, label % name, table[name]) for name in table}
    return {"bool": _flag, "float": _number, "str": word, "int": whole}[kind](key, value)


def chip_name(value: object) -> str:
    """Return a chip's name as the catalog spells it, or raise a ValueError that suggests the nearest."""
    chip, names = word("chip", value), sorted(CHIPS)
    if chip not in CHIPS:
        raise refuse("chip", value, "one of %s; did you mean %r?" % (", ".join(names), nearest(chip, names)))
    return chip


def board_name(text: str) -> str:
    """Return a board's file name: "Pico W" gives pico_w, and "Interstate 75W" gives interstate75_w."""
    parts = word("pins", text).split("-")
    name = parts[0] + "".join(part if part.isdigit() else "_" + part for part in parts[1:])
    letters = "".join(parts)
    return letters[:-1] + "_w" if letters in ("picow", "pico2w", "interstate75w") else name


def key_name(key: object) -> str:
    """Return a key in lower case, with underscores between its words."""
    return word("key", key).replace("-", "_")


def keyed(name: str, table: object, clean_key: "Callable[[object], object]" = key_name) -> "dict[Any, Any]":
    """Return the dict `table` with its keys passed through `clean_key`. Two keys that become the same are refused."""
    if not isinstance(table, dict):
        raise refuse(name, table, "keys and values in { }")
    cleaned = {}
    for key, value in table.items():
        if clean_key(key) in cleaned:
            raise ValueError("%s has the key %r twice" % (name, key))
        cleaned[clean_key(key)] = value
    return cleaned


def word(name: str, value: object) -> str:
    """Return a string in lower case, with hyphens between its words."""
    if not isinstance(value, str):
        raise refuse(name, value, "a word in quotes")
    return "-".join(value.lower().replace("_", " ").split())


def whole(name: str, value: object) -> int:
    """Return a whole number, which may have been given as text."""
    found = _number(name, value)
    if type(found) is not int:
        raise refuse(name, found, "a whole number")
    return found


def pair(name: str, value: object) -> "list[int]":
    """Return the two numbers of "64x32" or [64, 32]."""
    parts = value.lower().replace("\u00d7", "x").split("x") if isinstance(value, str) else value
    if not isinstance(parts, (tuple, list)) or len(parts) != 2:
        raise refuse(name, value, 'two numbers, as in "2x1" or [2, 1]')
    return [whole(name, part) for part in parts]


def parse_number(text: str) -> "int | float | None":
    """Return the decimal or 0x number in `text`, or None if it is not one."""
    text = text.strip().lower()
    # The built-ins alone would also take "nan", "inf" and "1_0", and they differ between the board and the PC.
    if text.strip("+-.") and len(text) < 25 and all(letter in "0123456789abcdefx.+-" for letter in text):
        try:
            return int(text, 16) if text[:2] == "0x" else int(text) if text.isdigit() else float(text)
        except ValueError:
            pass
    return None


def _number(name: str, value: object) -> float:
    found: Any = parse_number(value) if isinstance(value, str) else value
    if type(found) not in (int, float) or not -1e10 < found < 1e10:
        raise refuse(name, value, "a plain number such as 64 or 0.5, without commas or a unit")
    return int(found) if found == int(found) else found


def _gamma(value: object) -> "float | str":
    if isinstance(value, str) and word("gamma", value) == "cie":
        return "cie"
    try:
        return _number("gamma", value)
    except ValueError:
        raise refuse("gamma", value, 'a plain number such as 2.2, or "cie"')


def _flag(name: str, value: object) -> bool:
    text = str(value).strip().lower()
    if text not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise refuse(name, value, "true or false")
    return text in ("true", "yes", "on", "1")


def _list(name: str, value: object) -> "list[object]":
    if not isinstance(value, (tuple, list)):
        raise refuse(name, value, "a list in [ ]")
    return list(value)


def _each(clean: "Callable[[str, object], object]", name: str, value: object) -> object:
    """Apply `clean` to each item of a list, or to a single value."""
    return [clean(name, each) for each in value] if isinstance(value, (tuple, list)) else clean(name, value)


def _layout(value: object) -> object:
    if isinstance(value, dict):
        given = keyed("layout", value)
        return {key: (_flag if key in ("swapped", "turned") else _wholes)(key, given[key]) for key in given}
    if isinstance(value, str) and not value.strip().isdigit():
        return word("layout", value)
    return value if callable(value) else _wholes("layout", value)


def _wholes(key: str, value: object) -> object:
    """Check a whole number, or lists of them that may be nested."""
    return _each(_wholes if type(value) in (tuple, list) else whole, key, value)


def _tiles(value: object) -> "list[Any]":
    if isinstance(value, str):  # An example is "2x3, serpentine, top left".
        text = value.lower().replace(",", " ")
        # The size ends where "serpentine", "top" or "bottom" begins.
        size = text.split("s")[0].split("t")[0].split("b")[0]
        corner = word("tiles", text[len(size) :].replace("serpentine", ""))
        across, down = pair("tiles", size)
        return [across, down] + ["serpentine"] * ("serpentine" in text) + [corner] * bool(corner)
    parts = _list("tiles", value)
    if parts and isinstance(parts[0], (tuple, list)):
        if not all(isinstance(place, (tuple, list)) and len(place) > 1 for place in parts):
            raise refuse("tiles", value, "[x, y] or [x, y, turn] for each panel")
        return [_each(whole, "tiles", place) for place in parts]
    if len(parts) < 2:
        raise refuse("tiles", value, "[across, down], or a list of [x, y, turn] for each panel")
    return [whole("tiles", part) for part in parts[:2]] + [word("tiles", part) for part in parts[2:]]


def _pin(name: str, value: object) -> object:
    if isinstance(value, str):
        text = value.strip().lower()
        for prefix in ("gpio", "gp", "io", ""):
            if text.startswith(prefix) and text[len(prefix) :].strip().isdigit():
                return int(text[len(prefix) :].strip())
    elif type(value) in (int, float):
        return whole(name, value)
    elif hasattr(value, "value"):  # This is a machine.Pin.
        return value
    raise refuse(name, value, 'a GPIO, as in 2 or "GP2"')


def _panel_pins(value: object) -> object:
    if isinstance(value, str):
        return board_name(value)
    if not isinstance(value, dict):
        raise refuse("pins", value, "a board's name, or rgb, addr, clk, lat and oe in { }")
    pins = keyed("pins", value)
    for key in pins:
        if key not in _PIN_KEYS:
            raise ValueError("unknown key %r in pins: did you mean %r?" % (key, nearest(key, _PIN_KEYS)))
    for key in _PIN_KEYS:
        name, given = "pins[%r]" % key, pins.pop(key, None)
        if given is None:
            if key != "enable":
                raise ValueError("pins lacks the key %r" % key)
        elif key in ("clk", "lat", "oe"):
            pins[key] = _pin(name, given)
        else:  # A single pin counts as a list of one.
            pins[key] = [_pin(name, pin) for pin in (given if isinstance(given, (tuple, list, range)) else [given])]
    return pins
