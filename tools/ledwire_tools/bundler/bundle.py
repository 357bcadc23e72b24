"""The work of `ledwire bundle`."""

import ast
import re
import textwrap
from collections import defaultdict
from importlib.metadata import version

from ledwire_tools import build, paths
from ledwire_tools.bundler.layout import Section, arrange
from ledwire_tools.bundler.link import Linked, Linker, Module, Symbol
from ledwire_tools.bundler.trim import BOARDS_CLASS, Target, trim
from ledwire_tools.errors import UserError
from ledwire_tools.sim.wiring import board_file, board_names, library_module

_WIDTH = 120
_DEFAULT_ARCH = {"rp2": "armv6m", "esp32": "xtensawin"}  # an RP2350 runs the RP2040's code
_RUNS_ON = {"rp2": "the RP2040 and RP2350", "esp32": "the ESP32 family", "gpio": "the plain pins of any board"}
_OWN_NAMES = ("_shared", "_compile_sections")
_PACKAGE_ONLY = re.compile(r"^\s*(from|import) ledwire|__import__\(|__file__", re.MULTILINE)
_SHARED = """# Which display has which pins and hardware. Every bundle in a program must see the same lists.
_shared = sys.modules.setdefault("ledwire_bundles", {})"""


class Bundle:
    """`arch` is the CPU of its plain and compiled forms, or None if none is known."""

    def __init__(self, chip: str, port: str | None = None, board: str | None = None, arch: str | None = None) -> None:
        try:
            self.chip: str = library_module("ledwire.config.values").chip_name(chip)
            board = board and library_module("ledwire.config.values").board_name(board)
            mcu = board_file(board).MCU if board else None
        except ValueError as error:
            raise UserError(str(error)) from None
        self.port = _checked_port(port, board, mcu, arch)
        self._mcu = mcu
        self.arch = arch or (build.ARCH_OF_MCU[mcu] if mcu else _DEFAULT_ARCH.get(self.port))
        self._module, self.class_name, kind, *_ = library_module("ledwire.catalog").CHIPS[self.chip]
        self.is_panel = kind in ("scan", "spwm")
        suitable = (name for name in board_names() if self.port in ("gpio", _port(board_file(name).MCU)))
        self._boards = (board,) if board else tuple(suitable)

    def source(self, plain: bool = False) -> str:
        """`plain` is for one CPU and has no code in comments or quotes, however much RAM it takes to compile."""
        sources = dict(build.sources())
        if self.class_name == "Strip":  # the one class that serves several chips
            file = build.file_of(f"ledwire.{self._module}")
            sources[file] = re.sub(r'(?<=\bchip: str = ")[\w-]+', self.chip, sources[file])

        def link(port: str) -> Linked:
            target = Target(port, self.arch, self._boards, only_this_cpu=plain, mcu=self._mcu)
            linker = Linker(lambda name: trim(sources[build.file_of(name)], target), _OWN_NAMES)
            return linker.link(f"ledwire.{self._module}", [self.class_name])

        linked = link(self.port)
        uses_port = any(build.port_of(build.file_of(module.name)) for module, _ in linked.sections)
        if self.port != "gpio" and (not uses_port or (self.port, self.arch) == ("esp32", "rv32imc")):
            linked = link("gpio")  # the port has nothing better for this chip or CPU
        return f"{self._header(plain)}\n\n{self._join(linked, plain)}\n"

    def compiled(self, name: str) -> bytes:
        if self.arch is None:
            raise UserError("an .mpy file is for one CPU: name it with --board or --arch")
        return build.compile_mpy(self.source(plain=True), name, self.arch)

    def _join(self, linked: Linked, plain: bool) -> str:
        imports = linked.imports | {"gc": ("", "gc"), "sys": ("", "sys")}
        parts = [_SHARED]
        sections = [_section(module, text) for module, text in linked.sections]
        if any(BOARDS_CLASS in section.code for section in sections):
            parts.append(self._boards_class())
        return "\n\n\n".join([_import_lines(imports), *parts, *arrange(sections, plain)])

    def _header(self, plain: bool) -> str:
        runs_on = _RUNS_ON[self.port] + " (Arm firmware only)" * (plain and (self.arch or "").startswith("arm"))
        licence = "\n".join(f"# {line}".rstrip() for line in paths.LICENSE.read_text(encoding="utf-8").splitlines())
        return (
            f'"""ledwire {version("ledwire")}: the {self.chip} driver in one file, for {runs_on}.\n\n'
            "Made by `ledwire bundle`. It needs only MicroPython 1.23 or later: copy it to the board, and import\n"
            f"{self.class_name} from it. Each section is one module of the library; the class is in the last.\n"
            f'"""\n\n{licence}'
        )

    def _boards_class(self) -> str:
        files = {name: (paths.BOARDS / f"{name}.py").read_text(encoding="utf-8") for name in self._boards}
        classes = "\n".join(f"class {name}:\n{textwrap.indent(text, '    ')}" for name, text in files.items())
        return f'class {BOARDS_CLASS}:\n    """What `pins` can name."""\n\n{textwrap.indent(classes, "    ")}'.rstrip()


def _port(mcu: str) -> str:
    return "rp2" if mcu.startswith("rp2") else "esp32"


def _checked_port(port: str | None, board: str | None, mcu: str | None, arch: str | None) -> str:
    port = port or (mcu and _port(mcu))
    if not port:
        raise UserError("say what it is to run on, with --port or --board")
    if mcu and port not in ("gpio", _port(mcu)):
        raise UserError(f"{board} has an {mcu.upper()}, which the {port} port does not run on")
    if arch and (family := _port(mcu) if mcu else port) not in ("gpio", *build.PORTS[arch]):
        raise UserError(f"no {family} board has the CPU {arch}")
    return port


def _section(module: Module, text: str) -> Section:
    file = build.file_of(module.name)
    if found := _PACKAGE_ONLY.search(text):
        raise ValueError(f"{file}: {found[0].strip()!r} cannot work in a bundle")
    title = f"# ---- {file.removeprefix('ledwire/')} ".ljust(_WIDTH, "-")
    heading = "\n".join([title, *(f"# {line}".rstrip() for line in module.doc.splitlines())])
    text = re.sub(r"\n{4,}", "\n\n\n", re.sub(r"\n{3,}(?= )", "\n\n", text))
    return Section(heading, _share_lists(module, text), arm_only=file.endswith("_thumb.py"))


def _share_lists(module: Module, text: str) -> str:
    """An empty list at a module's top level is a register of who holds what."""
    for statement in module.kept_body():
        if isinstance(statement, ast.AnnAssign) and statement.value and ast.unparse(statement.value) == "[]":
            name = ast.unparse(statement.target)
            shared = f'= _shared.setdefault("{module.name}.{name}", [])'
            text = re.sub(rf"^(\w*{name.lstrip('_')}: .*)= \[\]", rf"\1{shared}", text, count=1, flags=re.MULTILINE)
    return text


def _import_lines(imports: dict[str, Symbol]) -> str:
    by_module: dict[str, list[str]] = defaultdict(list)
    for local, (module, name) in sorted(imports.items(), key=lambda item: item[1]):
        by_module[module].append(name if local == name else f"{name} as {local}")
    plain = [f"import {name}" for name in by_module.pop("")]
    return "\n".join(plain + [f"from {module} import {', '.join(names)}" for module, names in by_module.items()])
