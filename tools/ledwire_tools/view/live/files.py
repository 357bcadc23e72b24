"""Tells the server which files the script depends on, and tells the script's own writes from an editor's."""

import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any


def stamp(path: Path | str) -> tuple[int, int] | None:
    """Return what changes when a file is saved, or None if it is missing."""
    try:
        found = os.stat(path)
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size


class FileWatch:
    """Watches the files that the script writes, in step with it. The server watches those that it only reads."""

    def __init__(self, folder: Path, send: Callable[..., None]) -> None:
        self._folder, self._send = os.path.join(folder.resolve(), ""), send
        self._reported: set[tuple[str, str]] = set()
        self._stamps: dict[str, object] = {}  # These are the stamps with which the script left its files.
        self._touched: set[str] = set()  # The script has written these since the last check.
        sys.addaudithook(self._audit)

    def missing(self, paths: Iterable[Path]) -> None:
        """Report the paths at which a missing module was looked for."""
        for path in paths:
            self._report_once("missing", str(path))

    def check(self, being_written: set[str]) -> None:
        """Report the files that someone else has saved. Call it while the script stands still."""
        for path in {*self._stamps, *self._touched}:
            before, self._stamps[path] = self._stamps.get(path), stamp(path)
            if path not in self._touched and before != self._stamps[path]:
                self._send(saved=path)
        self._touched &= being_written

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            kind, paths = "writes" if arguments[2] & (os.O_WRONLY | os.O_RDWR) else "reads", arguments[:1]
        elif event in ("os.rename", "os.remove"):
            kind, paths = "writes", arguments[:2]
        else:
            return
        for path in map(str, paths):
            if kind == "writes" and path.startswith(self._folder):
                self._touched.add(path)
            self._report_once(kind, path)

    def _report_once(self, kind: str, path: str) -> None:
        if path.startswith(self._folder) and (kind, path) not in self._reported:
            self._reported.add((kind, path))
            self._send(**{kind: path})
