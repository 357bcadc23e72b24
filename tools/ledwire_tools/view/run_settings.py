"""Turns the command line of `ledwire sim` into the settings of a run. The wiring options are those of `install`."""

import argparse
import contextlib
from pathlib import Path

from ledwire_tools.deploy.setup import read_board, read_config
from ledwire_tools.errors import UserError
from ledwire_tools.sim.wiring import Config, board_file, connect, library_module
from ledwire_tools.view.session import BUILT_IN_DEVICES, CONFIG_NAME, RunSettings

_GUESSES = {"pin": 2, "clk": 2, "din": 3}
_STRIP_SIZE = {"width": 16, "height": 16}
_PANEL_SIZES = ((64, 64), (64, 32), (32, 16))


def guesses(chip: str, board: str) -> Config:
    """Return values for the options that `install` requires. Guessing is safe, as a simulated pin harms nothing."""
    chips, description = library_module("ledwire.catalog").CHIPS, board_file(board)
    try:
        chip = library_module("ledwire.config.values").chip_name(chip)
    except ValueError:
        raise ValueError(f"unknown chip {chip!r}; the chips are {', '.join(chips)}") from None
    required = library_module("ledwire.config.keys").required_keys(chip)
    config: Config = {key: value for key, value in (_GUESSES | {"pins": board}).items() if key in required}
    if "width" not in required:
        return config | (_STRIP_SIZE if "pin" in required else {})
    tall = len(description.PINS["addr"]) >= 5 and description.MCU.startswith("rp2")
    for width, height in _PANEL_SIZES[not tall :]:
        config |= {"width": width, "height": height}
        with contextlib.suppress(ValueError):  # The chip's model refuses a size that does not exist.
            connect({"chip": chip} | config, 0)
            break
    return config


def read_run_settings(args: argparse.Namespace) -> RunSettings:
    if not args.script.is_file():
        raise UserError(f"no such script: {args.script}")
    for device in args.device:
        if device not in BUILT_IN_DEVICES and not Path(device).is_file():
            raise UserError(f"--device {device}: give {', '.join(BUILT_IN_DEVICES)}, or a Python file that exists")
    beside = args.script.with_name(CONFIG_NAME)
    if not (args.chip or args.config) and beside.is_file():
        args = argparse.Namespace(**vars(args) | {"config": beside})
    try:
        board = read_board(args)
        guessed = guesses(args.chip, board or "pico") if args.chip else {}
        if args.size and "din" in guessed:
            raise UserError(f"a {args.chip} has no --size: use --set rows=N, and --din 3,4 for more chips")
        config = read_config(args, board, guessed)
    except ValueError as error:
        raise UserError(str(error)) from None
    mcu = args.mcu or (board_file(board).MCU if board else None)
    radio = str(board or (config or {}).get("pins")).endswith("_w")
    return RunSettings(
        args.script, config, mcu, args.time, args.exhaustive, tuple(args.device), str(args.listen), radio
    )
