"""Compiles the library for a board's CPU."""

import hashlib
import io
import re
import subprocess
import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ledwire_tools import paths
from ledwire_tools.errors import UserError

MPY_FORMAT = (6, 3)
INIT = "ledwire/__init__.py"
_BUILD_LINE = re.compile(r'^BUILD = "\w*"', re.MULTILINE)
_USES_NO_PLAN = ("ledwire/app/", "ledwire/draw/", "ledwire/fx/", "ledwire/picture_file.py", "ledwire/boards/")
_MPY_HEADER_BYTES = 4
_LOADED_FOR_A_WHILE = tuple(f"ledwire.{name}" for name in "app check config control draw fx light plan start".split())
_REPLACEABLE = "array|binascii|io|json|machine|os|struct|time"
# The ports that run on each CPU.
PORTS = {"armv6m": ("rp2",), "armv7emsp": ("rp2",), "xtensawin": ("esp32",), "rv32imc": ("rp2", "esp32")}
ARCH_OF_MCU = {
    "rp2040": "armv6m",
    "rp2350": "armv7emsp",
    "esp32": "xtensawin",
    "esp32s2": "xtensawin",
    "esp32s3": "xtensawin",
    "esp32c3": "rv32imc",
    "esp32c6": "rv32imc",
}


def library(arch: str, port: str | None = None) -> dict[str, bytes]:
    """Return each module's .mpy for that CPU by its `installed_path`. `port` tells a RISC-V RP2350 from an ESP32-C3."""
    if arch not in PORTS:
        raise UserError(f"ledwire has no build for the CPU {arch}; it has {', '.join(PORTS)}")
    texts, ports = sources(), (None, *([port] if port else PORTS[arch]))
    wanted = [name for name in texts if port_of_file(name, texts[name]) in ports and runs_on(name, arch)]
    with ThreadPoolExecutor() as pool:
        compiled = pool.map(lambda name: compile_module(texts[name], module_of(name), arch), wanted)
        return dict(zip(map(installed_path, wanted), compiled, strict=True))


def compile_module(source: str, module: str, arch: str) -> bytes:
    """Compile one of the library's modules. Tracebacks call it by the module's name, which the board has in RAM anyway.

    Those that every display keeps loaded go without line numbers.
    """
    source, lines = tuned(source), module.startswith(_LOADED_FOR_A_WHILE)
    compiled = compile_mpy(source, module, arch, lines)
    if read_mpy(compiled).points_past_its_tables:
        compiled = compile_mpy(source + "\nlen(b'a constant')\n", module, arch, lines)
    return compiled


class Mpy(NamedTuple):
    """The parts of an .mpy file."""

    names: frozenset[bytes]  # those that it interns
    name_count: int  # with those that the firmware has already
    constants: int
    code: bytes  # all that follows the names

    @property
    def points_past_its_tables(self) -> bool:
        """Tell whether the loaded module would keep the next object in the heap alive, with all that this refers to.

        A module points at its table of constants, which follows that of its names, at two bytes a name. If it has no
        constants, and the names end with a heap block of 16 bytes, the collector takes that for a reference.
        """
        return not self.constants and (self.name_count + 1) // 2 % 4 == 0


def read_mpy(data: bytes) -> Mpy:
    stream = io.BytesIO(data[_MPY_HEADER_BYTES:])

    def number() -> int:
        value = 0
        while (byte := stream.read(1)[0]) & 0x80:
            value = value + (byte & 0x7F) << 7
        return value + byte

    count, constants, names = number(), number(), set()
    for _ in range(count):
        length, built_in = divmod(number(), 2)
        if not built_in:
            names.add(stream.read(length + 1)[:-1])
    return Mpy(frozenset(names), count, constants, stream.read())


def tuned(source: str) -> str:
    """Return `source` with the same meaning, in words that a board loads sooner.

    The compiler needs no import for `const`, and keeps no global for a private constant. The firmware finds its own
    modules at once under their other names, such as `utime`, where it would first search the file system for 3 ms.
    """
    source = source.replace("from micropython import const\n", "\n").replace("TYPE_CHECKING", "_TYPE_CHECKING")
    source = re.sub(rf"^from ({_REPLACEABLE}) import", r"from u\1 import", source, flags=re.MULTILINE)
    return re.sub(rf"^import ({_REPLACEABLE})$", r"import u\1 as \1", source, flags=re.MULTILINE)


def installed_path(name: str) -> str:
    """Return the path that a source such as "ledwire/check.py" would have on a board as a compiled file of its own."""
    return f"/lib/{name.removesuffix('.py')}.mpy"


def source_paths() -> dict[str, Path]:
    """Return every module of the library by its name below /lib, such as "ledwire/check.py"."""
    found = {path.relative_to(paths.LIB).as_posix(): path for path in paths.LIB.rglob("*.py")}
    found |= {f"ledwire/boards/{path.name}": path for path in paths.BOARDS.glob("*.py")}
    return dict(sorted(found.items()))


def sources() -> dict[str, str]:
    """Return the text of each of `source_paths`. `BUILD` is true in it, even if `make package` has not been run."""
    texts = {name: path.read_text(encoding="utf-8") for name, path in source_paths().items()}
    texts[INIT] = _BUILD_LINE.sub(f'BUILD = "{build_digest(texts)}"', texts[INIT])
    return texts


def build_digest(texts: Mapping[str, str]) -> str:
    """Return `ledwire.BUILD` for these sources. It is in every stored plan's key, so other code plans afresh."""
    digest = hashlib.sha256()
    for name in sorted(texts):
        if not name.startswith(_USES_NO_PLAN):
            digest.update(f"{name}\0{_BUILD_LINE.sub('', texts[name])}\0".encode())
    return digest.hexdigest()[:8]


def port_of(name: str) -> str | None:
    """Return the one port that has a use for this file, if there is only one."""
    found = re.match(r"ledwire/(?:port|plan|start|control|app)/(rp2|esp32)", name)
    return found[1] if found and name != "ledwire/plan/esp32_clock.py" else None


def port_of_file(name: str, source: str) -> str | None:
    """Return the port as `port_of` does, but also for a board's file."""
    found = re.search(r'^MCU = "(rp2|esp32)', source, re.MULTILINE)
    return found[1] if found else port_of(name)


def file_of(module: str) -> str:
    """Return the name in `source_paths` of a module such as "ledwire.check"."""
    path = module.replace(".", "/")
    return f"{path}/__init__.py" if (paths.LIB / path).is_dir() else f"{path}.py"


def module_of(name: str) -> str:
    """Return the module of a source such as "ledwire/check.py"."""
    return name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def runs_on(name: str, arch: str) -> bool:
    """Tell whether that CPU can run this file. Only Arm runs the Thumb kernels."""
    return arch.startswith("arm") or not name.endswith("_thumb.py")


class CompileError(UserError):
    """mpy-cross refused this source for this CPU."""


@lru_cache(maxsize=2048)
def compile_mpy(source: str, name: str, arch: str, lines: bool = True) -> bytes:
    """Return `source` as an .mpy file for that CPU. `name` is what tracebacks will call the file.

    Without `lines` they name only the function, which saves a tenth of the RAM that the code takes.
    """
    import mpy_cross

    with tempfile.TemporaryDirectory() as scratch:
        given, made = Path(scratch, "in.py"), Path(scratch, "out.mpy")
        given.write_bytes(source.encode())
        options = [f"-march={arch}", "-s", name, "-o", str(made), "-O0" if lines else "-O3"]
        compiler = mpy_cross.run(*options, str(given), stderr=subprocess.PIPE)
        complaint = compiler.communicate()[1].decode(errors="replace").replace(str(given), name)
        if compiler.returncode:
            raise CompileError(f"mpy-cross cannot compile {name} for {arch}: {' '.join(complaint.split())}")
        data = made.read_bytes()
    if data[1] != MPY_FORMAT[0] or data[2] >> 2 & 15 and data[2] & 3 != MPY_FORMAT[1]:
        raise UserError("this mpy-cross writes a newer .mpy format than ledwire's: pip install 'mpy-cross<1.30'")
    return data
