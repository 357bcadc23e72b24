"""Write one chip's driver as a single file, to copy into your own project.

For a panel, make an .mpy file: it starts faster, and leaves the RAM for a large panel. The .py file is the library's
own source, with its comments, cut down to what that chip and port need. A board cannot compile a panel's driver in
one go, so its sections stand behind #> and are compiled one by one.

A panel's driver comes with ledwire_guard and a boot.py that imports it, so that no soft reset leaves a row lit. If the
folder has a boot.py already, the import is put before what is there.

  ledwire bundle dp3246b --board pico_w --mpy   then, on the board: from ledwire_dp3246b import DP3246B
  ledwire bundle ws2812b --port esp32 -o leds.py
"""

import argparse
from pathlib import Path

from ledwire_tools.build import PORTS
from ledwire_tools.errors import UserError
from ledwire_tools.output import write_output

_FLAT = "a board without PSRAM has too little RAM to compile this file in one go: freeze it"
_SOURCE_LIMITS = {
    ("rp2", False): "compiling this file takes RAM: a Pico is left room for about 64x64 pixels, and a Pico W for less",
    ("esp32", False): "compiling this file takes RAM: an ESP32 without PSRAM is left room for about 64x32 pixels",
    ("gpio", False): "compiling this file takes most of the RAM of a board without PSRAM",
    **{(port, True): _FLAT for port in ("rp2", "esp32", "gpio")},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("chip", help="such as dp3246b, dp3365s, hub75, ws2812b or c8620")
    parser.add_argument("--port", choices=("rp2", "esp32", "gpio"), help="gpio is plain pins (default: the board's)")
    parser.add_argument("--board", help="gives the port and the CPU; the other boards' pins are left out")
    parser.add_argument("--arch", choices=PORTS, help="the CPU; rv32imc is an ESP32-C3 or RISC-V firmware on an RP2350")
    parser.add_argument("--mpy", action="store_true", help="compile it")
    parser.add_argument(
        "--plain", action="store_true", help="no code behind #>: for freezing, or a board with more RAM"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="(default: ledwire_CHIP.py or .mpy)")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(args: argparse.Namespace) -> None:
    from ledwire_tools.bundler.bundle import Bundle

    bundle = Bundle(args.chip, args.port, args.board, args.arch)
    suffix = ".mpy" if args.mpy or args.output and args.output.suffix == ".mpy" else ".py"
    output = args.output or Path(f"ledwire_{bundle.chip.replace('-', '_')}{suffix}")
    if output.suffix != suffix or not output.stem.isidentifier():
        raise UserError(f"-o {output}: the board can import only a name of letters, digits and _ that ends in {suffix}")
    if output.stem in ("boot", "ledwire_guard"):
        raise UserError(f"-o {output}: that name is needed for darkening a panel after a soft reset")
    data = bundle.compiled(f"{output.stem}.py") if suffix == ".mpy" else bundle.source(args.plain).encode()
    write_output(output, data, args.force)
    print(f"wrote {output} ({len(data) / 1000:.0f} kB); on the board: from {output.stem} import {bundle.class_name}")
    if suffix == ".py" and bundle.is_panel:
        print(f"warning: {_SOURCE_LIMITS[bundle.port, args.plain]}; --mpy makes a file that needs far less")
    if bundle.is_panel:
        _write_guard(output, args.force)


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
