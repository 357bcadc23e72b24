"""Run a MicroPython script on this PC and show what the LEDs would emit.

The script runs unchanged on a simulated board, whose file system is the script's folder. Say what is wired to the
pins with --config or --chip; without either, ledwire.json beside the script is used. The script finds the same
config as /ledwire.json, so ledwire.open() needs no argument.

  ledwire sim clock.py --chip dp3246b --size 64x64 --board interstate75 --gif clock.gif
  ledwire sim fire.py --chip ws2812b --size 60 --set pin=4

The status is 1 if the script fails or a chip's rule is broken.
"""

import argparse
from pathlib import Path


def _positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("script", type=Path)
    wiring = parser.add_argument_group("what is wired")
    source = wiring.add_mutually_exclusive_group()
    source.add_argument("--config", type=Path, metavar="FILE", help="the JSON file that ledwire.open takes")
    source.add_argument("--chip", help="such as dp3246b, hub75, ws2812b (on pin 2) or c8620 (clk 2, din 3)")
    wiring.add_argument("--size", metavar="WxH", help="with --chip: one panel, a serpentine matrix or a strip's length")
    wiring.add_argument("--board", help="gives the microcontroller, and with --chip a panel's pins (default: pico)")
    wiring.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="any other key of the config")
    wiring.add_argument("--mcu", help="rp2040, rp2350, esp32, esp32s3 or esp32c3 (default: the board's)")
    output = parser.add_argument_group("output")
    output.add_argument("--seconds", type=_positive, default=1, help="stop after this much board time (default: 1)")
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
    from ledwire_tools.view.script import simulate

    return simulate(args)
