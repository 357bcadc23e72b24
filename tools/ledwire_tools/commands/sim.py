"""Run a MicroPython script on this PC and show what the LEDs would emit.

The script runs unchanged on a simulated board, whose file system is the script's folder. What is wired to the pins
comes from the options below, or from ledwire.json beside the script, or else from the display that the script makes.
The script finds a given config as /ledwire.json, so ledwire.open() needs no argument.

  ledwire sim clock.py --live
  ledwire sim clock.py --chip dp3246b --size 64x64 --board interstate75 --seconds 10 --gif clock.gif
  ledwire sim fire.py --chip ws2812b --size 60 --pin 4

Left out, the board is a pico, a strip is on pin 2, and a C8620 has clk 2 and din 3.
The status is 1 if the script fails or a chip's rule is broken.
"""

import argparse
import datetime
from ipaddress import IPv4Address
from pathlib import Path

from ledwire_tools.deploy.options import add_setup_arguments
from ledwire_tools.errors import UserError


def _positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text} is not a port from 0 to 65535")
    return int(text)


def _moment(text: str) -> datetime.datetime:
    try:
        moment = datetime.datetime.fromisoformat(f"{datetime.date.today()} {text:0>5}" if ":" in text[:3] else text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not a time such as 18:30 or 2030-12-24T18:30") from None
    if not 2000 <= moment.year < 2100:
        raise argparse.ArgumentTypeError(f"{text}: a board's clock has the years 2000 to 2099")
    return moment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("script", type=Path)
    parser.add_argument("--time", type=_moment, help="the board's clock at the start, in UTC (default: now)")
    parser.add_argument("--exhaustive", action="store_true", help="play every refresh, even one that is a repeat")
    wiring = add_setup_arguments(parser)
    wiring.add_argument("--mcu", help="rp2040, rp2350, rp2350b, esp32, esp32s3 or esp32c3 (default: the board's)")
    wiring.add_argument(
        "--device", action="append", default=[], help="on I2C or a UART: the light sensor bh1750, or a Python file"
    )
    parser.add_argument(
        "--listen",
        type=IPv4Address,
        default="127.0.0.1",
        metavar="ADDRESS",
        help="of the script's servers; 0.0.0.0 opens them to your network (default: %(default)s, this PC alone)",
    )
    live = parser.add_argument_group("in a browser")
    live.add_argument(
        "--live", action="store_true", help="show the LEDs until Ctrl-C; a saved file restarts the script"
    )
    live.add_argument("--port", type=_port, help="of the page, on 127.0.0.1 (default: 8620, or the next free one)")
    live.add_argument("--no-browser", action="store_true", help="only print the page's address")
    output = parser.add_argument_group("output")
    output.add_argument("--seconds", type=_positive, help="stop after this much board time (default: 1)")
    output.add_argument("--png", type=Path, metavar="FILE", help="the last picture that was not dark")
    output.add_argument("--gif", type=Path, metavar="FILE", help="the whole run, at 25 frames a second")
    output.add_argument("--vcd", type=Path, metavar="FILE", help="the first 300 000 pin changes, for PulseView")
    output.add_argument("--vcd-from", type=_positive, default=0, metavar="MS", help="start the VCD at this time")
    output.add_argument(
        "--terminal",
        action=argparse.BooleanOptionalAction,
        help="draw the picture in true colour (default: if the output is a terminal)",
    )


def run(args: argparse.Namespace) -> int:
    if not args.live:
        if args.port is not None or args.no_browser:
            raise UserError("--port and --no-browser go with --live")
        from ledwire_tools.view.progress import Progress

        with Progress() as progress:  # Loading the simulator can itself take seconds.
            from ledwire_tools.view import script

            outcome = script.simulate(args, progress)
        return script.print_outcome(outcome, args.terminal)
    for name in ("seconds", "png", "gif", "vcd"):
        if getattr(args, name):
            raise UserError(f"--{name} does not go with --live, which runs until Ctrl-C")
    from ledwire_tools.view.live.server import serve

    return serve(args)
