"""The options by which `install`, `flash` and `sim` are told what is wired."""

import argparse
from pathlib import Path


def add_setup_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    wiring = parser.add_argument_group("what is wired")
    wiring.add_argument("--board", help="such as interstate75, pico or trinity: gives the CPU, and a panel's pins")
    source = wiring.add_mutually_exclusive_group()
    source.add_argument("--chip", help="such as dp3246b, dp3365s, hub75, ws2812b or c8620")
    source.add_argument("--config", type=Path, metavar="FILE", help="a config file, in place of --chip")
    wiring.add_argument("--size", metavar="WxH", help="of one panel or of a strip folded into a matrix, or a length")
    wiring.add_argument("--pin", metavar="N[,N]", help="a strip's data pin; several for parallel strips")
    wiring.add_argument("--clk", metavar="N", help="the C8620's clock pin")
    wiring.add_argument("--din", metavar="N[,N]", help="the C8620's data pin; several for chips side by side")
    wiring.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="any other key of the config")
    return wiring


def add_minimal_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--minimal", action="store_true", help="copy only what this config needs, to save flash")
