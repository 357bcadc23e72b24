"""Make a font for ledwire.draw from a TTF, OTF, BDF or PCF file.

With -o NAME.font it writes a file for draw.FontFile, which reads each glyph from flash as it is needed. With
-o NAME.py it writes a module in the format of font_to_py, which is quicker, but takes RAM for every character.
"""

import argparse
import keyword
import shlex
import sys
import unicodedata
from pathlib import Path

from ledwire_tools.errors import UserError
from ledwire_tools.fonts.charsets import SETS, is_drawn
from ledwire_tools.output import write_output

_MAX_NAMED = 20
# This limits a module's tables. Compiling them takes several times as much RAM, beside a display's frames.
_MAX_MODULE_BYTES = 20_000
_PICO_W_FREE_FLASH = 400_000  # The installed library leaves at least this much free.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("font", type=Path, help="a TTF, OTF, BDF or PCF file")
    parser.add_argument(
        "--size", type=int, metavar="ROWS", help="the height in pixels; a BDF or a pixel font has its own"
    )
    parser.add_argument(
        "--charset",
        choices=[*SETS, "all"],
        action="append",
        default=[],
        help="a set of characters; may be repeated (default: ascii, unless --chars is given)",
    )
    parser.add_argument("--chars", default="", metavar="TEXT", help="these characters, and the space")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="such as song16.font, or big.py for a module"
    )
    parser.add_argument("--force", action="store_true", help="replace that file if it exists")


def run(args: argparse.Namespace) -> int:
    from ledwire_tools.fonts.binary import file_bytes
    from ledwire_tools.fonts.module import module_text, ram_bytes
    from ledwire_tools.fonts.reader import read_font

    name, is_module = args.output.stem, args.output.suffix != ".font"
    importable = args.output.suffix == ".py" and name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
    if is_module and not importable:
        raise UserError(f"-o {args.output}: must end in .font, or be a name that can be imported, such as sans12.py")
    if not args.font.is_file():
        raise UserError(f"no such font: {args.font}")
    wanted = _wanted(args.charset, args.chars)
    glyphs, missing, baseline, scale = read_font(args.font, None if "all" in args.charset else wanted, args.size)
    if is_module:
        title = f"{args.font.name}, as 'ledwire font' made it. That font's licence holds for this file."
        data = module_text(title, glyphs, missing, baseline).encode(errors="replace")
    else:
        data = file_bytes(glyphs, missing, baseline)
    write_output(args.output, data, args.force)

    if absent := [character for character in wanted if character not in glyphs]:
        named = "".join(absent[:_MAX_NAMED]) + "..." * (len(absent) > _MAX_NAMED)
        _warn(f"{args.font.name} lacks {len(absent)} of the characters: {named!r}")
    if is_module and (ram := ram_bytes(glyphs)) > _MAX_MODULE_BYTES:
        _warn(
            f"This module may not fit a board: it takes {ram / 1000:.0f} kB of RAM, and several times that to compile. "
            f"Give -o {name}.font for a font that stays in flash."
        )
    elif len(data) > _PICO_W_FREE_FLASH:
        _warn(f"At {len(data) / 1000:.0f} kB, this file may not fit a Pico W's flash: choose fewer characters.")
    if scale:
        print(f"{args.font.name} is a pixel font, so each of its pixels became {scale}x{scale}.")
    print(f"Wrote {args.output}: {len(glyphs)} characters, {len(missing)} pixels high.")
    use = f"import {name} and pass font={name}" if is_module else f"pass font=draw.FontFile({args.output.name!r})"
    print(f"Copy it with 'mpremote cp {shlex.quote(str(args.output))} :', then {use}.")
    return 0


def _wanted(charsets: list[str], chars: str) -> list[str]:
    names = charsets or ([] if chars else ["ascii"])
    text = " " + "".join(SETS[name]() for name in names if name != "all") + unicodedata.normalize("NFC", chars)
    return sorted(each for each in set(text) if is_drawn(each) and unicodedata.category(each) != "Cc")


def _warn(text: str) -> None:
    print(text, file=sys.stderr)
