"""A bundle has no planner. It holds the plans that the PC has made for one wiring, and refuses any other."""

import io
import json
from array import array
from binascii import a2b_base64

import deflate
import machine
from ledwire.port import MCU
from ledwire.start.pins import pin_number
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    # The bundler writes these.
    _PLANNED: dict[str, Any]  # the chip's class in the planner, and the options
    _DEFAULTS: dict[str, Any]
    _BOARDS: dict[str, Any]  # the pins of the board that was named, by its name
    _PLANS: dict[str, Any]  # for each microcontroller: its clock or 0 for any, and a function that returns the starter


class _Record:
    def __init__(self, **fields: object) -> None:
        for name in fields:
            setattr(self, name, fields[name])


def _unpacked(kind: str, count: int, text: bytes) -> "Any":
    values = bytearray(count) if kind == "B" else array(kind, range(count))
    deflate.DeflateIO(io.BytesIO(a2b_base64(text))).readinto(values)
    return values


def _plain(value: "Any") -> "Any":
    """Return an option as a config file would hold it."""
    if isinstance(value, dict):
        return {str(key): _plain(value[key]) for key in value}
    if isinstance(value, (tuple, list, range)):
        return [_plain(each) for each in value]
    return pin_number("pins", value) if isinstance(value, machine.Pin) else value


def starter_for(chip: str, options: "dict[str, Any]") -> "Any":
    given = _plain(dict(options, chip=chip))
    hz, make = _PLANS.get(MCU) or _PLANS.get("") or (0, None)
    wanted = dict(_DEFAULTS, **{key: given[key] for key in given if given[key] is not None})
    wanted["pins"] = _BOARDS.get(str(given["pins"]).lower().replace("-", "_"), given["pins"])
    if make and wanted == dict(_DEFAULTS, **_PLANNED) and (not hz or hz == machine.freq()):
        return make()
    name, size = given.pop("chip").split(".")[1].lower(), "%sx%s" % (given.pop("width"), given.pop("height"))
    words = ["ledwire bundle", name, "--size", size]
    words += ["--port gpio" if "" in _PLANS else "--mcu " + MCU]
    words += ["--freq %d" % machine.freq()] if "" not in _PLANS and MCU[:2] == "rp" else []
    words += ["--set '%s=%s'" % (key, json.dumps(given[key]).replace("'", "'\\''")) for key in sorted(given)]
    raise ValueError("this bundle was planned for other arguments or another board; run: " + " ".join(words))


def shortage_error(chip: str, options: "dict[str, Any]", starter: "Any") -> MemoryError:
    needed = starter.port.plan.setup.heap_bytes + 2 * options["width"] * options["height"]
    return MemoryError("the panel needs %d bytes in large pieces: bundle it with --mpy, or a lower depth" % needed)
