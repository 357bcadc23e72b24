"""Writes a file that a command has made."""

from pathlib import Path

from ledwire_tools.errors import UserError


def write_output(path: Path, data: bytes, force: bool) -> None:
    """Write `data` to `path`. An existing file may hold the user's edits, so it is replaced only with `force`."""
    if not path.parent.is_dir():
        raise UserError(f"cannot write {path}: the folder {path.parent} does not exist")
    if path.exists() and not force and path.read_bytes() != data:
        raise UserError(f"{path} exists: give --force to replace it, or another name with -o")
    path.write_bytes(data)
