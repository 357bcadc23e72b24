"""The parts of `Strip` that a bundle has only if it is asked for them. Together they would double its RAM."""

from collections.abc import Iterable
from dataclasses import dataclass

from ledwire_tools.errors import UserError
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import Config


@dataclass(frozen=True)
class Extra:
    gives: str  # these words follow "this bundle lacks" in the error
    modules: tuple[str, ...]  # the core imports these on first use, and they import the rest
    keys: tuple[str, ...] = ()  # a config that sets one of these needs it


EXTRAS = {
    "matrix": Extra(
        "the code for 2-D pictures",
        ("ledwire.display.fold", "ledwire.display.strip_picture"),
        ("width", "height", "serpentine", "rotation", "mirror"),
    ),
    "tiles": Extra("tiles and pixel_map", ("ledwire.start.strip_map",), ("tiles", "pixel_map")),
    "parallel": Extra("parallel strips", ("ledwire.start.rp2_strip_parallel",)),
    "dither": Extra("dither", ("ledwire.display.strip_dither",), ("dither",)),
    "max_ma": Extra("max_ma", ("ledwire.display.strip_limiter",), ("max_ma",)),
}


def chosen_extras(asked: Iterable[str], chip: str, config: Config) -> list[str]:
    """Return the names of the extras that were asked for, and of those that this chip and config need."""
    names = set(asked)
    if unknown := names - {*EXTRAS, "all"}:
        raise UserError(f"--with {min(unknown)}: must be all, or some of {', '.join(EXTRAS)}")
    names |= {name for name, extra in EXTRAS.items() if any(config.get(key) for key in extra.keys)}
    if isinstance(config.get("pin"), list | tuple):
        names.add("parallel")
    with Board() as board:
        order = config.get("order") or board.module("ledwire.start.strip").STRIP_CHIPS[chip][2]
    if "tiles" in names or "W" in order:  # `show_rgb888` converts the frame for an RGBW strip
        names.add("matrix")
    return [name for name in EXTRAS if name in names or "all" in names]


def omitted_modules(chosen: list[str]) -> list[tuple[str, str]]:
    """Return each module that is left out, with the words for the error that its use then raises."""
    return [
        (module, f"{extra.gives}: bundle it again, and add --with {name}")
        for name, extra in EXTRAS.items()
        if name not in chosen
        for module in extra.modules
    ]
