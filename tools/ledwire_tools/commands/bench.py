"""Measure speed and memory against the project's targets.

Most figures come from stock Pico firmware in an emulator, which takes some minutes and needs that firmware:
see docs/figures.md. The status is 1 if a target is missed.
"""

import argparse
import importlib

from ledwire_tools.errors import UserError

_GROUPS = (
    "start_up",
    "panels",
    "dim",
    "mappings",
    "walls",
    "spwm",
    "strips",
    "c8620",
    "pico2",
    "esp32",
    "esp32_memory",
    "esp32_show",
    "esp32_dim",
    "esp32_strips",
    "gpio",
    "draw",
    "text",
    "pictures",
    "fx",
    "simulator",
    "script_time",
    "decode",
    "finder",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"only these, of {', '.join(_GROUPS)}")


def run(args: argparse.Namespace) -> int:
    from ledwire_tools.emulator import download_firmware

    if unknown := [group for group in args.groups if group not in _GROUPS]:
        raise UserError(f"no group {unknown[0]!r}; the groups are {', '.join(_GROUPS)}")
    if not args.groups or any(not group.startswith(("esp32", "pico2", "simulator", "decode")) for group in args.groups):
        download_firmware()
    missed = 0
    for group in args.groups or _GROUPS:
        module = importlib.import_module(f"ledwire_tools.bench.{group}")
        print(f"\n{group}: {(module.__doc__ or '').splitlines()[0]}", flush=True)
        for figure in module.measure():
            notes = [] if figure.target is None else [f"target {'<=' if figure.at_most else '>='} {figure.target:g}"]
            notes += ["MISSED"] * figure.missed + [f"peer: {figure.peer}"] * bool(figure.peer)
            print(f"  {figure.name:<58}{figure.value:>8.5g} {figure.unit:<8} {'; '.join(notes)}".rstrip(), flush=True)
            missed += figure.missed
    return int(missed > 0)
