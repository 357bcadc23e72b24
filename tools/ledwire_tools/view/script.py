"""The work of `ledwire sim`."""

import argparse
import contextlib
import json
import sys
from pathlib import Path

from rich.console import Console

from ledwire_tools.errors import UserError
from ledwire_tools.settings import parse_settings
from ledwire_tools.sim import Board, TimeUp
from ledwire_tools.sim.fakes.basics import format_exception
from ledwire_tools.sim.wiring import Config, board_file, load_config
from ledwire_tools.view import render
from ledwire_tools.view.camera import Camera, Shot
from ledwire_tools.view.setups import default_config
from ledwire_tools.view.summary import summary
from ledwire_tools.view.waveform import Waveform

_CONFIG_NAME = "ledwire.json"
_FRAME_MS = 40
_DRAIN_MS = 50  # for the last frame to reach the LEDs: 1600 pixels of a strip, or an S-PWM upload


def simulate(args: argparse.Namespace) -> int:
    _check_paths(args)
    try:
        config = _config(args)
        mcu = args.mcu or (board_file(args.board).MCU if args.board else None)
        board = Board(config, mcu, root=args.script.parent, files={_CONFIG_NAME: json.dumps(config)})
    except ValueError as error:
        raise UserError(str(error)) from None

    with board, contextlib.ExitStack() as stack:
        if args.vcd:
            waveform = Waveform(stack.enter_context(args.vcd.open("w")), board.model.pins, args.vcd_from)
            stack.callback(waveform.close)
            stack.enter_context(board.listening(waveform))
        camera = Camera(board)
        film = _film(board, camera) if args.gif else []
        succeeded = _run(board, camera, args.script, args.seconds * 1000)
        shot, violations = camera.best or camera.settle(), board.violations

    picture = shot.light / (shot.white or 1)
    if args.terminal or args.terminal is None and sys.stdout.isatty():
        console = Console(force_terminal=True, color_system="truecolor", no_color=False)
        console.print(render.terminal_view(picture, console.width), end="")
    print(f"board time: {board.now_ns / 1e6:.0f} ms on the {board.mcu.name}")
    print(summary(shot, violations))
    if args.png:
        render.write_png(picture, args.png)
        print(f"wrote {args.png}")
    if args.gif:
        # One scale for the whole film, so that a fade stays a fade.
        shots = film or [shot]
        white = max(each.white for each in shots) or 1
        render.write_gif([each.light / white for each in shots], [_FRAME_MS] * len(shots), args.gif)
        print(f"wrote {args.gif}")
    if args.vcd:
        print(f"wrote {args.vcd}, from {waveform.start_ps / 1e9:g} to {waveform.end_ps / 1e9:.3f} ms")
    return 0 if succeeded and not violations else 1


def _check_paths(args: argparse.Namespace) -> None:
    if not args.script.is_file():
        raise UserError(f"no such script: {args.script}")
    for kind in ("png", "gif", "vcd"):
        path: Path | None = getattr(args, kind)
        # A slip such as `--png script.py` must not cost the user a file.
        if path and path.suffix.lower() != f".{kind}":
            raise UserError(f"--{kind} {path}: the name must end in .{kind}")
        if path and not path.parent.is_dir():
            raise UserError(f"--{kind} {path}: the folder {path.parent} does not exist")


def _config(args: argparse.Namespace) -> Config:
    if args.chip:
        config = load_config(default_config(args.chip, args.board or "pico", args.size))
    elif args.size:
        raise UserError("--size goes with --chip")
    elif args.config or args.script.with_name(_CONFIG_NAME).is_file():
        config = load_config(args.config or args.script.with_name(_CONFIG_NAME))
    else:
        raise UserError(f"say what is wired: give --chip or --config, or put {_CONFIG_NAME} beside the script")
    return load_config(config | parse_settings(args.set))


def _film(board: Board, camera: Camera) -> list[Shot]:
    """A list that gains a frame every 40 ms."""
    film: list[Shot] = []

    def add_frame() -> None:
        if shot := camera.take():
            film.append(shot)
        board.after(_FRAME_MS, add_frame)

    board.after(_FRAME_MS, add_frame)
    return film


def _run(board: Board, camera: Camera, script: Path, limit_ms: float) -> bool:
    try:
        with contextlib.suppress(SystemExit):
            board.run_file(script, limit_ms=limit_ms)
        # As at the prompt, DMA and timers go on after the script.
        left_ms = limit_ms - board.now_ns / 1e6
        board.run_ms(max(left_ms if board.timers_running else 0, _DRAIN_MS))
        camera.settle()
    except TimeUp:
        pass
    except Exception as error:
        print(format_exception(error), end="", file=sys.stderr)
        return False
    return True
