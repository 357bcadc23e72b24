"""From the import to the first show(), by each route, on stock firmware with the files that `install` copies."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from ledwire_tools.bench.figure import Figure
from ledwire_tools.bundler.bundle import Bundle
from ledwire_tools.deploy.rehearsal import rehearse
from ledwire_tools.deploy.setup import CONFIG, Setup, config_file
from ledwire_tools.emulator import Pico
from ledwire_tools.sim.wiring import Config, library_module

_SCRIPT = """
import gc, time
display = None
gc.collect()
free, began = gc.mem_free(), time.ticks_us()
{start}
display.show()
took = time.ticks_diff(time.ticks_us(), began)
gc.collect()
print([(free - gc.mem_free()) / 1000, took / 1000])
"""


@dataclass(frozen=True)
class _Case:
    name: str
    config: Config
    max_kb: float | None = None
    max_ms: float | None = None
    max_bundle_lines: int | None = None


_WIRED = {"height": 64, "pins": "interstate75"}
_CASES = (
    _Case("DP3246B 64x64", {"chip": "dp3246b", "width": 64, **_WIRED}, 72, 300, 1300),
    _Case("C8135QP 64x64", {"chip": "c8135qp", "width": 64, **_WIRED}),
    _Case("DP3365S 128x64", {"chip": "dp3365s", "width": 128, **_WIRED}, 118, 400),
    _Case("Strip of 300", {"chip": "ws2812b", "pin": 2, "length": 300}, 24, 200, 700),
    _Case("C8620", {"chip": "c8620", "clk": 2, "din": 3}, 18, 200, 550),
)


def measure() -> list[Figure]:
    figures = []
    for case in _CASES:
        chip, options = case.config["chip"], {key: case.config[key] for key in case.config if key != "chip"}
        module, name = library_module("ledwire.catalog").CHIPS[chip][:2]
        call = f"import {name}\ndisplay = {name}(**{options})"
        rehearsal = rehearse(case.config, "rp2040")
        installed = {CONFIG: config_file(case.config)} | (rehearsal.cache if rehearsal else {})
        bundle = Bundle(chip, Setup(case.config, None), "rp2")
        limits = case.max_kb, case.max_ms
        figures += _start(f"{case.name}, class", f"from ledwire.{module} {call}", installed, *limits)
        figures += _start(f"{case.name}, ledwire.open", "import ledwire\ndisplay = ledwire.open()", installed, *limits)
        figures += _start(f"{case.name}, bundle (.mpy)", f"from leds {call}", {"leds.mpy": bundle.compiled("leds.py")})
        lines = bundle.source().count("\n")
        figures.append(Figure(f"{case.name}, bundle: source", lines, "lines", case.max_bundle_lines))
        if "pins" in options:
            figures += _start(f"{case.name}, class, planning", f"from ledwire.{module} {call}", {})
    stock = "from ledwire.neopixel import NeoPixel\ndisplay = NeoPixel(2, 300)"
    return figures + _start("NeoPixel of 300", stock, {}, 20, 200)


def _start(
    name: str, start: str, files: Mapping[str, bytes], max_kb: float | None = None, max_ms: float | None = None
) -> list[Figure]:
    kb, ms = json.loads(Pico(files=files, fast=True).exec(_SCRIPT.format(start=start)))
    return [Figure(f"{name}: heap", kb, "kB", max_kb), Figure(f"{name}: time", ms, "ms", max_ms)]
