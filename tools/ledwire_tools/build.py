"""Compiles the library for a board's CPU."""

import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path

from ledwire_tools import paths
from ledwire_tools.errors import UserError
from ledwire_tools.linker import link

MPY_FORMAT = (6, 3)
# The ports that have such a CPU.
PORTS = {"armv6m": ("rp2",), "armv7emsp": ("rp2",), "xtensawin": ("esp32",), "rv32imc": ("rp2", "esp32")}
ARCH_OF_MCU = {
    "rp2040": "armv6m",
    "rp2350": "armv7emsp",
    "esp32": "xtensawin",
    "esp32s3": "xtensawin",
    "esp32c3": "rv32imc",
}


def library(arch: str, port: str | None = None) -> dict[str, bytes]:
    """The .mpy files for that CPU by their paths on the board. `port` tells a RISC-V RP2350 from an ESP32-C3."""
    if arch not in PORTS:
        raise UserError(f"ledwire has no build for the CPU {arch}; it has {', '.join(PORTS)}")
    texts, ports = sources(), (None, *([port] if port else PORTS[arch]))
    owners = port_files(texts)
    wanted = {name: text for name, text in texts.items() if owners.get(name) in ports and runs_on(name, arch)}
    if linked := ports == (None, "rp2"):
        wanted = link(wanted)

    def compiled_file(name: str) -> bytes:
        # Linked code has no lines to look up, and a module's name is in RAM already, unlike its file's.
        shown = name.removesuffix(".py").replace("/", ".") if linked else name
        return compile_mpy(wanted[name], shown, arch, line_numbers=not linked)

    with ThreadPoolExecutor() as pool:
        compiled = pool.map(compiled_file, wanted)
        return {f"/lib/{name.removesuffix('.py')}.mpy": data for name, data in zip(wanted, compiled, strict=True)}


def sources() -> dict[str, str]:
    """Every file of the library, by a name such as "ledwire/check.py"."""
    names = sorted(path.relative_to(paths.LIB).as_posix() for path in paths.LIB.rglob("*.py"))
    return {name: (paths.LIB / name).read_text(encoding="utf-8") for name in names}


def port_files(texts: dict[str, str]) -> dict[str, str]:
    """The port of each file that is named after one, unless portable code imports that file as it loads."""
    owners = {name: port for name in texts for port in ("rp2", "esp32") if name.startswith(f"ledwire/port/{port}_")}
    portable = [name for name in texts if name not in owners]
    for name in portable:
        for module in re.findall(r"^from (\S+) import", texts[name], re.MULTILINE):
            if owners.pop(file_of(module), None):
                portable.append(file_of(module))
    return owners


def file_of(module: str) -> str:
    return f"{module.replace('.', '/')}.py"


def runs_on(name: str, arch: str) -> bool:
    return arch.startswith("arm") or not name.endswith("_thumb.py")


class CompileError(UserError):
    """mpy-cross refused this source for this CPU."""


@lru_cache(maxsize=2048)
def compile_mpy(source: str, name: str, arch: str, line_numbers: bool = True) -> bytes:
    """`name` is what tracebacks will call the file."""
    import mpy_cross

    with tempfile.TemporaryDirectory() as scratch:
        given, made = Path(scratch, "in.py"), Path(scratch, "out.mpy")
        given.write_bytes(source.encode())
        options = [f"-march={arch}", "-O0" if line_numbers else "-O3", "-s", name, "-o", str(made)]
        compiler = mpy_cross.run(*options, str(given), stderr=subprocess.PIPE)
        complaint = compiler.communicate()[1].decode(errors="replace").replace(str(given), name)
        if compiler.returncode:
            raise CompileError(f"mpy-cross cannot compile {name} for {arch}: {' '.join(complaint.split())}")
        data = made.read_bytes()
    if data[1] != MPY_FORMAT[0] or data[2] >> 2 & 15 and data[2] & 3 != MPY_FORMAT[1]:
        raise UserError("this mpy-cross writes a newer .mpy format than ledwire's: pip install 'mpy-cross<1.30'")
    return data
