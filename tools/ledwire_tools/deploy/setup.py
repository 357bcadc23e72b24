"""Turns the command line's wiring options into a checked config, and makes the files that go with it."""

import argparse
import hashlib
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ledwire_tools import paths
from ledwire_tools.errors import UserError
from ledwire_tools.settings import parse_settings
from ledwire_tools.sim.wiring import Config, board_file, library_module, load_config, with_map_read

MAIN, CONFIG = "/main.py", "/ledwire.json"
HOME = "/lib/ledwire"
RECORD = f"{HOME}/installed.txt"  # by this list, a later install tells ledwire's files from the user's
_OPTION_OF_KEY = {"width": "size", "length": "size", "pins": "board", "pin": "pin", "clk": "clk", "din": "din"}


@dataclass(frozen=True)
class Setup:
    config: Config | None
    board: str | None

    @property
    def mcus(self) -> tuple[str, ...]:
        """The microcontrollers that the board is sold with."""
        if not self.board:
            return ()
        board = board_file(self.board)
        return (board.MCU, board.ALSO_MCU) if hasattr(board, "ALSO_MCU") else (board.MCU,)

    def check_mcu(self, mcu: str, whose: str) -> None:
        if self.board and mcu not in self.mcus:
            raise UserError(f"{self.board} has an {' or '.join(map(str.upper, self.mcus))}, but {whose}")


def read_setup(args: argparse.Namespace) -> Setup:
    try:
        board = read_board(args)
        config = read_config(args, board)
        if config and isinstance(named := config.get("pins"), str):
            if board and not _alike(board, named):
                raise UserError(f"--board {board} disagrees with the config, whose pins are those of {named}")
            board_file(board := board or named)
    except ValueError as error:
        raise UserError(str(error)) from None
    if getattr(args, "minimal", False) and not config:
        raise UserError("--minimal copies what a config needs, so give --chip or --config")
    return Setup(config, board)


def _alike(board: str, other: str) -> bool:
    """Tell whether two names mean the same board, with or without a radio."""
    return board.removesuffix("_w") == other.removesuffix("_w")


def read_board(args: argparse.Namespace) -> str | None:
    if not args.board:
        return None
    board_file(board := library_module("ledwire.config.values").board_name(args.board))
    return board


def read_config(args: argparse.Namespace, board: str | None, guesses: Config | None = None) -> Config | None:
    """Return the config that the options describe.

    `guesses` stand in for keys that the chip needs but was not given.
    """
    given: Config = {}
    for key in ("pin", "clk", "din"):
        if text := getattr(args, key):
            given[key] = text.split(",") if "," in text else text
    if args.size:
        given["length" if args.size.isdigit() else "size"] = args.size
    given |= parse_settings(args.set)

    if args.config:
        if not args.config.is_file():
            raise UserError(f"no such config file: {args.config}")
        config = load_config(args.config) | ({"width": None, "height": None} if "size" in given else {}) | given
        return with_map_read(load_config(config), Path() if "pixel_map" in given else args.config.parent)
    if not args.chip:
        if given:
            raise UserError("--size, --pin, --clk, --din and --set need --chip or --config")
        return None
    chip = library_module("ledwire.config.values").chip_name(args.chip)
    required = library_module("ledwire.config.keys").required_keys(chip)
    if "pins" in required and board:
        given.setdefault("pins", board)
    for key, value in (guesses or {}).items():
        if key not in ("width", "height") or not {"size", "length", "pixel_map"} & given.keys():
            given.setdefault(key, value)
    # On a real board no pin is guessed: something else may hang on it.
    for key in required + ["length"] * ("pin" in required):
        sized = _OPTION_OF_KEY.get(key) == "size" and {"size", "width", "pixel_map"} & given.keys()
        if key in _OPTION_OF_KEY and key not in given and not sized:
            raise UserError(f"{chip} needs --{_OPTION_OF_KEY[key]}" + " WIDTHxHEIGHT" * (key == "width"))
    return with_map_read(load_config({"chip": chip} | given), Path())


def config_file(config: Config) -> bytes:
    """Return the bytes of ledwire.json, as the board would save it."""
    with tempfile.TemporaryDirectory() as scratch:
        library_module("ledwire.config").save(config, path := Path(scratch, "config"))
        return path.read_bytes()


def main_file() -> bytes:
    return (paths.FIRMWARE / "main.py").read_bytes()


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def record_file(library: Mapping[str, bytes], *more: str) -> bytes:
    """Return installed.txt, which has a line for each file of the library and one with the digest of our main.py."""
    lines = {*(path.removeprefix(f"{HOME}/") for path in library), f"{MAIN} {digest(main_file())}", *more}
    return "".join(f"{line}\n" for line in sorted(lines)).encode()


def confirmed(question: str) -> bool:
    """Ask the user a question, and tell whether the answer is yes. Without a terminal it is no."""
    try:
        return sys.stdin.isatty() and input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False
