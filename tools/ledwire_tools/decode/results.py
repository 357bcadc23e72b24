"""The files that `ledwire decode` writes: the config, and the picture that the chips were sent."""

import io
import json
from itertools import combinations
from typing import Any

from ledwire_tools import models
from ledwire_tools.decode.finding import Finding
from ledwire_tools.errors import UserError
from ledwire_tools.models import strip
from ledwire_tools.models.base import Light
from ledwire_tools.models.wiring import Wiring
from ledwire_tools.sim.wiring import board_file, library_module, load_config
from ledwire_tools.view.render import dots

Config = dict[str, Any]
_FIRST_KEYS = ("version", "chip", "width", "height", "pins")


def _cleaned(found: Config, settings: Config) -> Config:
    """Return the checked config. The user's settings override what was found."""
    replaced = ("width", "height") if "size" in settings else ()
    try:
        return dict(load_config({key: value for key, value in found.items() if key not in replaced} | settings))
    except ValueError as error:
        raise UserError(str(error)) from None


def _can_be_planned(config: Config) -> bool:
    """Tell whether the planner accepts this config for its board."""
    module, name = library_module("ledwire.catalog").CHIPS[config["chip"]][:2]
    planner = library_module("ledwire.plan.planner")
    chip, board = f"{module}.{name}", board_file(config["pins"] if isinstance(config["pins"], str) else "pico")
    known = {option.name for option in planner.chip_class(chip).OPTIONS}
    options = {key: value for key, value in config.items() if key in known} | {"pins": board.PINS}
    try:
        planner.make_plan(
            chip, options, {"mcu": board.MCU, "hz": 150_000_000 if board.MCU == "rp2350" else 125_000_000}
        )
    except ValueError:
        return False
    return True


def _with_timing(config: Config, timing: Config) -> Config:
    """Add as much of the controller's row timing as the driver can repeat."""
    items = [item for item in timing.items() if item[0] not in config]
    choices = (dict(chosen) for count in range(len(items), 0, -1) for chosen in combinations(items, count))
    return config | next((chosen for chosen in choices if _can_be_planned(config | chosen)), {})


def config_of(finding: Finding, board: str, settings: Config) -> Config:
    found = dict(finding.config)
    chip = str(settings.get("chip", found.get("chip", ""))).strip().lower()
    if not chip:
        raise UserError("there is no config for a chip that is not known; to try one all the same, add --set chip=NAME")
    if chip not in models.CHIPS:
        raise UserError(f"ledwire has no driver for {chip!r}; the chips are {', '.join(models.CHIPS)}")
    if chip != found.get("chip"):  # Another chip may not take all the keys that were found.
        known = library_module("ledwire.config.keys").keys_of(chip)
        found = {key: value for key, value in found.items() if key in known}
        found |= {"latch_clocks": finding.latch_clocks} if finding.latch_clocks and "latch_clocks" in known else {}
    if not finding.config.keys() & {"pin", "din"}:
        if "width" not in found and not settings.keys() & {"size", "width"}:
            raise UserError("the config needs the panel's size: add --set size=WxH")
        found["pins"] = board
    config = _cleaned(found, settings)
    if chip in (finding.config.get("chip"), *finding.rivals):
        config = _with_timing(config, finding.timing)
    config = {"version": 1} | config
    if "registers" in config and "registers" not in settings:
        config["registers"] = found["registers"]  # This keeps the registers' numbers in hexadecimal.
    return {key: config[key] for key in _FIRST_KEYS if key in config} | config


def config_text(config: Config) -> str:
    """Return the config as JSON, with a line for each key and each register."""

    def lines(table: dict[Any, Any], indent: str) -> str:
        items = (
            f"{indent}  {json.dumps(str(key))}: {lines(value, '  ') if key == 'registers' else json.dumps(value)}"
            for key, value in table.items()
        )
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"

    return lines(config, "") + "\n"


def _strip_picture(pixels: Light, config: Config) -> Light:
    order = config.get("order") or (strip.CHIPS[config["chip"]].order if config["chip"] in strip.CHIPS else "")
    colours = "RGBW"[: pixels.shape[2]]
    if sorted(order := str(order).upper()) != sorted(colours):
        raise UserError(f"--set: the capture was read as pixels of {colours} in some order, not of {order!r}")
    pixels = pixels[..., [order.index(colour) for colour in colours]]
    return pixels[..., :3] + pixels[..., 3:].sum(axis=2, keepdims=True)


def picture_of(finding: Finding, settings: Config) -> Light:
    """Return the picture as a viewer would see it on the display that the config describes. 1.0 is white."""
    if finding.picture is not None:
        return finding.picture
    if finding.pixels is not None:
        return _strip_picture(finding.pixels, config_of(finding, "", settings))
    if finding.outputs is None:
        raise UserError("the capture holds no picture")
    shape = {key: value for key, value in finding.config.items() if key in ("width", "height", "scan", "layout")}
    shape |= {"layout": "p10-single"} if finding.config.get("chip") == "hub12" else {}
    wiring_keys = ("size", "width", "height", "scan", "layout", "tiles", "rotation", "mirror", "order")
    given = {key: value for key, value in settings.items() if key in wiring_keys}
    try:
        wiring = Wiring(_cleaned(shape | {"chip": "hub75", "pins": "pico"}, given))
    except (ValueError, TypeError) as error:
        raise UserError(f"--set: {error}") from None
    scan, length, _ = finding.outputs.shape
    if (wiring.scan, wiring.length) != (scan, length):
        asked = f"{wiring.length} clocks a line at 1/{wiring.scan} scan"
        raise UserError(f"--set describes {asked}, but the capture has {length} at 1/{scan}")
    return wiring.view(finding.outputs[..., : wiring.lines])


def png_of(light: Light) -> bytes:
    file = io.BytesIO()
    dots(light).save(file, "PNG")
    return file.getvalue()
