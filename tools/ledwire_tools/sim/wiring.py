"""Turns the config that `ledwire.open` takes into the chip models that are wired to the pins."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ledwire_tools import models, paths
from ledwire_tools.models.base import Model
from ledwire_tools.sim.fakes import module
from ledwire_tools.sim.importer import Importer

Config = dict[str, Any]
Wiring = Config | str | Path | Model | Sequence[Config | str | Path | Model] | None


def library_module(name: str) -> Any:
    """Import a module of the board's library that needs no hardware."""
    importer = Importer(lambda entry: [paths.LIB])
    importer.fakes = {"micropython": module("micropython", const=lambda value: value)}
    importer.fakes |= {name: __import__(name) for name in ("os", "sys", "array")}
    return importer.load(name)


def board_names() -> list[str]:
    return sorted(path.stem for path in paths.BOARDS.glob("[!_]*.py"))


def board_file(name: str) -> Any:
    """Return the module that has the board's `MCU` and `PINS`."""
    if name not in board_names():
        raise ValueError(f"unknown board {name!r}; the boards are {', '.join(board_names())}")
    return library_module(f"ledwire.boards.{name}")


def _decode(data: bytes) -> str:
    return data.decode(json.detect_encoding(data))


def load_config(source: Config | str | Path) -> Config:
    """Read and clean a config, with the same code as the board uses."""
    return library_module("ledwire.config").load(str(source) if isinstance(source, Path) else source, _decode)


def package_for(config: Config, mcu: str) -> str:
    """Return the simulated microcontroller for a config. An RP2350 is the 48-pin one if a GPIO above 29 is used."""
    pins = config.get("pins")
    given = [*pins.values()] if isinstance(pins, dict) else [config.get(key, 0) for key in ("pin", "clk", "din")]
    numbers = [pin for each in given for pin in (each if isinstance(each, list) else [each])]
    return "rp2350b" if mcu == "rp2350" and max(numbers) >= 30 else mcu


def with_map_read(config: Config, folder: Path) -> Config:
    """Put the rows of a `pixel_map` file in the place of its name. `folder` stands for the board's file system."""
    if not isinstance(name := config.get("pixel_map"), str):
        return config
    path = Path(name) if Path(name).is_absolute() and Path(name).is_file() else folder / name.lstrip("/")
    try:
        lines = path.read_bytes().splitlines()
    except OSError as error:
        raise ValueError(f"pixel_map={name!r}: cannot read {path}: {error.strerror}") from None
    return config | {"pixel_map": library_module("ledwire.config.pixel_map").map_rows(lines, name)}


def connect(wiring: Wiring, seed: int) -> tuple[list[Model], str | None]:
    """Return the models for a wiring, and the microcontroller of the board that a config in it names."""
    parts = [] if wiring is None else wiring if isinstance(wiring, list | tuple) else [wiring]
    connected: list[Any] = []
    mcu = None
    for number, part in enumerate(parts):
        if isinstance(part, dict | str | Path):
            config = with_map_read(load_config(part), Path() if isinstance(part, dict) else Path(part).parent)
            if isinstance(config.get("pins"), str):
                board = board_file(config["pins"])
                config["pins"], mcu = board.PINS, board.MCU
            part = models.from_config(config, seed=seed + number)
        connected.append(part)
    return connected, mcu
