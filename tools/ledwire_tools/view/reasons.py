"""Says in words why a display stayed dark, and where a script and the wiring disagree."""

from typing import Any

from ledwire_tools.sim.wiring import Config, connect
from ledwire_tools.view.displays import Display

_FAINTEST = 1 / 255  # No driver loses a colour that is brighter than this share of full light.


def disagreements(wired: Config, used: Config) -> list[str]:
    """Describe how `used`, the config of the display that the script made, differs from the wiring."""
    try:
        ours, theirs = (connect(config, 0)[0][0] for config in (wired, used))
    except ValueError:  # The constructor refuses it too.
        return []
    found = []
    same_chip = wired["chip"] == used["chip"]
    if not same_chip:
        found.append(f"the script drives a {used['chip']}, but the chip that is wired is a {wired['chip']} (--chip)")
    if moved := [name for name, pin in theirs.pins.items() if ours.pins.get(name, pin) != pin]:
        option = "--pin" if "pin" in wired else "--clk, --din" if "din" in wired else "--board"
        listed = [", ".join(f"{name} on GPIO {each.pins[name]}" for name in moved[:3]) for each in (theirs, ours)]
        more = f" and {len(moved) - 3} more" if moved[3:] else ""
        found.append(f"the script uses other pins: {listed[0]}{more}; wired are {listed[1]} ({option})")
    if _size(ours) != _size(theirs):
        found.append(f"the script's display has the size {_size(theirs)}, but the wired one {_size(ours)} (--size)")
    for key, default in (("serpentine", False), ("rows", "binary")):
        if same_chip and "din" not in wired and wired.get(key, default) != used.get(key, default):
            found.append(f"the script has {key}={used.get(key, default)!r}, but the wiring has not (--set {key}=...)")
    return found


def why_dark(display: Display | None, script_running: bool) -> str:
    """Explain why a display has given no light."""
    yet = " so far (the script is still running)" if script_running else ""
    if display is None:
        return f"no display was made{yet}"
    if not display.shown:
        call = "write" if type(display.instance).__name__ == "NeoPixel" else "show"
        return f"{call}() was never called{yet or ', and only it sends the picture to the LEDs'}"
    if not display.brightest:
        return f"every picture that was shown was black{yet}"
    brightness, gamma = _dimming(display)
    if not brightness:
        return "brightness is 0"
    if (display.brightest / 255) ** (gamma if isinstance(gamma, int | float) else 2.2) * brightness < _FAINTEST:
        return (
            f"the brightest colour was {display.brightest} of 255, which is below what gamma={gamma} and"
            f" brightness={brightness:g} light; use brighter colours"
        )
    return "a picture was shown, but the run ended or the display was closed before it reached the LEDs"


def why_faint(display: Display | None) -> list[str]:
    if not (display and display.shown):
        return []
    brightness, gamma = _dimming(display)
    return [
        f"the light is too faint to see here: the brightest colour was {display.brightest} of 255, with gamma={gamma}"
        f" and brightness={brightness:g}"
    ]


def _dimming(display: Display) -> tuple[float, float | str]:
    return getattr(display.instance, "brightness", 1), display.config.get("gamma", display.usual_gamma)


def _size(model: Any) -> str:
    height, width, _ = model.take_light().shape
    return f"{width}x{height}" if height > 1 else str(width)
