"""Put ledwire on a board that runs MicroPython, and show the test card.

Copies the library, compiled for the board's CPU, to /lib/ledwire, and writes /ledwire.json and a main.py that
starts the display. Your own main.py or config is replaced only if you say so, and is then kept as .bak.
If it is interrupted, run it again. Without --chip or --config it updates the library and keeps the config.

  ledwire install --board interstate75 --chip dp3246b --size 64x64
  ledwire install --board pico --chip hub75 --size 64x32 --set rows=ab --set brightness=0.5
  ledwire install --chip ws2812b --pin 2 --size 60
  ledwire install --chip c8620 --clk 4 --din 5
"""

import argparse

from ledwire_tools.deploy.options import add_minimal_argument, add_setup_arguments
from ledwire_tools.device import add_device_argument, connect


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_setup_arguments(parser)
    add_minimal_argument(parser)
    add_device_argument(parser)
    parser.add_argument("--replace-main", action="store_true", help="replace your own main.py without asking")
    parser.add_argument("--replace-config", action="store_true", help="replace the board's config without asking")


def run(args: argparse.Namespace) -> None:
    from ledwire_tools.deploy.install import install
    from ledwire_tools.deploy.setup import read_setup

    setup = read_setup(args)
    with connect(args.device) as device:
        install(device, setup, minimal=args.minimal, replace_main=args.replace_main, replace_config=args.replace_config)
