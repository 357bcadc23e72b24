"""Tell from a logic analyser's capture which panel or strip a controller drives.

Reads a sigrok .sr, a KingstVIS .kvdat, or an export as VCD or CSV. Prints the chip's family, size, scan, row driver,
clock, LE widths and registers, and what it could not tell. For a protocol that it does not know, it lists the commands.

  ledwire decode capture.sr -o ledwire.json --board interstate75 --png seen.png
  ledwire decode capture.csv --channels clk=D0,lat=D1,oe=D2,r1=D3
  ledwire decode capture.sr --png seen.png --set size=64x32 --set layout=stripe

Capture CLK, LAT, OE, the address lines and at least R1, with 2.4 samples or more for each clock. Start before the
controller is powered if you can: some write the chips' registers only then.
"""

import argparse
from pathlib import Path

from ledwire_tools.errors import UserError
from ledwire_tools.output import write_output
from ledwire_tools.settings import parse_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("capture", type=Path)
    reading = parser.add_argument_group("reading")
    reading.add_argument("--channels", default="", metavar="SIGNAL=CHANNEL,...", help="by name, or by number from 0")
    reading.add_argument("--samplerate", metavar="RATE", help="such as 24MHz, for a file that does not state it")
    output = parser.add_argument_group("output")
    output.add_argument("-o", "--output", type=Path, metavar="FILE", help="write the config that ledwire.open takes")
    output.add_argument("--png", type=Path, metavar="FILE", help="write the picture that the chips were sent")
    output.add_argument("--board", help="whose pins a panel's config names (default: pico)")
    output.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="what you know better")
    output.add_argument("--force", action="store_true", help="replace files that exist")


def _check_files(args: argparse.Namespace) -> None:
    """Check the output paths. It comes before the capture is read, which may take a while."""
    paths = [path.resolve() for path in (args.capture, args.output, args.png) if path]
    if len(set(paths)) < len(paths):
        raise UserError("the capture, -o and --png must be different files")
    for option, path in (("-o", args.output), ("--png", args.png)):
        if path and path.is_dir():
            raise UserError(f"{option} {path}: that is a folder; give a file's name")
        if path and path.exists() and not args.force:
            raise UserError(f"{path} exists: give --force to replace it, or another name with {option}")
        if path and not path.parent.is_dir():
            raise UserError(f"cannot write {path}: the folder {path.parent} does not exist")


def run(args: argparse.Namespace) -> int:
    from rich.console import Console
    from rich.progress import Progress

    from ledwire_tools.decode import decode, read_capture, results
    from ledwire_tools.decode.formats.common import parse_rate
    from ledwire_tools.deploy.setup import read_board

    settings = parse_settings(args.set)
    rate_hz = args.samplerate and parse_rate(args.samplerate)
    if args.samplerate and not rate_hz:
        raise UserError(f"--samplerate {args.samplerate}: write it as in 24MHz")
    try:
        board = read_board(args) or "pico"
    except ValueError as error:
        raise UserError(str(error)) from None
    _check_files(args)

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("Reading", total=1)
        capture = read_capture(args.capture, rate_hz, lambda done: progress.update(task, completed=done))
        progress.remove_task(task)
        progress.add_task("Decoding", total=None)
        finding = decode(capture, args.channels)
    print(finding.report() + "\n" * bool(args.png or args.output), flush=True)

    def write_config(path: Path) -> None:
        config = results.config_of(finding, board, settings)
        write_output(path, results.config_text(config).encode(), args.force)
        pins = ", ".join(f"{key}={config[key]}" for key in ("pins", "pin", "clk", "din") if key in config)
        print(f"Wrote {path}, with {pins}", flush=True)
        if left_out := [key for key in finding.timing if key not in config]:
            print(f"It leaves out {', '.join(left_out)}: the driver cannot repeat the controller's timing there.")

    def write_picture(path: Path) -> None:
        write_output(path, results.png_of(results.picture_of(finding, settings)), args.force)
        print(f"Wrote {path}", flush=True)

    # One file may work without the other: an unknown chip still has a picture, and a power-up still has a config.
    problems = []
    for path, write in ((args.output, write_config), (args.png, write_picture)):
        try:
            if path:
                write(path)
        except UserError as error:
            problems.append(f"{path} was not written: {error}")
    if problems:
        raise UserError("; ".join(problems))
    return 0
