"""`ledwire install`, against a simulated board in place of mpremote's transport."""

import contextlib
import dataclasses
import json
import shutil
import socket
import zipfile
from types import SimpleNamespace

import pytest
from ledwire_tools import build, device, paths
from ledwire_tools.cli import main
from ledwire_tools.deploy.archive import library_files
from ledwire_tools.deploy.rehearsal import rehearse
from ledwire_tools.deploy.setup import config_file
from ledwire_tools.errors import UserError
from ledwire_tools.sim import Board
from serial.tools import list_ports
from support.seeing import shows
from support.wire import PANEL, PANEL_ARGS, files_in, plugged_in

STRIP_ARGS = "--chip ws2812b --pin GP2 --size 8".split()
BESIDE_LIBRARY = {"/main.py", "/ledwire.json", "/lib/ledwire/installed.txt", "/boot.py", "/ledwire_guard.mpy"}


@pytest.fixture
def plug(tmp_path, monkeypatch):
    with contextlib.ExitStack() as stack:
        yield lambda *wiring, **more: stack.enter_context(plugged_in(monkeypatch, tmp_path, *wiring, **more))


def installed(root):
    """Return the files without the stored plans."""
    return {path: data for path, data in files_in(root).items() if not path.startswith("/.ledwire/")}


def put(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def test_a_bare_board_ends_up_showing_the_card(plug, tmp_path):
    wire = plug(PANEL | {"rows": "ab"})
    assert main(["install", *PANEL_ARGS, "--set", "rows=AB"]) == 0
    assert shows(wire.board, wire.board.globals["display"]) and not wire.board.violations
    files = installed(tmp_path)
    assert json.loads(files.pop("/ledwire.json")) == PANEL | {"version": 1, "rows": "ab"}
    assert files.pop("/main.py") == (paths.FIRMWARE / "main.py").read_bytes()
    del files["/lib/ledwire/installed.txt"], files["/boot.py"], files["/ledwire_guard.mpy"]
    assert files == library_files("armv6m")


@pytest.mark.parametrize(
    ("line", "config", "mcu"),
    [
        ("--chip WS2812B --pin 2,4 --size 8", {"chip": "ws2812b", "pin": [2, 4], "length": 8}, "esp32"),
        ("--chip rz18 --pin 2 --size 4x2", {"chip": "rz18", "pin": 2, "width": 4, "height": 2}, "esp32c3"),
        ("--board pico2 --chip c8620 --clk 2 --din 3", {"chip": "c8620", "clk": 2, "din": 3}, "rp2350"),
    ],
)
def test_other_chips_and_cpus(plug, tmp_path, line, config, mcu):
    wire = plug(config, mcu)
    assert main(["install", *line.split()]) == 0
    files = installed(tmp_path)
    assert json.loads(files["/ledwire.json"]) == config | {"version": 1}
    assert library_files(build.ARCH_OF_MCU[mcu], wire.identity.platform).items() <= files.items()
    assert wire.board.expose(5).any()


def test_only_ledwires_stale_files_go(plug, tmp_path, capsys):
    plug()
    mine = {"lib/ledwire/boards/mine.py": "MCU", "lib/other.py": "", "notes.txt": "x", "main.py": "print(1)"}
    put(tmp_path, mine | {"lib/ledwire/strip.py": "", "lib/ledwire/gone.mpy": ""})
    put(tmp_path, {"lib/ledwire/installed.txt": "gone.mpy\n../other.py\n"})
    assert main(["install", *STRIP_ARGS]) == 0
    assert "kept your /main.py" in capsys.readouterr().out
    files = installed(tmp_path)
    assert not {"/lib/ledwire/strip.py", "/lib/ledwire/gone.mpy"} & files.keys()
    assert all(files[f"/{name}"] == text.encode() for name, text in mine.items())


def test_an_install_over_one_of_separate_modules_removes_those(plug, tmp_path):
    plug()
    listed = ("port/players.mpy", "setup/strip.mpy", "boards/pico.mpy", "__init__.mpy")
    put(tmp_path, {f"lib/ledwire/{name}": "" for name in (*listed, "boards/mine.py")})
    put(tmp_path, {"lib/ledwire/installed.txt": "\n".join(listed)})
    assert main(["install", *STRIP_ARGS]) == 0
    assert installed(tmp_path).keys() - {*BESIDE_LIBRARY, *library_files("armv6m")} == {"/lib/ledwire/boards/mine.py"}
    assert not (tmp_path / "lib/ledwire/setup").exists()


def test_the_board_starts_without_planning(plug, tmp_path):
    wire = plug(PANEL)
    wire.board.module("ledwire").BUILD = build.build_digest(build.sources())
    assert main(["install", *PANEL_ARGS]) == 0
    wire.board.exec("display.deinit()")
    wire.board.soft_reset()
    imported = []
    wire.board.on_import.append(lambda name, _: imported.append(name))
    wire.board.module("ledwire").BUILD = build.build_digest(build.sources())
    wire.board.run_file(tmp_path / "main.py")
    assert shows(wire.board, wire.board.globals["display"])
    assert not [name for name in imported if name.startswith(("ledwire.plan", "ledwire.config"))]


@pytest.mark.parametrize(
    ("config", "mcu", "use"),
    [
        (PANEL, "rp2040", "display.gain = 5; display.detect_open_leds(); display.palette"),
        (PANEL | {"chip": "dp3365s", "pins": "trinity", "max_ma": 500}, "esp32", "display.knee = 3"),
        ({"chip": "ws2812b", "pin": 2, "length": 8}, "rp2040", "display.canvas; display[0]; display.hsv(0)"),
        ({"chip": "ws2812b", "pin": 2, "length": 8}, "esp32s3", "display[0:2]"),
        ({"chip": "ws2812b", "pin": [2, 3], "size": "2x2", "tiles": "2x1", "dither": True}, "rp2040", "display[3, 1]"),
        ({"chip": "c8620", "clk": 2, "din": 3}, "esp32c3", "display.current_ma = 9"),
    ],
)
def test_a_minimal_library_has_all_that_its_display_can_call_for(config, mcu, use):
    rehearsal, sources = rehearse(config, mcu), build.sources()
    assert len(rehearsal.modules) < len(sources) / 3
    files = {f"/lib/{name}": sources[name] for name in rehearsal.modules} | rehearsal.cache
    with Board(config, mcu, lib=None, files=files | {"/ledwire.json": config_file(config)}, quick=True) as board:
        board.exec((paths.FIRMWARE / "main.py").read_text())
        board.exec(f"{use}\ndisplay.brightness = 0.5\ndisplay.sleep()\ndisplay.wake()")
        board.exec("display.show_rgb888(b'\\xff' * 3 * display.width * display.height)")
        if config["chip"] != "c8620":
            board.exec("display.show_frame(b'\\xff' * 2 * display.width * display.height, 'rgb565')")
        assert board.expose(40).any()


def test_no_row_is_lit_while_an_update_is_copied(plug, tmp_path):
    wire = plug({"chip": "hub75", "width": 32, "height": 16, "pins": "trinity"}, "esp32", quick=True)
    assert main(["install", "--board", "trinity", "--chip", "hub75", "--size", "32x16"]) == 0
    wire.board.run_ms(10.3)
    wire.board.soft_reset()  # as connecting does
    shutil.copy(paths.FIRMWARE / "ledwire_guard.py", tmp_path)  # the simulator cannot load the .mpy
    wire.board.run_file(tmp_path / "boot.py")
    (tmp_path / "lib/ledwire/modules.zip").write_bytes(b"an older release")
    brightest = []

    def watch(source):
        if "_F.write(" in source and not brightest:
            wire.board.run_ms(25)
            brightest.append(wire.board.expose(5).max())
        return source

    wire.garble = watch
    assert main(["install"]) == 0
    assert brightest == [0] and "row-lit-too-long" not in {each.rule for each in wire.board.violations}


def test_a_failed_install_leaves_the_display_before_it_lit(plug, tmp_path, capsys):
    wire = plug(PANEL)
    assert main(["install", *PANEL_ARGS]) == 0
    wire.board.soft_reset()  # as connecting does
    assert main(["install", *PANEL_ARGS, "--set", "depth=40", "--replace-config"]) == 1
    assert "depth=40" in capsys.readouterr().err and shows(wire.board, wire.board.globals["display"])


def test_the_users_files_are_replaced_only_when_asked_and_then_kept(plug, tmp_path, monkeypatch, capsys):
    plug()
    put(tmp_path, {"main.py": "mine", "main.py.bak": "older", "ledwire.json": "{my config"})
    before = files_in(tmp_path)
    assert main(["install", *STRIP_ARGS]) == 1
    assert "--replace-config" in capsys.readouterr().err and files_in(tmp_path) == before

    monkeypatch.setattr("sys.stdin", SimpleNamespace(isatty=lambda: True))
    monkeypatch.setattr("builtins.input", lambda question: "y" if "json" in question else "")
    assert main(["install", *STRIP_ARGS]) == 0
    assert (tmp_path / "ledwire.json.bak").read_text() == "{my config" and (tmp_path / "main.py").read_text() == "mine"
    assert main(["install", "--replace-main"]) == 0
    assert [(tmp_path / name).read_text() for name in ("main.py.bak", "main.py.bak1")] == ["older", "mine"]

    put(tmp_path / "newer", {"main.py": "# a later ledwire's"})
    for name in ("ledwire_guard.py", "ledwire_archive.py"):
        shutil.copy(paths.FIRMWARE / name, tmp_path / "newer")
    monkeypatch.setattr(paths, "FIRMWARE", tmp_path / "newer")
    assert main(["install"]) == 0
    assert (tmp_path / "main.py").read_text() == "# a later ledwire's" and not (tmp_path / "main.py.bak2").exists()


def test_an_interrupted_install_can_be_run_again(plug, tmp_path, capsys):
    wire = plug()
    library = library_files("armv6m")
    for calls in range(3, 400, 9):
        wire.calls_left = calls
        status = main(["install", *STRIP_ARGS])
        files = installed(tmp_path)
        assert all(files[path] == library[path] for path in files.keys() & library.keys())
        if status != 130:
            break
    assert status == 0 and calls > 20
    assert files.keys() - library.keys() == BESIDE_LIBRARY
    capsys.readouterr()
    wire.calls_left = float("inf")
    assert main(["install", *STRIP_ARGS]) == 0
    assert f"0 files copied, {len(library)} up to date" in capsys.readouterr().out


def test_a_config_that_the_driver_refuses_is_not_saved(plug, tmp_path, capsys):
    plug()
    assert main(["install", *PANEL_ARGS, "--set", "depth=40"]) == 1
    assert "depth=40" in capsys.readouterr().err
    assert not {"/main.py", "/ledwire.json"} & files_in(tmp_path).keys()


def test_damage_on_the_wire_is_noticed(plug, tmp_path, capsys):
    plug().garble = lambda source: source.replace(", b'UEsD", ", b'UEsE")
    assert main(["install"]) == 1
    assert "damaged" in capsys.readouterr().err and not list(tmp_path.rglob("*.mpy"))


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"version": (1, 22, 2)}, "needs MicroPython 1.23"),
        ({"name": "circuitpython", "version": (9, 2, 0)}, "runs circuitpython"),
        ({"machine": "Generic ESP32S3 module with ESP32-S3"}, "has an RP2040 or RP2350, but this board has an ESP32S3"),
        ({"mpy": 0x0306}, "no native code"),
        ({"mpy": 0x1007}, "format 7.0"),
        ({"mpy": 0x2706}, "no build for the CPU xtensa"),
    ],
)
def test_wrong_boards_are_left_alone(plug, tmp_path, capsys, change, says):
    wire = plug()
    wire.identity = dataclasses.replace(wire.identity, **change)
    assert main(["install", *PANEL_ARGS]) == 1
    assert says in capsys.readouterr().err and not files_in(tmp_path)


def test_an_interstate_75_may_have_an_rp2350(tmp_path, monkeypatch):
    with plugged_in(monkeypatch, tmp_path, PANEL, "rp2350") as wire:
        assert main(["install", *PANEL_ARGS]) == 0
        assert wire.board.expose(5).any()
    assert library_files("armv7emsp", "rp2").items() <= files_in(tmp_path).items()
    members = zipfile.ZipFile(tmp_path / "lib/ledwire/modules.zip").namelist()
    assert "boards/interstate75_w.mpy" in members and "boards/trinity.mpy" not in members


def with_room_for(board, root, size):
    """Like littlefs, the file system reports less room than it has."""
    builtins = board.module("builtins")

    def limited_open(name, mode="r", real_open=builtins.open):
        if "a" in mode and sum(map(len, files_in(root).values())) > size:
            raise OSError(28, "ENOSPC")
        return real_open(name, mode)

    builtins.open, board.module("os").statvfs = limited_open, lambda path: (4096, 4096, 352, 1, 1, 0, 0, 0, 0, 255)


def test_an_update_needs_no_room_for_two_libraries(plug, tmp_path):
    wire, library = plug(), library_files("armv6m")
    put(tmp_path, {"lib/ledwire/modules.zip": "old" * 100_000})
    with_room_for(wire.board, tmp_path, 400_000)
    assert main(["install"]) == 0 and library.items() <= files_in(tmp_path).items()


def test_a_full_file_system_and_a_copy_in_the_root_are_named(plug, tmp_path, capsys):
    with_room_for(plug().board, tmp_path, 100_000)
    assert main(["install"]) == 1
    assert "--minimal" in capsys.readouterr().err and files_in(tmp_path).keys() == {"/lib/ledwire/installed.txt"}
    assert main(["install", "--minimal", *STRIP_ARGS]) == 0
    (tmp_path / "ledwire").mkdir()
    assert main(["install"]) == 1
    assert "/ledwire on the board would hide" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("--chip dp3246b --size 64x64", "needs --board"),
        ("--chip dp3246b --board pico", "needs --size"),
        ("--chip ws2812b --size 8", "needs --pin"),
        ("--chip ws2812b --pin 2", "needs --size"),
        ("--chip c8620 --clk 2", "needs --din"),
        ("--chip hub76", "hub75"),
        ("--board uno", "unknown board"),
        ("--size 8", "need --chip"),
        ("--config nowhere.json", "no such config"),
        ("--chip c8620 --clk 2 --din 3 --set gama=2", "did you mean 'gamma'"),
        ("--chip c8620 --clk 2 --din 3 --set gamma", "KEY=VALUE"),
        ("--chip hub75 --size 32x16 --board pico --set pins=trinity", "disagrees"),
    ],
)
def test_bad_options(plug, tmp_path, capsys, line, says):
    plug()
    assert main(["install", *line.split()]) == 1
    (error,) = capsys.readouterr().err.splitlines()
    assert says in error and not files_in(tmp_path)


def test_finding_the_board(monkeypatch):
    ports = [SimpleNamespace(device="COM1", vid=None)]
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    with pytest.raises(UserError, match="no board found"):
        device.find_port()
    ports.append(SimpleNamespace(device="COM4", vid=0x2E8A, product="Board in FS mode"))
    assert device.find_port() == "COM4"
    ports.append(SimpleNamespace(device="COM5", vid=0x10C4, product=None, description="CP2102"))
    with pytest.raises(UserError, match=r"--device: COM4 \(Board in FS mode\), COM5 \(CP2102\)"):
        device.find_port()


def test_ports_that_do_not_work(tmp_path, monkeypatch, capsys):
    from mpremote.transport_serial import SerialTransport

    monkeypatch.setattr(SerialTransport, "read_until", lambda *_, **__: b"")  # as when its wait runs out
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"socket://127.0.0.1:{silent.getsockname()[1]}"
        for port, says in ((tmp_path / "tty", "cannot open"), ("nonsense://", "cannot open"), (url, "no MicroPython")):
            assert main(["install", "--device", str(port)]) == 1
            assert says in capsys.readouterr().err


@pytest.mark.parametrize(
    ("chip", "mcu"),
    [("ESP32-H2", "esp32h2"), ("ESP32S3", "esp32s3"), ("ESP32-D2WD", "esp32"), ("RP2350-RISCV", "rp2350")],
)
def test_a_board_is_known_by_its_microcontroller(chip, mcu):
    assert device.Identity("micropython", (1, 28, 0), "", f"A board with {chip}", 0).mcu == mcu
