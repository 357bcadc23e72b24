"""Lays the compiled library out for a board: one zip file of modules, and the few files that must stand beside it.

firmware/ledwire_archive.py reads the zip file on the board, and describes its index.
"""

import ast
import io
import zipfile
from collections.abc import Collection, Mapping

from ledwire_tools import build, paths

HOME = "/lib/ledwire"
ARCHIVE = f"{HOME}/modules.zip"
ENTRY = f"{HOME}/__init__.mpy"
READER = f"{HOME}/archive.mpy"

_MOUNT = "from ledwire.archive import MOUNT_POINT as __path__; "
_LINE_BYTES = 128
_NO_CODE = -1
_HEADER_BYTES = 30  # of a zip member, before its name


def library_files(arch: str, port: str | None = None, only: Collection[str] | None = None) -> dict[str, bytes]:
    """Return the library's files for that CPU by their paths on the board.

    `only` names the source files to keep, such as "ledwire/check.py". To import another is then an error that says so.
    """
    compiled = build.library(arch, port)
    if only is not None and arch.startswith("arm"):  # it runs the Thumb kernels, and not their twins
        only = [name for name in only if not name.endswith("_viper.py") or name.replace("_viper", "_thumb") not in only]
    kept = compiled.keys() if only is None else {build.installed_path(name) for name in only}
    modules = {path.removeprefix(HOME).removesuffix(".mpy"): compiled[path] for path in compiled if path in kept}
    del modules["/__init__"]
    bare = ["/", "/boards"] + [
        name.removeprefix("ledwire").removesuffix("/__init__.py")
        for name, source in build.sources().items()
        if name.endswith("/__init__.py") and len(ast.parse(source).body) == 1
    ]
    reader = (paths.FIRMWARE / "ledwire_archive.py").read_text(encoding="utf-8")
    return {
        ARCHIVE: _archive(modules, bare),
        READER: build.compile_module(reader, "ledwire.archive", arch),
        ENTRY: build.compile_module(_MOUNT + build.sources()[build.INIT], "ledwire", arch),
    }


def _archive(modules: Mapping[str, bytes], bare: Collection[str]) -> bytes:
    """Return the zip file. `modules` has names such as "/port/rp2/scan".

    `bare` names the packages that have no code of their own.
    """
    members = {name: data for name, data in modules.items() if name.removesuffix("/__init__") not in bare}

    def index(positions: Mapping[str, int]) -> bytes:
        entries = dict.fromkeys(bare, _NO_CODE)
        for name in members:
            sign = -1 if name.endswith("/__init__") else 1
            entries[name.removesuffix("/__init__")] = sign * positions.get(name, 0)
        return _index(entries)

    # The index has the same length whatever its numbers, so a first pass tells where each module will lie.
    _, positions = _zip(index({}), members)
    return _zip(index(positions), members)[0]


def _index(entries: Mapping[str, int]) -> bytes:
    """Return the index with the fewest lines that hold the entries."""
    for count in range(1, 1 + 0xFFFF // _LINE_BYTES):
        lines = [""] * count
        for name, position in entries.items():
            lines[sum(name.encode()) % count] += f" {name}={position:07}"
        if max(map(len, lines)) < _LINE_BYTES:
            return "".join(f"{line:{_LINE_BYTES - 1}}\n" for line in lines).encode()
    raise ValueError("too many modules have names with the same sum of bytes: rename one")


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
