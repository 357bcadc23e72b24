"""Tells the user how far a job is, once it has taken more than a moment."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

from rich.console import Console
from rich.live import Live

_QUIET_S = 1.5
_LINE_EVERY_S = 5  # Without a terminal to redraw a line on, a new line is printed this often.
_COMPILING = "compiling the simulator, which only the first run needs"


@contextlib.contextmanager
def compiler_watch() -> Iterator[Callable[[], str | None]]:
    """Yield a function that returns a message while numba compiles, and None at other times."""
    from numba.core import event  # numba takes a second to load, so the caller may have something to show first.

    class Watch(event.Listener):
        depth = 0

        def on_start(self, _: Any) -> None:
            self.depth += 1

        def on_end(self, _: Any) -> None:
            self.depth -= 1

    with event.install_listener("numba:compile", watch := Watch()):
        yield lambda: _COMPILING if watch.depth else None


class Progress:
    """Shows progress during a `with` block. Set `status` to a function that says how far the job is."""

    def __init__(self) -> None:
        self.status: Callable[[], str] = lambda: "starting the simulator"
        self._compiling: Callable[[], str | None] = lambda: None
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._report, daemon=True)
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> "Progress":
        self._thread.start()
        self._compiling = self._stack.enter_context(compiler_watch())
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self._thread.join()
        self._stack.close()

    def _text(self) -> str:
        return f"ledwire: {self._compiling() or self.status()} ..."

    def _report(self) -> None:
        if self._done.wait(_QUIET_S):
            return
        if sys.stderr.isatty():
            console = Console(stderr=True, markup=False, highlight=False)
            with Live(console=console, get_renderable=self._text, transient=True, redirect_stdout=sys.stdout.isatty()):
                self._done.wait()
        while not self._done.is_set():
            print(self._text(), file=sys.stderr, flush=True)
            self._done.wait(_LINE_EVERY_S)
