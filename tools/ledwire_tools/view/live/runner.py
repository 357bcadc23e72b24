"""Runs the script once, paced to the clock. It is a process of its own, so that it can be ended wherever it is.

It reads a pickled `Stage` and then the page's inputs, and writes what there is to show. All but the stage are lines
of JSON. It ends when its input does.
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
from ledwire_tools.view import render
from ledwire_tools.view.camera import Camera, Shot, Viewfinder
from ledwire_tools.view.current import estimate_ma
from ledwire_tools.view.progress import compiler_watch
from ledwire_tools.view.session import Session, Stage, with_session
from ledwire_tools.view.summary import broken_rules

_TICK_MS = 20
_REPORT_EVERY_S = 0.25
_MOST_DEBT_S = 0.2  # a board that has fallen further behind the clock does not hurry to catch up
_SHORTEST_PRESS_MS = 120  # as a finger's, so that a script that polls or debounces sees every click
_PATIENCE_MS = 1000  # before a dark display is explained
_DIMMEST_WHITE = 0.4  # so that a panel whose brightness is turned down looks it
_MOST_TEXT = 20_000
_FOR_EVER_MS = 1e9


class _Outbox(io.TextIOBase):
    """Stands in for standard output. Text goes out in batches, of which only the end is kept."""

    def __init__(self, pipe: TextIO) -> None:
        self._pipe, self._text, self._lock = pipe, "", threading.RLock()

    def write(self, text: str | bytes) -> int:
        with self._lock:
            self._text = self._text[-_MOST_TEXT:] + (text if isinstance(text, str) else text.decode(errors="replace"))
        return len(text)

    def send(self, **message: Any) -> None:
        with self._lock:
            if self._text:
                message, self._text = {"printed": self._text[-_MOST_TEXT:]} | message, ""
            if message:
                print(json.dumps(message), file=self._pipe, flush=True)


class _Run:
    def __init__(self, session: Session, outbox: _Outbox, inputs: queue.SimpleQueue) -> None:
        self._session, self._board, self._outbox, self._inputs = session, session.board, outbox, inputs
        self._viewfinder = Viewfinder()
        self._shot: Shot | None = None
        self._white = _DIMMEST_WHITE
        self._frame = b""
        self._phase = "running"
        self._next_input_ms = 0.0
        self._start_s = self._reported_s = time.monotonic()
        self._reported_ms = 0.0
        session.on_camera.append(lambda camera: camera.on_shot.append(self._viewfinder.add))

    @property
    def _now_ms(self) -> float:
        return self._board.now_ns / 1e6

    def go(self) -> None:
        """For ever: as at the prompt, DMA, timers and threads go on after the script."""
        self._board.after(0, self._tick)
        self._report(None)
        try:
            self._session.run(_FOR_EVER_MS, self._idle)
        except (Exception, KeyboardInterrupt) as error:
            self._fail(error)
        while True:
            try:
                self._board.run_ms(_FOR_EVER_MS)
            except Exception as error:
                self._fail(error)
            except (SystemExit, TimeUp):
                pass

    def _idle(self) -> None:
        self._phase = "ended"
        try:
            self._board.run_ms(_FOR_EVER_MS)
        finally:
            self._phase = "running"

    def _fail(self, error: BaseException) -> None:
        self._phase = "failed"
        self._outbox.send(error=self._session.describe(error)[-_MOST_TEXT:])

    def _tick(self) -> None:
        self._board.after(_TICK_MS, self._tick)
        self._take_inputs()
        self._board.flush()
        if (shot := self._viewfinder.take()) and shot is not self._shot:
            self._show(shot)
        if time.monotonic() >= self._reported_s + _REPORT_EVERY_S:
            self._report(self._session.camera)
        ahead_s = self._start_s + self._now_ms / 1000 - time.monotonic()
        self._start_s += max(-ahead_s - _MOST_DEBT_S, 0)
        time.sleep(max(ahead_s, 0))

    def _take_inputs(self) -> None:
        while self._now_ms >= self._next_input_ms and not self._inputs.empty():
            if _apply(self._board, **self._inputs.get()):
                self._next_input_ms = self._now_ms + _SHORTEST_PRESS_MS

    def _show(self, shot: Shot) -> None:
        self._shot, self._white = shot, max(self._white, shot.white)
        colours = render.led_colours(shot.light / self._white)
        if colours.tobytes() != self._frame:
            self._frame, (height, width, _) = colours.tobytes(), colours.shape
            self._outbox.send(frame={"width": width, "height": height, "rgb": base64.b64encode(self._frame).decode()})

    def _report(self, camera: Camera | None) -> None:
        session, shot, inputs = self._session, self._shot, self._board.inputs
        settled = self._now_ms > _PATIENCE_MS and self._phase != "failed"
        wired = camera.model.pins.values() if camera else ()
        passed_ms = self._now_ms - self._reported_ms
        speed = passed_ms / 1000 / (time.monotonic() - self._reported_s) if passed_ms else 1
        self._reported_s, self._reported_ms = time.monotonic(), self._now_ms
        self._outbox.send(
            status={
                "phase": self._phase,
                "wired": f"{session.config['chip'] if session.config else 'nothing'} on the {self._board.mcu.name}",
                "seconds": self._now_ms / 1000,
                "speed": speed,
                "refresh_hz": shot and shot.refresh_hz,
                "current_ma": camera and shot and session.config and estimate_ma(shot, camera.model, session.config),
                "notes": session.notes() if settled else session.disagreements,
                "rules": broken_rules(session.violations),
                "buttons": sorted(pin for pin in inputs.pins if pin not in wired),
                "sliders": sorted(inputs.adcs),
            }
        )


def _apply(board: Board, pin: int, pressed: bool | None = None, level: int = 0) -> bool:
    """A button pulls its pin against the pin's own pull. Returns whether it was one."""
    if pin not in board.mcu.gpios:
        return False
    if pressed is None:
        board.inputs.set_adc(pin, level)
    else:
        board.inputs.drive(pin, int(board.inputs.pins.get(pin) != "up") if pressed else None)
    return pressed is not None


def _tell_of_files(stage: Stage, outbox: _Outbox) -> None:
    """The server watches the files that the script reads, unless the script also writes them."""
    folder = os.path.join(stage.script.parent.resolve(), "")
    told = set()

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            kind, paths = "writes" if arguments[2] & (os.O_WRONLY | os.O_RDWR) else "reads", arguments[:1]
        elif event in ("os.rename", "os.remove"):
            kind, paths = "writes", arguments[:2]
        else:
            return
        for path in map(str, paths):
            if path.startswith(folder) and (kind, path) not in told:
                told.add((kind, path))
                outbox.send(**{kind: path})

    sys.addaudithook(audit)


def _warm_up(orders: io.BufferedReader) -> None:
    """Until there are orders, do what any run needs and would otherwise do after the file was saved."""
    waiting = threading.Thread(target=orders.peek, daemon=True)
    waiting.start()
    numba.njit(lambda: None)()
    for file in itertools.takewhile(lambda _: waiting.is_alive(), paths.LIB.rglob("*.py")):
        with contextlib.suppress(SyntaxError):  # assembler
            compile_source(file.read_bytes(), str(file))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's business
    outbox, orders = _Outbox(sys.stdout), open(sys.stdin.fileno(), "rb", closefd=False)
    inputs: queue.SimpleQueue = queue.SimpleQueue()
    sys.stdout, sys.stdin = outbox, io.StringIO()

    def listen() -> None:
        for line in orders:
            inputs.put(json.loads(line))
        os._exit(0)

    def pass_on_prints() -> None:
        """Also while the script waits for something outside the board."""
        while True:
            outbox.send(**{"waiting": text} if (text := compiling()) else {})
            time.sleep(0.1)

    if "--spare" in sys.argv:
        _warm_up(orders)
    with compiler_watch() as compiling:
        try:
            stage = pickle.load(orders)
        except EOFError:
            return
        for job in (listen, pass_on_prints):
            threading.Thread(target=job, daemon=True).start()
        _tell_of_files(stage, outbox)
        try:
            with_session(stage, lambda session: _Run(session, outbox, inputs).go())
        except UserError as error:
            outbox.send(error=f"{error}\n")
            os._exit(1)


if __name__ == "__main__":
    main()
