"""Show a picture or an animation on the board, over USB.

It takes any file that Pillow opens, and scales it to the board's display. An animation plays until Ctrl-C.
With --save it is stored on the board, which then plays it without a PC.
"""

import argparse
from pathlib import Path

from ledwire_tools.device import add_device_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("picture", type=Path, help="a PNG, JPEG, GIF, WebP or other picture file")
    parser.add_argument("--crop", action="store_true", help="fill the display, in place of leaving black bars")
    parser.add_argument("--times", type=int, metavar="N", help="play an animation N times (default: for ever)")
    parser.add_argument("--save", action="store_true", help="store it on the board, to play from power-up")
    parser.add_argument("--force", action="store_true", help="let --save replace a stored picture")
    add_device_argument(parser)


def run(args: argparse.Namespace) -> int:
    from ledwire_tools.sender import send

    send(args)
    return 0
