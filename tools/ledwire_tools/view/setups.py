"""The config that a chip's name stands for on the command line, when nothing more is said."""

from ledwire_tools import models
from ledwire_tools.sim.wiring import Config, board_file

_STRIP_PIN, _MATRIX_PINS = 2, {"clk": 2, "din": 3}


def default_config(chip: str, board: str, size: str | None = None) -> Config:
    """`size` is WIDTHxHEIGHT, or a strip's length."""
    chip = chip.lower()
    if chip not in models.CHIPS:
        raise ValueError(f"unknown chip {chip!r}; the chips are {', '.join(models.CHIPS)}")
    family, description = models.CHIPS[chip][0], board_file(board)
    if family == "strip":
        shape: Config = {"length": size} if size and size.isdigit() else {"size": size or "16x16", "serpentine": True}
        return {"chip": chip, "pin": _STRIP_PIN, **shape}
    if family == "c8620":
        if size:
            raise ValueError("a C8620 has no --size: use --set rows=N, and --set 'din=[3,4]' for more chips")
        return {"chip": chip, **_MATRIX_PINS}
    tall = len(description.PINS["addr"]) >= 5 and description.MCU.startswith("rp2")
    return {"chip": chip, "pins": board, "size": size or ("64x64" if tall else "64x32")}
