"""Lays the compiled library out for a board: one zip file of modules, and the few files that must stand beside it.

firmware/ledwire_archive.py reads the zip file on the board, and describes its index.
"""

import io
import zipfile
from collections.abc import Collection, Mapping

from ledwire_tools import build, paths

HOME = "/lib/ledwire"
ARCHIVE = f"{HOME}/modules.zip"
ENTRY = f"{HOME}/__init__.mpy"
READER = f"{HOME}/archive.mpy"
BOARDS = f"{HOME}/boards"

# This shares the first line of `__init__`, so that tracebacks keep their line numbers.
_MOUNT = "from ledwire.archive import mount as _mount; __path__ = _mount(); "
_INDEX_LINES = 16
_LEFT_OUT, _PACKAGE = 0, 1
_HEADER_BYTES = 30  # of a zip member, before its name


def library_files(arch: str, port: str | None = None, only: Collection[str] | None = None) -> dict[str, bytes]:
    """Return the library's files for that CPU by their paths on the board.

    `only` names the source files to keep, such as "ledwire/check.py". To import another is then an error that says so.
    """
    compiled = build.library(arch, port)
    kept = compiled.keys() if only is None else {build.installed_path(name) for name in only}
    files = {path: data for path, data in compiled.items() if path.startswith(f"{BOARDS}/") and path in kept}
    modules = {
        path.removeprefix(HOME).removesuffix(".mpy"): data if path in kept else None
        for path, data in compiled.items()
        if path != ENTRY and not path.startswith(f"{BOARDS}/")
    }
    reader = (paths.FIRMWARE / "ledwire_archive.py").read_text(encoding="utf-8")
    return files | {
        ARCHIVE: _archive(modules),
        READER: build.compile_mpy(reader, "archive.py", arch),
        ENTRY: build.compile_mpy(_MOUNT + build.sources()[build.INIT], "__init__.py", arch),
    }


def _archive(modules: Mapping[str, bytes | None]) -> bytes:
    """Return the zip file. `modules` has names such as "/port/rp2/scan", and None for a module that is left out."""
    numbers = dict.fromkeys(modules, _LEFT_OUT)
    numbers |= {name.removesuffix("/__init__"): _PACKAGE for name in modules if name.endswith("/__init__")}
    members = {name: data for name, data in modules.items() if data is not None}
    # The index has the same length whatever its numbers, so a first pass tells where each module will lie.
    _, positions = _zip(_index(numbers), members)
    return _zip(_index(numbers | positions), members)[0]


def _index(numbers: Mapping[str, int]) -> bytes:
    lines = [""] * _INDEX_LINES
    for name, number in numbers.items():
        lines[sum(name.encode()) % _INDEX_LINES] += f" {name}={number:07}"
    length = max(map(len, lines))
    return "".join(f"{line:{length}}\n" for line in lines).encode()


def _zip(index: bytes, members: Mapping[str, bytes]) -> tuple[bytes, dict[str, int]]:
    """Return a zip file, and where each member's content starts. Equal members give equal bytes on every PC."""
    stream, positions = io.BytesIO(), {}
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(_member("index"), index)
        for name, data in members.items():
            archive.writestr(member := _member(f"{name[1:]}.mpy"), data)
            positions[name] = member.header_offset + _HEADER_BYTES + len(member.filename)
    return stream.getvalue(), positions


def _member(name: str) -> zipfile.ZipInfo:
    member = zipfile.ZipInfo(name)  # it is dated 1980, and not compressed
    member.create_system = 0  # the default depends on the PC
    return member
