"""The `--set KEY=VALUE` option of the commands that take a config."""

import json
from collections.abc import Iterable
from typing import Any

from ledwire_tools.errors import UserError


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Turn KEY=VALUE texts into a dict. A value is read as JSON, or else taken as text."""
    found = {}
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals:
            raise UserError(f"--set {setting}: write it as KEY=VALUE")
        try:
            found[key] = json.loads(text)
        except ValueError:
            found[key] = text
    return found
