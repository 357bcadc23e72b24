"""Write one chip's driver as a single file, to copy into a project that has no ledwire.

A panel's file holds the plan for one wiring, so give it the options that 'ledwire install' takes. The files for
strips and the C8620 take any pins and length. A strip's file has the rarer features only if you name them in --with,
or give wiring options that need them.

  ledwire bundle dp3246b --board pico --size 64x64 --set rows=ab
  ledwire bundle ws2812b --port rp2
  ledwire bundle ws2812b --port rp2 --with matrix,max_ma
  ledwire bundle c8620 --board trinity --mpy
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ledwire_tools.build import ARCH_OF_MCU, PORTS
from ledwire_tools.deploy.options import add_setup_arguments
from ledwire_tools.errors import UserError
from ledwire_tools.output import write_output
from ledwire_tools.settings import parse_settings

if TYPE_CHECKING:
    from ledwire_tools.deploy.setup import Setup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="CHIP", help="such as dp3246b, dp3365s, hub75, ws2812b or c8620")
    add_setup_arguments(parser)
    parser.add_argument("--port", choices=("rp2", "esp32", "gpio"), help="gpio is plain pins (default: the board's)")
    parser.add_argument("--mcu", choices=ARCH_OF_MCU, help="the microcontroller (default: the board's)")
    parser.add_argument("--arch", choices=PORTS, help="the CPU; rv32imc is an ESP32-C3 or RISC-V firmware on an RP2350")
    parser.add_argument("--freq", type=int, metavar="HZ", help="a panel's machine.freq() on an RP2040 or RP2350")
    parser.add_argument(
        "--with", dest="extras", action="append", default=[], metavar="NAME[,NAME]",
        help="a strip's rarer features: matrix, tiles, parallel, dither, max_ma, or all",
    )  # fmt: skip
    parser.add_argument("--mpy", action="store_true", help="compile it")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="(default: ledwire_CHIP.py or .mpy)")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(args: argparse.Namespace) -> None:
    from ledwire_tools.bundler.bundle import Bundle
    from ledwire_tools.bundler.extras import EXTRAS

    if args.freq is not None and not 10_000_000 <= args.freq <= 500_000_000:
        raise UserError(f"--freq {args.freq}: give the clock in Hz, such as 200000000")
    chip, setup = _read_wiring(args)
    extras = " ".join(args.extras).lower().replace(",", " ").split()
    bundle = Bundle(chip, setup, args.port, arch=args.arch, mcu=args.mcu, hz=args.freq, extras=extras)
    suffix = ".mpy" if args.mpy or args.output and args.output.suffix == ".mpy" else ".py"
    output = args.output or Path(f"ledwire_{bundle.chip.replace('-', '_')}{suffix}")
    if output.suffix != suffix or not output.stem.isidentifier():
        raise UserError(f"-o {output}: the board can import only a name of letters, digits and _ that ends in {suffix}")
    if output.stem in ("boot", "ledwire_guard"):
        raise UserError(f"-o {output}: that name is needed for darkening a panel after a soft reset")
    data = bundle.compiled(f"{output.stem}.py") if suffix == ".mpy" else bundle.source().encode()
    write_output(output, data, args.force)
    print(f"wrote {output} ({len(data) / 1000:.0f} kB); on the board: from {output.stem} import {bundle.class_name}")
    print(f"and then, for example: {bundle.example()}")
    if bundle.class_name == "Strip" and (left_out := [name for name in EXTRAS if name not in bundle.extras]):
        print(f"left out to save RAM, unless you give --with: {', '.join(left_out)}")
    if suffix == ".py" and (bundle.is_panel or bundle.port == "esp32"):
        print("note: compiling this file takes much RAM; for a large panel, a Pico W or an ESP32, give --mpy")
    if bundle.is_panel:
        _write_guard(output, args.force)


def _read_wiring(args: argparse.Namespace) -> "tuple[str, Setup]":
    """Return the chip and what is wired. Only a panel must be given its pins and size."""
    from ledwire_tools.deploy.setup import Setup, read_board, read_config, read_setup
    from ledwire_tools.sim.wiring import library_module

    if bool(args.name) == bool(args.chip or args.config):
        raise UserError("name the chip once: as CHIP, with --chip, or in a --config file")
    args.chip = args.name or args.chip
    try:
        chip = args.chip and library_module("ledwire.config.values").chip_name(args.chip)
        if chip and library_module("ledwire.catalog").CHIPS[chip][2] in ("strip", "matrix"):
            is_described = args.size or args.pin or args.clk or args.din or args.set
            is_sized = args.size or {"size", "width", "pixel_map"} & parse_settings(args.set).keys()
            # These only fill the gaps in the example that the command prints.
            guesses = {"clk": 2, "din": 3} if chip == "c8620" else {"pin": 2} if is_sized else {"pin": 2, "length": 60}
            return chip, Setup(read_config(args, None, guesses) if is_described else None, read_board(args))
    except ValueError as error:
        raise UserError(str(error)) from None
    setup = read_setup(args)
    return (setup.config or {})["chip"], setup


def _write_guard(driver: Path, force: bool) -> None:
    """Put the guard beside the driver, compiled if that is, and make the folder's boot.py import it."""
    from ledwire_tools.deploy.guard import GUARD_SOURCE, boot_file, compiled_guard, guard_source

    guard, boot = driver.with_name(GUARD_SOURCE).with_suffix(driver.suffix), driver.with_name("boot.py")
    write_output(guard, compiled_guard() if driver.suffix == ".mpy" else guard_source(), force)
    old = boot.read_bytes() if boot.exists() else b""
    if (new := boot_file(old)) != old:
        boot.write_bytes(new)
    print(f"wrote {guard}, which {boot} imports: copy both too, or a soft reset can leave one row of the panel lit")
    if not old:
        print("If the board has a boot.py that you want to keep, add this one's lines at its top instead.")
