"""Watches the displays that a script makes, through their constructors' arguments and public attributes."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ledwire_tools.sim import Board
from ledwire_tools.sim.fakes.framebuf import RGB565
from ledwire_tools.sim.fakes.machine import Pin, pin_number
from ledwire_tools.sim.memory import byte_view
from ledwire_tools.sim.wiring import Config, library_module, load_config, with_map_read

_SHOWING = ("show", "show_rgb888", "show_frame", "write")
_NEOPIXEL_RESET_US = 80


@dataclass
class Display:
    config: Config
    instance: Any
    usual_gamma: float
    shown: bool = False
    brightest: int = 0  # This is the highest colour value that was shown, from 0 to 255.


class Displays:
    """Wraps the displays' constructors and `show` methods. `on_new` gets each config before its constructor runs."""

    def __init__(self, board: Board, on_new: Callable[[Config], object]) -> None:
        self.latest: Display | None = None
        self.frames = 0  # The first display has been shown this often.
        self.on_first_frame: Callable[[], object] = lambda: None
        self.inspects_colours = True  # While this is True, the colours of each frame are inspected, which takes time.
        self._board, self._on_new = board, on_new
        self._constructing = self._showing = False
        self._counted: Config | None = None  # This is the config of the display whose frames are counted.
        self._counted_id = 0
        # The key is the class's name.
        self._chips = {entry[1]: chip for chip, entry in library_module("ledwire.catalog").CHIPS.items()}
        board.on_import.append(self._imported)

    def depth(self) -> int | None:
        return getattr(self.latest and self.latest.instance, "depth", None)

    def _imported(self, name: str, module: Any) -> None:
        if name != "neopixel" and not name.startswith("ledwire"):
            return
        for each in vars(module).values():
            is_display = isinstance(each, type) and each.__name__ in (*self._chips, "NeoPixel")
            if is_display and not hasattr(vars(each).get("__init__"), "__wrapped__"):
                each.__init__ = self._watch_constructor(each)
                for method in _SHOWING:
                    if hasattr(each, method) and not hasattr(getattr(each, method), "__wrapped__"):
                        setattr(each, method, self._watch_showing(getattr(each, method)))

    def _watch_constructor(self, cls: Any) -> Callable[..., None]:
        constructor = cls.__init__

        @functools.wraps(constructor)
        def construct(display: Any, *arguments: Any, **options: Any) -> None:
            if self._constructing:  # One display is built on another.
                return constructor(display, *arguments, **options)
            if config := self._config(cls.__name__, constructor, arguments, options):
                self._on_new(config)
                self.latest = Display(config, display, 1 if cls.__name__ == "NeoPixel" else 2.2)
                if self._counted is None or _outputs(self._counted) == _outputs(config):
                    self._counted, self._counted_id = config, id(display)
            self._constructing = True
            try:
                constructor(display, *arguments, **options)
            finally:
                self._constructing = False

        return construct

    def _watch_showing(self, method: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(method)
        def show(display: Any, *arguments: Any, **options: Any) -> Any:
            nested, self._showing = self._showing, True
            try:
                result = method(display, *arguments, **options)
            finally:
                self._showing = nested
            if id(display) == self._counted_id and not (nested or self._constructing):
                self.frames += 1
                if self.frames == 1:
                    self.on_first_frame()
            if self.inspects_colours and self.latest and self.latest.instance is display:
                self.latest.shown = True
                self.latest.brightest = max(self.latest.brightest, _brightest(display, *arguments, *options.values()))
            return result

        return show

    def _config(self, name: str, constructor: Any, arguments: Any, options: dict[str, Any]) -> Config | None:
        """Return the config that these arguments give, or None if they are wrong. The constructor then says so."""
        parameters = inspect.signature(constructor).parameters
        given = self._plain(dict(zip(list(parameters)[1:], arguments, strict=False)) | options)
        try:
            if name == "NeoPixel":
                return load_config(_neopixel_config(**given))
            chip = parameters["chip"].default if "chip" in parameters else self._chips[name]
            return with_map_read(load_config({"chip": chip} | given), self._board.root)
        except (TypeError, ValueError):
            return None

    def _plain(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._plain(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [self._plain(each) for each in value]
        return pin_number(self._board.mcu, value) if isinstance(value, Pin) else value


def _outputs(config: Config) -> list[Any]:
    return [config.get(key) for key in ("pin", "pins", "din")]


def _neopixel_config(pin: int, n: int, bpp: int = 3, timing: Any = 1, **others: Any) -> Config:
    config: Config = {"chip": "sk6812-rgbw" if bpp == 4 else "ws2812b", "pin": pin, "length": n}
    if isinstance(timing, int) and (bpp == 4 or not timing):
        timing = [400, 850, 800, 450] if timing else [800, 1700, 1600, 900]
    return config if isinstance(timing, int) else config | {"timing": [*timing, _NEOPIXEL_RESET_US]}


def _brightest(display: Any, data: Any = None, format: str = "rgb888") -> int:
    """Return the highest colour value of a picture. The arguments are those of the method that showed it."""
    if data is None:
        data = getattr(display, "buffer", getattr(display, "buf", None))
        format = "rgb565" if getattr(display, "mode", None) == RGB565 else format
    if data is None:
        return max(max(display[led]) for led in range(len(display)))
    values = np.frombuffer(byte_view(data), np.uint8)
    if format.startswith("rgb565"):
        pixels = values.view(">u2" if format.endswith("be") else "<u2")
        values = np.concatenate([pixels >> 8 & 0xF8, pixels >> 3 & 0xFC, pixels << 3 & 0xF8])
    return int((values.reshape(-1, 4)[:, :3] if format == "xrgb8888" else values).max(initial=0))
