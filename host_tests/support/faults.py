"""Raises an exception at a chosen line of the board's library, as Ctrl-C or a full heap would."""

import sys
from contextlib import contextmanager

from ledwire_tools import paths


@contextmanager
def _tracing(on_line):
    def trace(frame, event, _arg):
        name = frame.f_code.co_filename
        # Nothing interrupts a kernel or `call_locked` on the board, and an import is the firmware's affair.
        whole = name.endswith("_viper.py") or frame.f_code.co_name in ("call_locked", "<module>")
        if whole or not name.startswith(str(paths.LIB)):
            return None
        if event == "line":
            on_line((name, frame.f_lineno))
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(before)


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
