"""A script on a simulated board, with a camera on its display."""

import contextlib
import dataclasses
import json
import runpy
import traceback
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from ledwire_tools.errors import UserError
from ledwire_tools.models.base import Violation
from ledwire_tools.sim import Board
from ledwire_tools.sim.devices import Bh1750
from ledwire_tools.sim.fakes.basics import format_exception
from ledwire_tools.sim.fakes.power import Reset
from ledwire_tools.sim.fakes.sockets import LOOPBACK
from ledwire_tools.sim.wiring import Config, connect
from ledwire_tools.view import reasons
from ledwire_tools.view.backlog import load_compiled_code
from ledwire_tools.view.camera import Camera, Shot
from ledwire_tools.view.displays import Displays
from ledwire_tools.view.render import UNLIT
from ledwire_tools.view.usage import Meter

CONFIG_NAME = "ledwire.json"
SAY_WHAT_IS_WIRED = f"say what is wired: give --chip or --config, or put {CONFIG_NAME} beside the script"
BUILT_IN_DEVICES = {"bh1750": Bh1750}
_BOOT_MS = 100
_NO_FILE = " (unknown location)"  # CPython's errors say this of a module that has no file.
_Result = TypeVar("_Result")


@dataclasses.dataclass(frozen=True)
class RunSettings:
    """The settings of one run. Without a `config` or an `mcu`, the script's first display decides them."""

    script: Path
    config: Config | None
    mcu: str | None
    time: datetime | None = None
    exhaustive: bool = False
    devices: tuple[str, ...] = ()  # These are names of built-in devices, or paths of files.
    listen: str = LOOPBACK
    radio: bool = False  # This is True if the board is known to have Wi-Fi.


class _OtherMcu(BaseException):
    """The script is written for a board with this microcontroller."""


def _is_fake(module: object) -> bool:
    return isinstance(module, ModuleType) and not hasattr(module, "__file__") and not module.__spec__


class Session:
    """One run of a script. `stack` owns the board and the cameras."""

    def __init__(self, settings: RunSettings, stack: contextlib.ExitStack) -> None:
        self.settings, self.config = settings, settings.config
        self.camera: Camera | None = None
        self.on_camera: list[Callable[[Camera], object]] = []
        self.filmed: list[tuple[Config, Camera]] = []  # This holds every display. `camera` is the first one's.
        self.on_filmed: list[Callable[[Config, Camera], object]] = []
        self._mismatches: list[str] = []
        # These notes are about displays on other pins. They count only until the script has made the wired display.
        self._other_pin_notes: list[str] = []
        self._wired_is_made = False  # This is True once the script has made a display on the pins of `self.config`.
        self.script_running = False  # This is True while the script itself runs.
        self._stack = stack
        try:
            self._models, wired_mcu = connect(settings.config, 0)
            self.board = Board(
                mcu=settings.mcu or wired_mcu,
                root=settings.script.parent,
                files={CONFIG_NAME: json.dumps(settings.config)} if settings.config else {},
                start_time=settings.time or datetime.now(UTC),
                quick=not settings.exhaustive,
                listen=settings.listen,
                realistic=True,
                radio=settings.radio,
            )
        except ValueError as error:
            raise UserError(str(error)) from None
        load_compiled_code()
        stack.enter_context(self.board)
        for device in settings.devices:
            self._attach(device)
        self._displays = Displays(self.board, self._display_is_made)
        self.meter = Meter(self.board, lambda: self._displays.frames)
        self._displays.on_first_frame = self.meter.restart

    @property
    def disagreements(self) -> list[str]:
        return list(dict.fromkeys(self._mismatches + ([] if self._wired_is_made else self._other_pin_notes)))

    @property
    def violations(self) -> list[Violation]:
        found = self.board.violations + [each for _, camera in self.filmed for each in camera.violations]
        return sorted(found, key=lambda violation: violation.time_ns)

    def run(
        self, end_ms: float, afterwards: Callable[[], object], on_error: Callable[[BaseException], object] | None = None
    ) -> None:
        """Run the script until this board time at most, and then `afterwards`. A reset starts both again.

        The script's exception passes through, unless `on_error` takes it.
        """
        if self._models and self.config and not self.camera:
            self._film_main_display(self.config, self._models[0])
        while True:
            try:
                try:
                    self._run_script(end_ms)
                except (Exception, KeyboardInterrupt) as error:
                    if not on_error:
                        raise
                    on_error(error)
                afterwards()
                return
            except Reset as reset:
                print(f"ledwire: the board restarts ({reset.cause})")
                self.board.run_ms(_BOOT_MS)

    def notes(self) -> list[str]:
        """Return where the script and the wiring disagree, or else why there has been nothing to see."""
        if self.disagreements or not self._displays.inspects_colours:
            return self.disagreements
        if self.camera and self.camera.best and self.camera.best.light.any():
            return reasons.why_faint(self._displays.latest)
        return [reasons.why_dark(self._displays.latest, self.script_running)]

    def describe(self, error: BaseException) -> str:
        """Format an error as the board would, but in one line if the simulator or the folder lacks a module or name."""
        text, other_mcu = format_exception(error), f"this board has an {self.board.mcu.name} (--mcu, --board)"
        if isinstance(error, ImportError) or isinstance(error, AttributeError) and _is_fake(error.obj):
            ours = [frame for frame in traceback.extract_tb(error.__traceback__) if f'"{frame.filename}"' in text]
            line = f"{Path(ours[-1].filename).name}, line {ours[-1].lineno}: " if ours else ""
            line += str(error).removesuffix(_NO_FILE)
            if isinstance(error, ModuleNotFoundError):
                nowhere = "the simulator has none, and there is no such file beside the script or in lib/"
                return f"{line}: {other_mcu if error.name in ('rp2', 'esp32') else nowhere}\n"
            lacking = isinstance(error, AttributeError) or str(error).endswith(_NO_FILE)
            return f"{line}: the simulator has none\n" if lacking else f"{line}\n"
        if (
            isinstance(error, ValueError)
            and str(error) == "invalid pin"
            and not (self.settings.mcu or self.settings.config)
        ):
            return f"{text}{other_mcu}\n"
        if isinstance(error, OSError) and not self.config and CONFIG_NAME in str(error):
            return f"{text}{SAY_WHAT_IS_WIRED}\n"
        return text

    def _attach(self, device: str) -> None:
        try:
            if device in BUILT_IN_DEVICES:
                BUILT_IN_DEVICES[device](self.board.devices)
            elif attach := runpy.run_path(device).get("attach"):
                attach(self.board)
            else:
                raise ValueError("it has no function attach(board)")
        except Exception as error:
            raise UserError(f"--device {device}: {type(error).__name__}: {error}") from None

    def _run_script(self, end_ms: float) -> None:
        self.script_running = True
        try:
            self.board.run_file(self.settings.script, limit_ms=end_ms - self.board.now_ns / 1e6)
        except Reset:
            raise
        except SystemExit:
            pass
        except Exception:
            self.script_running = False
            raise
        self.script_running = False

    def _display_is_made(self, config: Config) -> None:
        """Film a display that the script has just constructed, or compare it with the one already on its pins.

        The *wired* display is the one in `self.config`. If the user named none, the script's first display becomes it.
        """
        try:
            (model,), mcu = connect(config, 0)
        except ValueError:  # The constructor refuses it too.
            return
        if not self.config:
            if mcu and mcu != self.board.mcu.name and not self.settings.mcu:
                raise _OtherMcu(mcu)
            self.config, self._wired_is_made = config, True
            self._film_main_display(config, model)
            return
        pins = set(model.pins.values())
        sharing = [wired for wired, camera in self.filmed if pins & set(camera.model.pins.values())]
        if sharing:
            self._mismatches += reasons.disagreements(sharing[0], config)
            self._wired_is_made |= sharing[0] is self.config
        else:
            self._other_pin_notes += reasons.disagreements(self.config, config)
            self._film(config, model)

    def _film_main_display(self, config: Config, model: Any) -> None:
        camera = self.camera = self._film(config, model)
        camera.on_shot.append(self._stop_inspecting_once_lit)
        for callback in self.on_camera:
            callback(camera)

    def _film(self, config: Config, model: Any) -> Camera:
        camera = Camera(model, self.board.now_ps, self.board.levels, self.settings.exhaustive, self._displays.depth)
        self._stack.enter_context(self.board.listening(camera))
        self.filmed.append((config, camera))
        for callback in self.on_filmed:
            callback(config, camera)
        return camera

    def _stop_inspecting_once_lit(self, shot: Shot) -> None:
        self._displays.inspects_colours = self._displays.inspects_colours and shot.picture.max() <= UNLIT


def with_session(settings: RunSettings, use: Callable[[Session], _Result]) -> _Result:
    """Call `use` with a new session, and again if the script turns out to be for another microcontroller."""
    try:
        with contextlib.ExitStack() as stack:
            return use(Session(settings, stack))
    except _OtherMcu as other:
        print(f"ledwire: the script's board has an {other}, so it starts again on one")
        return with_session(dataclasses.replace(settings, mcu=str(other)), use)
