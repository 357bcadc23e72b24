"""Reads names and passwords from `settings.json`, so that they appear in no program and in no traceback."""

import json

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_FILE = "settings.json"


def read(*required: str) -> "dict[str, Any]":
    """Return the settings as a dict. Each name in `required` must be there, as text. No error message shows a value."""
    try:
        with open(_FILE) as file:
            settings = json.load(file)
    except OSError:
        raise OSError("%s is missing; it must hold %s" % (_FILE, ", ".join(required) or "the settings"))
    except ValueError:
        settings = None
    if not isinstance(settings, dict):
        raise ValueError("%s is not a JSON object; check its quotes, commas and braces" % _FILE)
    for name in required:
        if not isinstance(settings.get(name), str):
            raise ValueError('%s needs "%s", with its value in quotes' % (_FILE, name))
    return settings
