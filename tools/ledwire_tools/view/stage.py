"""From the command line of `ledwire sim` to what is wired. The options are those of `install`."""

import argparse

from ledwire_tools import models
from ledwire_tools.deploy.setup import read_board, read_config
from ledwire_tools.errors import UserError
from ledwire_tools.sim.wiring import Config, board_file
from ledwire_tools.view.session import CONFIG_NAME, Stage


def guesses(chip: str, board: str) -> Config:
    """For the options that `install` insists on. A simulated pin has nothing else hanging on it."""
    chip = chip.lower()
    if chip not in models.CHIPS:
        raise ValueError(f"unknown chip {chip!r}; the chips are {', '.join(models.CHIPS)}")
    family, description = models.CHIPS[chip][0], board_file(board)
    if family == "strip":
        return {"pin": 2, "width": 16, "height": 16}
    if family == "c8620":
        return {"clk": 2, "din": 3}
    tall = len(description.PINS["addr"]) >= 5 and description.MCU.startswith("rp2")
    return {"pins": board, "width": 64, "height": 64 if tall else 32}


def read_stage(args: argparse.Namespace) -> Stage:
    if not args.script.is_file():
        raise UserError(f"no such script: {args.script}")
    beside = args.script.with_name(CONFIG_NAME)
    if not (args.chip or args.config) and beside.is_file():
        args = argparse.Namespace(**vars(args) | {"config": beside})
    try:
        board = read_board(args)
        config = read_config(args, board, guesses(args.chip, board or "pico") if args.chip else None)
    except ValueError as error:
        raise UserError(str(error)) from None
    mcu = args.mcu or (board_file(board).MCU if board else None)
    return Stage(args.script, config, mcu, args.time, args.exhaustive)
