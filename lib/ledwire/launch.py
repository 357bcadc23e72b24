"""From a config to a running display. The code that reads configs is unloaded first: the buffers need its heap."""

import sys

from micropython import const

from ledwire.memory import Temporary

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.config import Config


def read_config(source: "str | Config") -> "Config":
    with _borrowed("ledwire.config"):
        from ledwire.config import load

        return load(source)


def keys_for(chip: object) -> "list[str]":
    with _borrowed("ledwire.config"):
        from ledwire.config.keys import keys_of
        from ledwire.config.values import chip_name

        return keys_of(chip_name(chip))


def open_display(config: "Config") -> "Any":
    """`config` must have been cleaned."""
    options = dict(config)
    module, name, takes_chip = _driver_of(config["chip"])
    if not takes_chip:
        del options["chip"]
    with Temporary("ledwire.catalog"):
        driver = getattr(__import__("ledwire." + module, None, None, [name]), name)
    return driver(**options)


def _driver_of(chip: str) -> "tuple[str, str, bool]":
    from ledwire.catalog import CHIPS

    module, name, kind, _, _ = CHIPS[chip]
    return module, name, kind == "strip"


def _borrowed(package: str) -> Temporary:
    """A package that the program has imported for itself stays."""
    return Temporary() if package in sys.modules else Temporary(package)
