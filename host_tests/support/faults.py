"""Raises an exception at a chosen line of the board's library, as Ctrl-C or a full heap would."""

import linecache
import sys
from contextlib import contextmanager

from ledwire_tools import paths

_NO_CODE = ("try:", "with Unloading(self):")


@contextmanager
def _tracing(on_line):
    def trace(frame, event, _arg):
        name = frame.f_code.co_filename
        # Nothing interrupts a kernel or `call_locked` on the board, and an import is the firmware's affair.
        whole = name.endswith("_viper.py") or frame.f_code.co_name in ("call_locked", "<module>")
        if whole or not name.startswith(str(paths.LIB)):
            return None
        # Nor does anything come between a `try:` and its block, or after the last line of a `with` block.
        if event == "line" and linecache.getline(name, frame.f_lineno).strip() not in _NO_CODE:
            on_line((name, frame.f_lineno))
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(before)


def first_held(lines):
    """Return the place in a constructor's `lines` from which it may hold something."""
    source = (paths.LIB / "ledwire/start/pins.py").read_text().partition("def start_display")[0]
    return next(n for n, (path, line) in enumerate(lines) if path.endswith("pins.py") and line > source.count("\n"))


def lines_run(action):
    """Each line of the library that `action` reaches."""
    seen = {}
    with _tracing(seen.setdefault):
        action()
    return list(seen)


def fail_at(line, error, action):
    """Run `action`, raising `error` when it first reaches `line`. Returns whether the error came out."""

    def check(reached):
        if reached == line:
            raise error

    try:
        with _tracing(check):
            action()
    except error:
        return True
    return False
