"""Models of the LED driver chips. They know the datasheets and the pins, and nothing of the drivers."""

from importlib import import_module
from typing import Any

from .base import Light, Model, Violation

__all__ = ["CHIPS", "Light", "Model", "Violation", "from_config"]

_FAMILIES = {
    ("plain", "Hub75"): ("hub75",),
    ("plain", "Fm6126a"): ("fm6126a", "icn2038s", "fm6127"),
    ("plain", "C8135qp"): ("c8135qp",),
    ("hub12", "Hub12"): ("hub12",),
    ("hub12", "Hub08"): ("hub08",),
    ("dp3246b", "Dp3246b"): ("dp3246b",),
    ("dp3365s", "Dp3365s"): ("dp3365s", "dp3264s", "dp3265s", "dp3364s"),
    ("fm6373", "Fm6373"): ("fm6373", "sm16380sh", "icnd1065l", "icnd2055"),
    ("icn2053", "Icn2053"): ("icn2053", "icnd2153", "fm6353"),
    ("icn2053", "Fm6363"): ("fm6363",),
    ("sm16380sc", "Sm16380sc"): ("sm16380sc",),
    ("strip", "Strip"): (
        *("rz18", "rz18-fast", "ws2811", "ws2812", "ws2812b", "ws2813", "ws2814", "ws2815"),
        *("sk6812", "sk6812-rgbw", "sm16703", "ucs1903", "ucs1903b", "ucs2904"),
    ),
    ("c8620", "C8620"): ("c8620",),
}
_WITHOUT_A_DRIVER = {
    ("plain", "Mbi5124"): ("mbi5124",),
}
CHIPS = {chip: family for family, chips in _FAMILIES.items() for chip in chips}
"""CHIPS maps each chip that a config can name to its model's module and class."""
_MODELS = CHIPS | {chip: family for family, chips in _WITHOUT_A_DRIVER.items() for chip in chips}


def from_config(config: dict[str, Any], seed: int = 0) -> Model:
    """Return a model of the display that a cleaned config describes, just powered up.

    `seed` picks the random state of its registers and memories.
    """
    chip = config.get("chip")
    if chip not in _MODELS:
        raise ValueError(f"chip={chip!r} has no model; allowed: {', '.join(_MODELS)}")
    module, name = _MODELS[chip]
    given = {key: value for key, value in config.items() if value is not None}
    model = getattr(import_module(f"{__name__}.{module}"), name)
    if module in ("plain", "dp3246b") and len(given["pins"]["rgb"]) in (12, 18):
        return import_module(f"{__name__}.chains").Chains(model, given, seed)
    return model(given, seed)
