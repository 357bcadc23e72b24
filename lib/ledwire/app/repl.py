"""Short commands for the REPL. They work on the global `display` of `__main__`, which `start` sets."""

import gc
import os
import sys

from micropython import const

from ledwire.memory import reserve

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledwire.app.canvas import Display
    from ledwire.config import Config
    from ledwire.draw.colours import Colour
    from ledwire.draw.lettering import Font
    from ledwire.fx.palettes import Colours
    from ledwire.hints import Pins

_HELP = """display              the display: draw on it, then display.show()
card()               show the test card
fill("orange")       one colour all over; also "#ff8000" or (255, 128, 0)
text("Hi")           show text; also colour="red", font="large"
scroll("Hello")      scroll text; also colour, font, speed=30, times=1
effect("plasma")     run an effect; also seconds, speed, palette. effect() lists them
rainbow(), sparkle(), bounce()   effects; also seconds=5, and colour for the last two
brightness(0.3)      set the brightness, from 0 to 1
play()               play the picture that 'ledwire send --save' stored
ddp()                show what xLights, LedFx or WLED send; connect to Wi-Fi first
status()             chip, refresh, registers and RAM
self_test()          measure what the pins do, and print a report to pass on
change(rows="ab")    restart the display with other settings; None takes one away
find()               find the settings of an unlabelled panel
save()               write the settings and the brightness to /ledwire.json
start()              open /ledwire.json afresh
Ctrl-C stops any of them."""
_CONFIG = "/ledwire.json"
_KEPT_BY_FINDER = ("brightness", "max_ma", "led_ma", "clock_hz", "backend", "gamma", "white_balance")

_main: "Any" = __import__("__main__")
_opened: "Any" = None  # the display that `_settings` describes
_settings: "Config" = {}
_may_reset = False  # whether a reset frees RAM, and `boot` will run after it. retry.py explains


def helpers() -> None:
    """List these commands."""
    print(_HELP)


def boot() -> None:
    """Start the display and show the stored picture, or else the test card. A failure is printed, and not raised."""
    global _may_reset
    _main.display = None
    reserve(8000)  # This leaves room for the helpers that load their code later.
    try:
        if sys.platform == "esp32" and _has_retries():
            from ledwire.app.retry import open_next

            open_next(_switch)
        _may_reset = sys.platform == "esp32"
        if not _opened:
            start()
    except Exception as error:
        print("ledwire: no display:", _reason(error))
        print('Mend it and call start(), or call find(), or change(chip="hub75", size="64x32", pins="pico").')
        return
    print("ledwire: display is a %dx%d %s; type helpers()" % (_opened.width, _opened.height, _settings["chip"]))
    if "ledwire.pic" in os.listdir("/"):
        print("Playing /ledwire.pic; Ctrl-C stops.")
        try:
            return play()
        except Exception as error:
            print("ledwire:", _reason(error))
    card()


def start() -> None:
    """Open the display that /ledwire.json describes as the global `display`, in place of the present one."""
    _switch(_CONFIG)


def change(**options: object) -> None:
    """Restart the display with these options changed. None takes an option away."""
    settings = _current() if _opened else {}
    if "chip" in options:
        # An option that only the old chip has would make the new one fail. Another kind of display, which names its
        # pins by another key, also means other things by `rows`, `order` or `width`.
        known = _keys_for(options["chip"])
        if any(key in settings and key not in known for key in ("pins", "pin", "din")):
            known = [key for key in known if key in ("brightness", "max_ma", "gamma")]
        settings = {key: settings[key] for key in settings if key in known}
    if "size" in options:
        settings.update(width=None, height=None, length=None, pixel_map=None)
    if options.get("pixel_map"):
        settings.update(width=None, height=None, serpentine=None)
    settings.update(options)
    _switch(settings)
    card()


def save() -> None:
    """Write the display's options and its brightness to /ledwire.json."""
    from ledwire import config

    if _display() is not _opened:
        raise ValueError("this display was not made by start(), change() or find(): use ledwire.config.save()")
    config.save(_current(), _CONFIG)
    print("Saved", _CONFIG)


def find(pins: "Pins | None" = None, size: object = None, **known: "Any") -> None:
    """Find the options of an unlabelled panel by asking what it shows.

    Give whatever you know, such as `pins="pico"`, `size="64x32"` or `chip="dp3246b"`.
    """
    from ledwire.app import finder

    before = _current() if _opened else {}
    if "pins" in before:
        known = dict({key: before[key] for key in _KEPT_BY_FINDER if key in before}, **known)
    _close()
    found = None
    try:
        found = finder.find(pins or before.get("pins"), size, **known)
    finally:
        if found or before:
            _switch(found or before)
            card()


def card() -> None:
    """Show the test card."""
    from ledwire.app.card import show_card

    show_card(_display())


def brightness(value: "float | None" = None) -> "float | None":
    """Set the brightness, from 0 to 1. Without a value, return it."""
    display = _display()
    if value is None:
        return display.brightness
    display.brightness = value
    if not hasattr(display, "depth"):  # Strips and the C8620 apply the brightness only as they send a frame.
        display.show()
    return None


def status() -> None:
    """Print the chip, the refresh rate, the registers and the free RAM."""
    from ledwire.app.status import print_status

    print_status(_display(), _settings["chip"] if _display() is _opened else None)


def self_test() -> None:
    """Measure what the pins do, and print a report to pass on."""
    from ledwire import selftest

    selftest.self_test(_display(), _current() if _display() is _opened else None)


def fill(colour: "Colour | None" = None, *, color: "Colour | None" = None) -> None:
    """Fill the display with a colour such as "orange", "#ff8000" or (255, 128, 0). Without one, clear it."""
    _effects().fill(_display(), colour, color=color)


def text(
    text: object, colour: "Colour | None" = None, font: "Font | str | None" = None, *, color: "Colour | None" = None
) -> None:
    """Clear the display and show `text`, wrapped and centred."""
    _effects().text(_display(), text, colour, font, color=color)


def scroll(
    text: object, colour: "Colour | None" = None, speed: float = 30, times: "int | None" = None, *,
    font: "Font | str | None" = None, color: "Colour | None" = None,
) -> None:  # fmt: skip
    """Scroll `text` at `speed` pixels a second, `times` times or until Ctrl-C."""
    _effects().scroll(_display(), text, colour, speed, times, font=font, color=color)


def effect(
    name: "str | None" = None, seconds: "float | None" = None, speed: float = 1, palette: "Colours | None" = None
) -> None:
    """Run an effect for `seconds`, or until Ctrl-C. A `speed` of 1 is its usual pace. Without a name, list them."""
    _effects().effect(_display(), name, seconds, speed, palette)


def rainbow(seconds: "float | None" = None) -> None:
    """Show a rainbow for `seconds`, or until Ctrl-C."""
    _effects().rainbow(_display(), seconds)


def sparkle(seconds: "float | None" = None, colour: "Colour | None" = None, *, color: "Colour | None" = None) -> None:
    """Show sparkles for `seconds`, or until Ctrl-C."""
    _effects().sparkle(_display(), seconds, colour, color=color)


def bounce(seconds: "float | None" = None, colour: "Colour | None" = None, *, color: "Colour | None" = None) -> None:
    """Show a bouncing square for `seconds`, or until Ctrl-C."""
    _effects().bounce(_display(), seconds, colour, color=color)


def play(path: str = "/ledwire.pic") -> None:
    """Play the picture that `ledwire send --save` has stored."""
    from ledwire.app import player

    player.play(_display(), path)


def ddp(**options: "Any") -> None:
    """Show what arrives by DDP, until Ctrl-C. The options are those of `ledwire.app.ddp.Receiver`."""
    from ledwire.app.canvas import keep_frame

    try:
        from ledwire.app.ddp import Receiver
    except ImportError:
        raise OSError("DDP needs a board with a network, and this firmware has no sockets")
    display = _display()
    with Receiver(display, **options) as receiver:
        print("Waiting for DDP; Ctrl-C stops.")
        try:
            receiver.run()
        finally:
            print("%d frames shown; packets dropped: %s" % (receiver.frames, receiver.dropped))
            if receiver.frame.shown:
                keep_frame(display, *receiver.frame.latest())


def _keys_for(chip: object) -> "list[str]":
    from ledwire.start import Unloading

    with Unloading():
        from ledwire.config import chip_name, keys_of

        return keys_of(chip_name(chip))


def _effects() -> "Any":
    from ledwire.app import effects

    return effects


def _display() -> "Display":
    display = getattr(_main, "display", None)
    if display is None:
        raise OSError("there is no display: call start(), change() or find()")
    return display


def _current() -> "Config":
    """Return the open display's config, with its present brightness."""
    settings = dict(_settings)
    if _opened.brightness != settings.get("brightness", 1):
        settings["brightness"] = _opened.brightness
    return settings


def _close() -> None:
    """Close the open display and free its memory, because two displays may not fit in RAM."""
    global _opened
    if _opened is not None:
        _opened.deinit()
    _opened = _main.display = None
    gc.collect()


def _switch(source: "str | Config") -> None:
    """Open the display that a config or a config file describes. If that fails, reopen the present one and raise.

    The plan is stored only for a file.
    """
    global _opened, _settings
    from ledwire.start.launch import open_display, read_config

    try:
        settings, driver = read_config(source)
    except MemoryError:  # The config reader does not fit beside the display, so it gets a second try below.
        settings = driver = None  # type: ignore[assignment]
    before = _opened and _current()
    # A display that the user made by calling its class is not closed here. It runs until the new one takes its pins.
    own_display = None if _opened else getattr(_main, "display", None)
    _close()
    try:
        if not driver:
            settings, driver = read_config(source)
        _opened = open_display(settings, driver, store=isinstance(source, str))
    except Exception as error:
        _main.display = own_display
        fresh = [settings] if settings and isinstance(error, MemoryError) else []  # These may fit after a reset.
        if before:
            try:
                _opened = _main.display = open_display(*read_config(before), store=False)
                _settings = before
                card()
            except MemoryError:
                fresh.append(before)
        if fresh and _may_reset and not _opened and not own_display:
            from ledwire.app.retry import reset_and_try

            print("ledwire:", _reason(error))
            reset_and_try(fresh)
        raise
    _main.display, _settings = _opened, settings


def _has_retries() -> bool:
    """Tell whether retry.py has left a config to try, without loading that module."""
    return ".ledwire" in os.listdir("/") and any(name[:-1] == "retry" for name in os.listdir("/.ledwire"))


def _reason(error: Exception) -> str:
    return str(error.args[-1]) if error.args else type(error).__name__
