"""The compiled library, package.json, the manifest and the wheel."""

import ast
import json
import os
import pkgutil
import subprocess
import sys
import zipfile
from types import SimpleNamespace

import pytest
from hatchling.builders.wheel import WheelBuilder
from ledwire_tools import build, commands, paths
from ledwire_tools.cli import main
from ledwire_tools.deploy import uf2
from ledwire_tools.deploy.archive import library_files
from ledwire_tools.deploy.catalog import generated_files
from ledwire_tools.deploy.guard import compiled_guard
from ledwire_tools.deploy.mip import package_files
from ledwire_tools.deploy.rehearsal import rehearse
from ledwire_tools.deploy.setup import main_file
from ledwire_tools.errors import UserError
from ledwire_tools.sim import Board
from mpremote.mip import do_mip
from mpremote.transport import Transport, TransportExecError
from support.seeing import lit, shows
from support.wire import PANEL

PICO_W_BLOCKS = 212
ROOT = paths.LIB.parent
SOURCES = {path.relative_to(paths.LIB).as_posix() for path in paths.LIB.rglob("*.py")}
BOARDS = {f"ledwire/boards/{path.name}" for path in paths.BOARDS.glob("*.py")}
# The simulator runs these viper kernels where a Pico W runs their twins in assembler.
TWINS = [f"ledwire/kernel/{name}_viper.py" for name in ("slice", "strip")]


@pytest.mark.parametrize("arch", ["armv6m", "armv7emsp", "xtensawin", "rv32imc"])
def test_everything_compiles(arch):
    for folder in (paths.LIB, paths.BOARDS, paths.FIRMWARE):
        for path in folder.rglob("*.py"):
            if arch.startswith("arm") or not path.name.endswith("_thumb.py"):
                name = path.relative_to(folder).as_posix()
                assert build.compile_mpy(path.read_text(encoding="utf-8"), name, arch).startswith(b"M\x06")


def test_a_compile_error_names_the_file_and_the_line():
    with pytest.raises(UserError, match='"bad.py", line 2'):
        build.compile_mpy("pass\ndef f(:", "bad.py", "armv6m")


def test_a_build_leaves_out_other_ports():
    def has(word, *target):
        return any(word.encode() in data for data in build.library(*target).values())

    assert has("add_program", "armv6m") and not has("free_unit", "armv6m")
    assert has("free_unit", "xtensawin") and not has("add_program", "xtensawin")
    assert has("add_program", "rv32imc", "rp2") and not has("add_program", "rv32imc", "esp32")


def test_package_json_is_in_step_with_the_library():
    assert {name: (ROOT / name).read_text() for name in package_files()} == package_files(), "run 'make package'"
    urls = json.loads(package_files()["package.json"])["urls"]
    assert {target for target, _ in urls} == SOURCES | BOARDS
    assert all(source == (f"lib/{target}" if target in SOURCES else target[8:]) for target, source in urls)


def test_the_catalog_is_in_step_with_the_chips():
    for name, text in (generated_files() | {build.INIT: build.sources()[build.INIT]}).items():
        assert (paths.LIB / name).read_text() == text, "run 'make package'"


def sources_in(parts):
    urls = [url for part in parts.split() for url in json.loads(package_files()[f"mip/{part}.json"])["urls"]]
    return {f"/lib/{target}": (ROOT / "mip" / source).read_bytes() for target, source in urls}


@pytest.mark.parametrize(
    "parts", ["panels strips", "panels spwm", "panels draw", "spwm draw", "strips draw fx network"]
)
def test_the_sets_of_mip_packages_that_the_manual_names_fit_a_pico_w(parts):
    assert len(uf2._file_system(sources_in(parts), PICO_W_BLOCKS)) * 4096 <= PICO_W_BLOCKS * 4096 - 40_000


def test_the_installed_library_leaves_a_pico_w_400_kb_and_a_minimal_one_takes_120():
    config = {"chip": "dp3365s", "width": 128, "height": 64, "pins": "pico_w"}
    rehearsal = rehearse(config, "rp2040")
    beside = rehearsal.cache | {"/main.py": main_file(), "/ledwire_guard.mpy": compiled_guard()}
    whole, minimal, empty = (
        4096 * len(uf2._file_system(files, PICO_W_BLOCKS))
        for files in (library_files("armv6m") | beside, library_files("armv6m", only=rehearsal.modules) | beside, {})
    )
    assert PICO_W_BLOCKS * 4096 - whole >= 400_000 and minimal - empty <= 120_000


def mip_install(board, *packages):
    class Simulated(Transport):
        def exec(self, command, data_consumer=None):
            try:
                return board.exec(command)
            except FileNotFoundError:
                raise TransportExecError(1, "OSError: [Errno 2] ENOENT") from None

        def eval(self, expression):
            return ast.literal_eval(self.exec(f"print(repr({expression}))"))

    options = {"index": None, "target": None, "mpy": None}
    state = SimpleNamespace(transport=Simulated(), did_action=bool, ensure_raw_repl=bool)
    do_mip(state, SimpleNamespace(command=["install"], packages=[str(ROOT / each) for each in packages], **options))


def test_mip_installs_a_library_that_runs(tmp_path):
    with Board(PANEL, lib=None, root=tmp_path) as board:
        mip_install(board, "package.json")
        board.exec(f"from ledwire.app.repl import *\nchange(**{PANEL})")
        assert shows(board, board.globals["display"])


@pytest.mark.parametrize(
    ("config", "parts", "use"),
    [
        (PANEL, "panels draw", "text('é')"),
        (PANEL, "panels diagnosis", "import ledwire.app.finder, ledwire.selftest"),
        (PANEL | {"chip": "dp3365s"}, "spwm network", "import ledwire.app.player, ledwire.app.sacn"),
        ({"chip": "ws2812b", "pin": 2, "size": "4x4", "dither": True}, "strips", "display.canvas.fill(1)"),
        (
            {"chip": "c8620", "clk": 2, "din": 3},
            "strips draw fx",
            "from ledwire import fx\nfx.Effect(display, 'fire', palette=['red', 'blue']).draw()",
        ),
    ],
)
def test_mip_installs_parts_of_the_library_that_run(tmp_path, config, parts, use):
    with Board(
        config, lib=None, root=tmp_path, files={f"/lib/{name}": build.sources()[name] for name in TWINS}
    ) as board:
        mip_install(board, *(f"mip/{part}.json" for part in parts.split()))
        board.exec(f"from ledwire.app.repl import *\nchange(**{config})\n{use}\ncard()")
        assert lit(board).any() and not board.violations


@pytest.mark.parametrize("part", ["panels", "spwm"])
def test_the_finder_tries_the_chips_of_the_mip_package_that_is_there(part):
    files = sources_in(f"{part} diagnosis") | {f"/lib/{TWINS[0]}": build.sources()[TWINS[0]]}
    with Board(lib=None, files=files, quick=True) as board:
        asked = []
        board.module("builtins").input = lambda question: asked.append(question) or "no"
        printed = board.exec("from ledwire.app.finder import find\nfind('pico', '16x8')")
    assert "left out: no module named" in printed.lower() and "Nothing fits" in printed
    assert ["hub75" in "".join(asked), "dp3365s" in "".join(asked)] == [part == "panels", part == "spwm"]


@pytest.mark.parametrize("arm", [True, False])
def test_the_manifest_lists_the_library(monkeypatch, arm):
    frozen, known = set(), build.source_paths()

    def package(name, files, base_path):
        for file in files:
            assert (paths.FIRMWARE / base_path / name / file).read_bytes() == known[f"{name}/{file}"].read_bytes()
        frozen.update(f"{name}/{file}" for file in files)

    monkeypatch.chdir(paths.FIRMWARE)
    scope = {"options": SimpleNamespace(defaults=dict, arm=arm), "metadata": dict, "package": package}
    exec((paths.FIRMWARE / "manifest.py").read_text(), scope)
    assert frozen == {name for name in SOURCES | BOARDS if arm or "_thumb" not in name}


def test_the_wheel_works_away_from_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        names = archive.namelist()
    assert {f"ledwire_tools/payload/lib/{name}" for name in SOURCES} <= set(names)
    assert SOURCES | {"ledwire/py.typed"} <= set(names), "for editors"
    assert not [name for name in names if "__pycache__" in name or "host_tests" in name]
    script = (
        "from ledwire_tools import cli, paths\n"
        "from ledwire_tools.deploy.setup import main_file\n"
        "assert main_file() and cli.main('bundle c8620 --board pico --mpy'.split()) == 0\n"
        "print(paths.LIB)"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
    assert printed.splitlines()[-1].startswith(str(tmp_path.resolve())) and (tmp_path / "ledwire_c8620.mpy").is_file()


@pytest.mark.parametrize("command", [found.name for found in pkgutil.iter_modules(commands.__path__)])
def test_every_command_has_help_and_fails_in_one_line(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert sys.modules[f"{commands.__name__}.{command}"].__doc__.splitlines()[0] in capsys.readouterr().out
    with pytest.raises(SystemExit, match="2"):
        main([command, "--nonsense"])
    assert len(capsys.readouterr().err.splitlines()) == 1
