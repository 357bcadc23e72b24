"""What a display draws, worked out from its light."""

from typing import Any

from ledwire_tools.sim.wiring import Config
from ledwire_tools.view.camera import Shot

_USUAL_LED_MA = 20
_DARK_PIXEL_MA = 1  # A strip's pixel draws this while it is dark.


def estimate_ma(shot: Shot, model: Any, config: Config) -> float:
    """Return the mean current of the LEDs. A panel's driver chips are not included."""
    led_ma = config.get("led_ma") or getattr(model, "full_ma", _USUAL_LED_MA)
    if "pin" in config:
        pixels = model.pixels
        return float(led_ma * pixels.sum() / 255 + _DARK_PIXEL_MA * pixels[..., 0].size)
    if "din" in config:
        return float(led_ma * shot.light[..., 0].sum() / len(shot.light))
    if (known_ma := config.get("led_ma") or model.current_ma) and shot.lit_share and model.full_scale:
        led_ma = known_ma * shot.lit_share / model.full_scale  # The light already includes the present gain.
    return float(led_ma * shot.light.sum() / model.wiring.scan)
