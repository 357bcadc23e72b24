"""Reads the files of logic analysers. The format is told by the contents, not by the name."""

from pathlib import Path

from ledwire_tools.decode.capture import Capture
from ledwire_tools.decode.formats import kingst, sigrok, table, vcd
from ledwire_tools.decode.formats.common import FORMATS, MAX_BYTES, Progress, TextFile
from ledwire_tools.errors import UserError


def read_capture(path: Path, rate_hz: float | None = None, progress: Progress = lambda done: None) -> Capture:
    """Read a capture file. `rate_hz` is for one that does not state it, and `progress` is told the share read."""
    if not path.is_file():
        raise UserError(f"{path} is not a file" if path.exists() else f"{path} does not exist")
    try:
        return _read(path, rate_hz, progress)
    except UserError as error:
        raise UserError(f"{path}: {error}") from None


def _read(path: Path, rate_hz: float | None, progress: Progress) -> Capture:
    size = path.stat().st_size
    if not size:
        raise UserError("it is empty")
    if size > MAX_BYTES:
        raise UserError(f"it has {size / 1e9:.1f} GB, and the limit is {MAX_BYTES / 1e9:g}; capture a shorter time")
    with path.open("rb") as file:
        head = file.read(4096)
        file.seek(0)
        if head.startswith(b"PK"):
            return sigrok.read(file, rate_hz, progress)
        if head.startswith(b"<?xml") and b"<settings" in head:
            return kingst.read(file, size, progress)
        text = TextFile(file, size, progress)
        if "\0" in text.head:
            raise UserError(f"it is no capture; {FORMATS}")
        return vcd.read(text) if vcd.is_vcd(text.head) else table.read(text, rate_hz)
