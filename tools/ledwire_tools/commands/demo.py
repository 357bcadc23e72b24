"""Show a picture and an animation on a simulated display, and save what its LEDs emitted.

Both go through the real driver and the simulated board to a model of the chip, which sees only the pins.
Writes demo.png and demo.gif, and prints the refresh rate, the lit share and any broken rule.
"""

import argparse
from pathlib import Path

from ledwire_tools.pictures.options import add_picture_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--chip", default="dp3246b", help="any chip that a config can name (default: dp3246b)")
    parser.add_argument("--board", default="pico", help="any board that a config can name (default: pico)")
    parser.add_argument("--image", type=Path, metavar="FILE", help="your own picture or animation")
    add_picture_arguments(parser)
    parser.add_argument("--out", type=Path, default=Path("ledwire-demo"), metavar="DIR", help="(default: %(default)s)")


def run(args: argparse.Namespace) -> int:
    from ledwire_tools.demo.show import run_demo

    return run_demo(args.chip, args.board, args.image, args.out, args.resize, args.background)
