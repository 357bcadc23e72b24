"""The work of `ledwire sim` without `--live`."""

import argparse
import contextlib
import sys
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console

from ledwire_tools.errors import UserError
from ledwire_tools.sim import TimeUp
from ledwire_tools.view import render
from ledwire_tools.view.camera import Camera, Shot
from ledwire_tools.view.film import Film
from ledwire_tools.view.progress import Progress
from ledwire_tools.view.run_settings import read_run_settings
from ledwire_tools.view.session import SAY_WHAT_IS_WIRED, Session, with_session
from ledwire_tools.view.summary import summary, usage_lines
from ledwire_tools.view.usage import Usage
from ledwire_tools.view.waveform import Waveform

_DRAIN_MS = 50  # The last frame needs this long to reach the LEDs, for 1600 pixels of a strip or an S-PWM upload.


@dataclass
class Outcome:
    errors: str  # This goes to standard error.
    report: list[str]
    shot: Shot | None = None
    succeeded: bool = False


def simulate(args: argparse.Namespace, progress: Progress) -> Outcome:
    settings = read_run_settings(args)
    _check_outputs(args)
    return with_session(settings, lambda session: _record(session, args, progress))


def print_outcome(outcome: Outcome, draw: bool | None) -> int:
    """Print the outcome, and return the exit status. If `draw` is None, the picture is drawn on a terminal only."""
    print(outcome.errors, end="", file=sys.stderr)
    if outcome.shot and (draw or draw is None and sys.stdout.isatty()):
        console = Console(force_terminal=True, color_system="truecolor", no_color=False)
        console.print(render.terminal_view(outcome.shot.picture, console.width), end="")
    for line in outcome.report:
        print(line)
    return 0 if outcome.succeeded else 1


def _check_outputs(args: argparse.Namespace) -> None:
    for kind in ("png", "gif", "vcd"):
        path: Path | None = getattr(args, kind)
        # A slip such as `--png script.py` must not cost the user a file.
        if path and path.suffix.lower() != f".{kind}":
            raise UserError(f"--{kind} {path}: the name must end in .{kind}")
        if path and not path.parent.is_dir():
            raise UserError(f"--{kind} {path}: the folder {path.parent} does not exist")


def _record(session: Session, args: argparse.Namespace, progress: Progress) -> Outcome:
    board, seconds = session.board, args.seconds or 1
    progress.status = lambda: f"{board.now_ns / 1e9:.1f} of {seconds:g} s of board time"
    waveforms: list[Waveform] = []
    with contextlib.ExitStack() as stack:
        film = stack.enter_context(contextlib.closing(Film()))

        def start_recording(camera: Camera) -> None:
            if args.gif:
                camera.on_shot.append(film.add)
            if args.vcd:
                file = stack.enter_context(args.vcd.open("w"))
                waveforms.append(Waveform(file, camera.model.pins, args.vcd_from))
                stack.callback(waveforms[0].close)
                stack.enter_context(board.listening(waveforms[0]))

        session.on_camera.append(start_recording)
        errors, usage = _run(session, seconds * 1000)
        if not (camera := session.camera):
            if errors:
                return Outcome(errors, [])
            raise UserError(f"{session.notes()[0]}, so {SAY_WHAT_IS_WIRED}")
        for _, each in session.filmed:
            each.finish()
        shot = camera.best or camera.blank()
        violations = session.violations
        notes = session.disagreements if errors else session.notes()
        report = [f"board time: {board.now_ns / 1e6:.0f} ms on the {board.mcu.name}", *usage_lines(usage)]
        for config, other in session.filmed[1:]:
            lit = "lit" if other.best and other.best.light.any() else "dark"
            report.append(f"also:       a {config['chip']} from GPIO {min(other.model.pins.values())}, {lit}")
        report.append(summary(shot, violations, notes))
        if args.png:
            render.write_png(shot.picture, args.png)
            report.append(f"wrote {args.png}")
        if args.gif:
            progress.status = lambda: f"writing {args.gif}"
            film.write(args.gif, board.now_ps, shot)
            report.append(f"wrote {args.gif}")
    report += [f"wrote {args.vcd}, from {each.start_ps / 1e9:g} to {each.end_ps / 1e9:.3f} ms" for each in waveforms]
    return Outcome(errors, report, shot, not (errors or violations or board.threads.failed or board.callback_error))


def _run(session: Session, end_ms: float) -> tuple[str, Usage]:
    """Return the script's traceback, if it failed, and its usage from the first frame to its end."""
    board, usage, errors = session.board, None, ""

    def after_script() -> None:
        """Let DMA, timers and threads go on after the script, as they do at the prompt."""
        nonlocal usage
        if board.timers_running or board.threads.running:
            board.run_ms(max(end_ms - board.now_ns / 1e6, 0))
        usage = session.meter.read()
        if session.camera:
            board.run_ms(_DRAIN_MS)
            session.camera.settle(board)

    try:
        session.run(end_ms, after_script)
    except TimeUp:
        pass
    except Exception as error:
        errors = session.describe(error)
    return errors, usage or session.meter.read()
