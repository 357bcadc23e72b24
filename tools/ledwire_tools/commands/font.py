"""Make a font for ledwire.draw from a TTF, OTF or BDF file.

It writes a Python module in the format of font_to_py. Copy that to the board, import it, and pass it as font=.
Each character takes RAM, so choose only those that you need.
"""

import argparse
import keyword
import sys
import unicodedata
from pathlib import Path

from ledwire_tools.errors import UserError
from ledwire_tools.output import write_output

_ASCII = "".join(map(chr, range(0x20, 0x7F)))
_SETS = {
    "digits": " 0123456789+-.,:%°",
    "ascii": _ASCII,
    "latin1": _ASCII + "".join(map(chr, range(0xA0, 0x100))) + "€‘’‚“”„‹›–—…•",
}
_MOST_NAMED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("font", type=Path, help="a TTF, OTF or BDF file")
    parser.add_argument("--size", type=int, metavar="ROWS", help="the height in pixels; a BDF has its own")
    parser.add_argument(
        "--charset", choices=_SETS, help="a set of characters (default: ascii, unless --chars is given)"
    )
    parser.add_argument("--chars", default="", metavar="TEXT", help="these characters, and the space")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="the module, such as big.py")
    parser.add_argument("--force", action="store_true", help="replace that file if it exists")


def run(args: argparse.Namespace) -> int:
    from ledwire_tools.font_file import read_font
    from ledwire_tools.font_module import module_text

    name = args.output.stem
    if args.output.suffix != ".py" or not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name):
        raise UserError(f"-o {args.output}: must be a name that can be imported, such as sans12.py")
    if not args.font.is_file():
        raise UserError(f"no such font: {args.font}")
    text = " " + _SETS.get(args.charset, "" if args.chars else _ASCII) + unicodedata.normalize("NFC", args.chars)
    wanted = sorted({character for character in text if unicodedata.category(character) not in ("Cc", "Cs")})
    font = read_font(args.font, wanted, args.size)
    title = f"{args.font.name}, as 'ledwire font' made it. That font's licence holds for this file."
    write_output(args.output, module_text(title, *font).encode(errors="replace"), args.force)
    if absent := [character for character in wanted if character not in font.glyphs]:
        named = "".join(absent[:_MOST_NAMED]) + "..." * (len(absent) > _MOST_NAMED)
        print(
            f"{args.font.name} lacks {len(absent)} of the characters, which will be boxes: {named!r}", file=sys.stderr
        )
    print(f"Wrote {args.output}: {len(font.glyphs)} characters, {len(font.missing)} pixels high.")
    print(f"Copy it with 'mpremote cp {args.output} :', then import {name} and pass font={name}.")
    return 0
