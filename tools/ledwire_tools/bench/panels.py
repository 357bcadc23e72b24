"""A 64x64 DP3246B panel at depth 8 and 20.8 MHz, on stock firmware."""

from typing import Any

import numpy as np

from ledwire_tools.bench.figure import Figure
from ledwire_tools.bench.panel_rig import PanelRig
from ledwire_tools.deploy.rehearsal import rehearse
from ledwire_tools.deploy.setup import CONFIG, config_file
from ledwire_tools.emulator import FirmwareMissing, Pico
from ledwire_tools.emulator.firmware import find_pico_w_firmware

PANEL = {"chip": "dp3246b", "width": 64, "height": 64, "pins": "interstate75", "clock_hz": 21_000_000}
_LARGE = {"chip": "dp3246b", "width": 128, "height": 64, "pins": "pico_w"}
_AT_700_HZ = {**PANEL, "refresh_hz": 700}


def measure() -> list[Figure]:
    rig = PanelRig(_AT_700_HZ)
    show, show_rgb888 = rig.show_ms(3)
    figures = [
        Figure("show()", show, "ms", 1.1, peer="7.77 ms"),
        Figure("show_rgb888()", show_rgb888, "ms", 1.1, peer="6.64 ms"),
        *_light(rig.pico.model, "", 68, "73 %, without guards"),
    ]
    rig = PanelRig({**_AT_700_HZ, "second_latch": True})
    rig.show_ms(3)
    return figures + _light(rig.pico.model, "second_latch: ", 88, "73 %") + _depth_10() + _pico_w()


def _pico_w() -> list[Figure]:
    figures = []
    for version in ("1.23.0", "1.25.0"):
        rehearsal = rehearse(_LARGE, "rp2040")
        files = {CONFIG: config_file(_LARGE)} | (rehearsal.cache if rehearsal else {})
        try:
            pico = Pico(files=files, uf2=find_pico_w_firmware(version), fast=True)
        except FirmwareMissing as error:
            print(f"  not measured: {error}")
            continue
        pico.exec("import ledwire; panel = ledwire.open()")
        said = pico.exec("import gc, micropython; panel.show(); gc.collect(); micropython.mem_info()")
        block = 16 * int(said.partition("max free sz:")[2].split()[0]) / 1000
        figures.append(Figure(f"Pico W {version}, 128x64: largest free block", block, "kB", 32.768, at_most=False))
    return figures


def _light(model: Any, prefix: str, target: float, peer: str) -> list[Figure]:
    return [
        Figure(f"{prefix}refresh", model.refresh_hz, "Hz", 700, at_most=False),
        Figure(f"{prefix}time lit", 100 * model.lit_share, "%", target, at_most=False, peer=peer),
    ]


def _depth_10() -> list[Figure]:
    rig = PanelRig({**PANEL, "depth": 10})
    pico = rig.pico
    pico.exec("panel.show_rgb888(bytes(level for level in range(256) for _ in 'rgb') * 16)")
    pico.run_ms(8)
    pico.expose(8)
    model = pico.model
    levels = model.picture().reshape(-1, 3)[:256, 0]
    if pico.violations:
        raise RuntimeError(f"rules were broken at depth 10: {pico.violations[:3]}")
    return [
        Figure("depth 10: distinct levels of 256", len(np.unique(levels)), "", 230, at_most=False, peer="183"),
        Figure("depth 10: steps at which light falls", int((np.diff(levels) < 0).sum()), "", 0),
        Figure("depth 10: lightings of each row", model.pass_hz, "/s", 1000, at_most=False),
        Figure("depth 10: longest wait of a row", model.longest_gap_ns / 1e6, "ms"),
        Figure("depth 10: time lit", 100 * model.lit_share, "%", 60, at_most=False),
        Figure("depth 10: refresh", model.refresh_hz, "Hz"),
    ]
