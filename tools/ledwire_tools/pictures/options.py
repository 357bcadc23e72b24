"""The options for a picture, which `send` and `demo` share."""

import argparse


def add_picture_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--resize",
        choices=("auto", "sharp", "smooth"),
        default="auto",
        help="sharp for pixel art, smooth for photos (default: guess)",
    )
    parser.add_argument("--background", default="black", metavar="COLOUR", help="for bars and transparent parts")
