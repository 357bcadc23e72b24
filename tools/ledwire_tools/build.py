"""Compiles the library for a board's CPU."""

import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path

from ledwire_tools import paths
from ledwire_tools.errors import UserError

MPY_FORMAT = (6, 3)
# The ports that have such a CPU.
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
    """The .mpy files for that CPU by their paths on the board. `port` tells a RISC-V RP2350 from an ESP32-C3."""
    if arch not in PORTS:
        raise UserError(f"ledwire has no build for the CPU {arch}; it has {', '.join(PORTS)}")
    texts, ports = sources(), (None, *([port] if port else PORTS[arch]))
    wanted = [name for name in texts if (port_of(name) or _board_port(texts[name])) in ports and runs_on(name, arch)]
    with ThreadPoolExecutor() as pool:
        # A traceback shows the name, and the board keeps it in RAM: so it goes without the folder that all share.
        compiled = pool.map(lambda name: compile_mpy(texts[name], name.removeprefix("ledwire/"), arch), wanted)
        return {f"/lib/{name.removesuffix('.py')}.mpy": data for name, data in zip(wanted, compiled, strict=True)}


def source_paths() -> dict[str, Path]:
    """Every file of the library, by its name below /lib, such as "ledwire/check.py"."""
    found = {path.relative_to(paths.LIB).as_posix(): path for path in paths.LIB.rglob("*.py")}
    found |= {f"ledwire/boards/{path.name}": path for path in paths.BOARDS.glob("*.py")}
    return dict(sorted(found.items()))


def sources() -> dict[str, str]:
    return {name: path.read_text(encoding="utf-8") for name, path in source_paths().items()}


def port_of(name: str) -> str | None:
    """The one port that has a use for this file, if there is only one."""
    if name.startswith(("ledwire/port/rp2/", "ledwire/plan/rp2")):
        return "rp2"
    return "esp32" if name.startswith("ledwire/port/esp32/") else None


def _board_port(source: str) -> str | None:
    """If this is a board's file. Those of other ports would only fill the file system."""
    found = re.search(r'^MCU = "(rp2|esp32)', source, re.MULTILINE)
    return found[1] if found else None


def file_of(module: str) -> str:
    path = module.replace(".", "/")
    return f"{path}/__init__.py" if (paths.LIB / path).is_dir() else f"{path}.py"


def runs_on(name: str, arch: str) -> bool:
    return arch.startswith("arm") or not name.endswith("_thumb.py")


class CompileError(UserError):
    """mpy-cross refused this source for this CPU."""


@lru_cache(maxsize=2048)
def compile_mpy(source: str, name: str, arch: str) -> bytes:
    """`name` is what tracebacks will call the file."""
    import mpy_cross

    with tempfile.TemporaryDirectory() as scratch:
        given, made = Path(scratch, "in.py"), Path(scratch, "out.mpy")
        given.write_bytes(source.encode())
        options = [f"-march={arch}", "-s", name, "-o", str(made)]
        compiler = mpy_cross.run(*options, str(given), stderr=subprocess.PIPE)
        complaint = compiler.communicate()[1].decode(errors="replace").replace(str(given), name)
        if compiler.returncode:
            raise CompileError(f"mpy-cross cannot compile {name} for {arch}: {' '.join(complaint.split())}")
        data = made.read_bytes()
    if data[1] != MPY_FORMAT[0] or data[2] >> 2 & 15 and data[2] & 3 != MPY_FORMAT[1]:
        raise UserError("this mpy-cross writes a newer .mpy format than ledwire's: pip install 'mpy-cross<1.30'")
    return data
