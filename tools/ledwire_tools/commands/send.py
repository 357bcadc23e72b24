"""Show a picture or an animation on the board, over USB or the network.

It takes any file that Pillow opens, and scales it to the board's display. An animation plays until Ctrl-C.
With --save it is stored on the board, which then plays it without a PC.
With -o it is written to a file, of --size, for draw.Animation or play().
With --to it goes by DDP to a board that runs ddp(), or to any other DDP receiver.
"""

import argparse
from pathlib import Path

from ledwire_tools.device import add_device_argument
from ledwire_tools.pictures.options import add_picture_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("picture", type=Path, help="a PNG, JPEG, GIF, WebP or other picture file")
    parser.add_argument("--crop", action="store_true", help="fill the display, in place of leaving bars")
    add_picture_arguments(parser)
    parser.add_argument("--times", type=int, metavar="N", help="play an animation N times (default: for ever)")
    parser.add_argument("--save", action="store_true", help="store it on the board, to play from power-up")
    parser.add_argument("--force", action="store_true", help="let --save or -o replace a picture")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write a picture file for draw.Animation")
    parser.add_argument("--to", metavar="HOST[:PORT]", help="send it by DDP, in place of USB")
    parser.add_argument("--size", metavar="WxH", help="the size for -o, or for a --to that does not tell it")
    add_device_argument(parser)


def run(args: argparse.Namespace) -> int:
    from ledwire_tools.send.sender import send

    send(args)
    return 0
