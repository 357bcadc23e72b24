"""The body of `ledwire.open`: it reads a config and starts its display."""

import gc
from binascii import crc32

from micropython import const

import ledwire
from ledwire.start import Unloading

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.hints import Config

    Driver = tuple[str, str, bool]  # module, class, and whether the class takes the chip's name


def read_config(source: "Any") -> "tuple[Config, Driver]":
    """Return the cleaned config from a path or a dict, and its driver. Only a new or changed file is parsed."""
    from ledwire.start.cache import find, read_record

    key = None if isinstance(source, dict) else _file_key(source)
    if not (stream := find("config", key)):
        with Unloading():
            Unloading.collect_often()
            from ledwire.config import load_with_driver
            from ledwire.start.cache_writer import store

            parsed = load_with_driver(source)
            stream = key and store("config", key, {"both": parsed})
        load_with_driver = store = None  # type: ignore[assignment]
        gc.collect()  # the driver can then reuse the parser's RAM
        if not stream:
            return parsed
    with stream:
        config, driver = read_record(stream).both
    if "registers" in config:  # JSON's keys are text
        config["registers"] = {int(register): value for register, value in config["registers"].items()}
    return config, driver


def _file_key(path: "Any") -> "list[object] | None":
    """Return the key of a config file's parsed copy. It is None if the file is unreadable or far too long."""
    try:
        with open(str(path), "rb") as file:
            crc = 0
            for _ in range(64):
                if not (data := file.read(256)):
                    return [ledwire.BUILD, file.tell(), crc]
                crc = crc32(data, crc)
    except OSError:
        pass
    return None


def open_display(config: "Config", driver: "Driver", store: bool = True) -> "Any":
    """Start the display and return it. Without `store`, a plan that has to be made is not written to flash."""
    options, (module, name, takes_chip) = dict(config), driver
    if not takes_chip:
        del options["chip"]
    ledwire.storing = store
    try:
        return getattr(__import__("ledwire." + module, None, None, [name]), name)(**options)
    finally:
        ledwire.storing = True
