"""Runs the script once, paced to the clock. It is a process of its own, so that it can be ended wherever it is.

It reads a pickled `RunSettings` with the sliders' levels, and then the page's inputs as lines of JSON. It writes what
the page is to show as lines of JSON. It ends when its input does.
"""

import base64
import contextlib
import io
import itertools
import json
import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import Any, TextIO

import numba

from ledwire_tools import paths
from ledwire_tools.errors import UserError
from ledwire_tools.sim import Board, TimeUp
from ledwire_tools.sim.compiler import compile_source
from ledwire_tools.sim.fakes.inputs import FULL_SCALE
from ledwire_tools.sim.fakes.power import Reset
from ledwire_tools.sim.wiring import Config
from ledwire_tools.view import render
from ledwire_tools.view.camera import Camera, Shot, Viewfinder
from ledwire_tools.view.current import estimate_ma
from ledwire_tools.view.live.files import FileWatch
from ledwire_tools.view.progress import compiler_watch
from ledwire_tools.view.session import Session, with_session
from ledwire_tools.view.summary import broken_rules
from ledwire_tools.view.usage import Usage

_TICK_MS = 20
_REPORT_EVERY_S = 0.25
_USAGE_EVERY_MS = 1000
_MAX_LAG_S = 0.2  # A board that has fallen further behind the clock than this does not hurry to catch up.
# A press lasts as long as a finger's, so that a script that polls or debounces sees every click.
_SHORTEST_PRESS_MS = 120
_EXPLAIN_AFTER_MS = 1000  # A dark display is explained after this long.
_DIMMEST_WHITE = 0.4  # With this floor, a panel whose brightness is turned down looks dim.
_MAX_TEXT = 20_000
_FOR_EVER_MS = 1e9


class _Outbox(io.TextIOBase):
    """Stands in for standard output. Text goes out in batches, of which only the end is kept."""

    def __init__(self, pipe: TextIO) -> None:
        self._pipe, self._text, self._lock = pipe, "", threading.RLock()

    def write(self, text: str | bytes) -> int:
        with self._lock:
            self._text = self._text[-_MAX_TEXT:] + (text if isinstance(text, str) else text.decode(errors="replace"))
        return len(text)

    def send(self, **message: Any) -> None:
        with self._lock:
            if self._text:
                message, self._text = {"printed": self._text[-_MAX_TEXT:]} | message, ""
            if message:
                print(json.dumps(message), file=self._pipe, flush=True)


class _View:
    """What the page shows of one display."""

    def __init__(self, config: Config, camera: Camera) -> None:
        self.config, self.model = config, camera.model
        self.shot: Shot | None = None
        self.frame: dict[str, Any] | None = None
        self._whole: Shot | None = None  # This is the latest shot that covers whole refreshes.
        self._before: Shot | None = None
        self._white = _DIMMEST_WHITE
        self._viewfinder = Viewfinder()
        camera.on_shot.append(self._add)

    def update(self) -> bool:
        """Return whether the frame has changed."""
        if not (shot := self._viewfinder.take()) or shot is self.shot:
            return False
        self.shot, self._white = shot, max(self._white, shot.white)
        colours = render.led_colours(shot.light / self._white)
        before, (height, width, _) = self.frame, colours.shape
        self.frame = {"width": width, "height": height, "rgb": base64.b64encode(colours.tobytes()).decode()}
        return self.frame != before

    def current_ma(self, settled: bool) -> float | None:
        """Return the current, or None while it would be wrong because an exposure still holds only some rows."""
        shot = self._whole or (self.shot if settled else None)
        return estimate_ma(shot, self.model, self.config) if shot else None

    def _add(self, shot: Shot) -> None:
        self._viewfinder.add(shot)
        if shot.refresh_hz is None or not shot.light.any():
            self._whole = shot
        elif not shot.refresh_hz:
            self._whole = None
        elif self._before and self._before.refresh_hz and shot.lit_share is not None:
            self._whole = shot
        self._before = shot


class _Run:
    def __init__(self, session: Session, outbox: _Outbox, inputs: queue.SimpleQueue, files: FileWatch) -> None:
        self._session, self._board, self._outbox, self._inputs = session, session.board, outbox, inputs
        self._files = files
        self._views: list[_View] = []
        self._failed = self._ended = False
        self._usage: Usage | None = None
        self._next_input_ms = self._reported_ms = self._measured_ms = 0.0
        self._start_s = self._reported_s = time.monotonic()
        session.on_filmed.append(lambda config, camera: self._views.append(_View(config, camera)))
        self._board.on_missing.append(files.missing)

    @property
    def _now_ms(self) -> float:
        return self._board.now_ns / 1e6

    def run(self) -> None:
        """Run the script, and then idle for ever. As at the prompt, DMA, timers and threads run on."""
        self._board.after(0, self._tick)
        self._take_inputs()
        self._report()
        self._session.run(_FOR_EVER_MS, self._idle, self._fail)

    def _idle(self) -> None:
        """Let time pass until a reset."""
        self._ended = True
        try:
            while True:
                try:
                    self._board.run_ms(_FOR_EVER_MS)
                except Exception as error:
                    self._fail(error)
                except Reset:
                    raise
                except (SystemExit, TimeUp):
                    pass
        finally:
            self._failed = self._ended = False

    def _fail(self, error: BaseException) -> None:
        self._failed = True
        self._outbox.send(error=self._session.describe(error)[-_MAX_TEXT:])

    def _tick(self) -> None:
        self._board.after(_TICK_MS, self._tick)
        self._take_inputs()
        self._board.flush()
        self._files.check(self._board.files.being_written())
        if any([view.update() for view in self._views]):
            self._outbox.send(frames=[view.frame for view in self._views if view.frame])
        if self._now_ms >= self._measured_ms + _USAGE_EVERY_MS:
            self._usage, self._measured_ms = self._session.meter.read(), self._now_ms
            self._session.meter.restart()
        if time.monotonic() >= self._reported_s + _REPORT_EVERY_S:
            self._report()
        ahead_s = self._start_s + self._now_ms / 1000 - time.monotonic()
        self._start_s += max(-ahead_s - _MAX_LAG_S, 0)
        time.sleep(max(ahead_s, 0))

    def _take_inputs(self) -> None:
        while self._now_ms >= self._next_input_ms and not self._inputs.empty():
            if _apply(self._board, **self._inputs.get()):
                self._next_input_ms = self._now_ms + _SHORTEST_PRESS_MS

    def _report(self) -> None:
        session, inputs, views = self._session, self._board.inputs, self._views
        settled = self._now_ms > _EXPLAIN_AFTER_MS
        wired = {pin for view in views for pin in view.model.pins.values()}
        currents = [view.current_ma(settled) for view in views]
        chips = " and ".join(view.config["chip"] for view in views) or (session.config or {}).get("chip", "nothing")
        sliders = [{"key": pin, "label": f"ADC, GPIO {pin}", "max": FULL_SCALE} for pin in sorted(inputs.adcs)]
        sensors = self._board.devices.sliders
        sliders += [{"key": label, "label": label, "max": each.maximum} for label, each in sensors.items()]
        passed_ms = self._now_ms - self._reported_ms
        speed = passed_ms / 1000 / (time.monotonic() - self._reported_s) if passed_ms else 1
        self._reported_s, self._reported_ms = time.monotonic(), self._now_ms
        self._outbox.send(
            status={
                "phase": "failed" if self._failed else "ended" if self._ended else "running",
                "wired": f"{chips} on the {self._board.mcu.name}",
                "seconds": self._now_ms / 1000,
                "speed": speed,
                "refresh_hz": views[0].shot.refresh_hz if views and views[0].shot else None,
                "current_ma": sum(filter(None, currents)) if views and None not in currents else None,
                "usage": self._usage and self._usage._asdict(),
                "notes": session.notes() if settled and not self._failed else session.disagreements,
                "rules": broken_rules(session.violations),
                "buttons": sorted(pin for pin in inputs.pins if pin not in wired),
                "sliders": sliders,
                "readings": {label: each.value for label, each in sensors.items()},
            }
        )


def _apply(board: Board, pin: int | str, pressed: bool | None = None, level: int = 0) -> bool:
    """Apply an input of the page, and tell whether it was a button.

    A button pulls its pin against the pin's own pull. A `pin` that is text names a sensor's slider.
    """
    if isinstance(pin, str):
        if slider := board.devices.sliders.get(pin):
            slider.value = min(level, slider.maximum)
        return False
    if pin not in board.mcu.gpios:
        return False
    if pressed is None:
        board.inputs.set_adc(pin, min(level, FULL_SCALE))
    else:
        board.inputs.drive(pin, int(board.inputs.pins.get(pin) != "up") if pressed else None)
    return pressed is not None


def _warm_up(requests: io.BufferedReader) -> None:
    """Load numba and compile the library until `requests` has input, so that the next run starts sooner."""
    waiting = threading.Thread(target=requests.peek, daemon=True)
    waiting.start()
    numba.njit(lambda: None)()
    for file in itertools.takewhile(lambda _: waiting.is_alive(), paths.LIB.rglob("*.py")):
        with contextlib.suppress(SyntaxError):  # The simulator cannot compile the kernels in assembler.
            compile_source(file.read_bytes(), str(file), True)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server handles Ctrl-C.
    outbox, requests = _Outbox(sys.stdout), open(sys.stdin.fileno(), "rb", closefd=False)
    inputs: queue.SimpleQueue = queue.SimpleQueue()
    sys.stdout, sys.stdin = outbox, io.StringIO()

    def listen() -> None:
        for line in requests:
            inputs.put(json.loads(line))
        os._exit(0)

    def pass_on_prints() -> None:
        """Send what the script prints, even while it waits for something outside the board."""
        while True:
            outbox.send(**{"waiting": text} if (text := compiling()) else {})
            time.sleep(0.1)

    if "--spare" in sys.argv:
        _warm_up(requests)
    with compiler_watch() as compiling:
        try:
            settings, levels = pickle.load(requests)
        except EOFError:
            return
        for pin, level in levels.items():
            inputs.put({"pin": pin, "level": level})
        for job in (listen, pass_on_prints):
            threading.Thread(target=job, daemon=True).start()
        files = FileWatch(settings.script.parent, outbox.send)
        try:
            with_session(settings, lambda session: _Run(session, outbox, inputs, files).run())
        except UserError as error:
            outbox.send(error=f"{error}\n")
            os._exit(1)


if __name__ == "__main__":
    main()
