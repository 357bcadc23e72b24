"""The commands close every display before they reset a board, and set up the guard without losing the user's lines."""

import codecs
import sys
from types import SimpleNamespace

import pytest
from ledwire_tools import device
from ledwire_tools.bundler.bundle import Bundle
from ledwire_tools.cli import main
from ledwire_tools.deploy import flash, guard
from ledwire_tools.deploy.setup import Setup
from ledwire_tools.sim import Board
from mpremote.transport import TransportError
from support.wire import Wire, plugged_in

PANEL = {"chip": "hub75", "width": 16, "height": 4, "pins": "trinity"}
SHOW_WHITE = "\nHUB75(16, 4, 'trinity').show_rgb888(b'\\xff' * 192)"  # no name refers to the panel


class Port(Wire):
    """Stands in for mpremote's SerialTransport, and notes how much light there is just before each soft reset."""

    in_raw_repl = False
    serial = SimpleNamespace(write=len)

    def __init__(self, board, monkeypatch):
        super().__init__(board)
        self.light_at_resets = []
        self.read_until = self.close = lambda *_, **__: None
        monkeypatch.setattr("mpremote.transport_serial.SerialTransport", lambda port: self)

    def enter_raw_repl(self, soft_reset):
        if soft_reset:
            self.light_at_resets.append(self.board.expose(2).max())
            self.board.soft_reset()


@pytest.mark.parametrize("module", ["ledwire.hub75", "copied_in"])
def test_connecting_closes_the_display_before_the_reset(monkeypatch, module):
    files = {"copied_in.py": Bundle("hub75", Setup(PANEL, "trinity")).source()} if module == "copied_in" else {}
    with Board(PANEL, files=files, quick=True) as board:
        port = Port(board, monkeypatch)
        board.exec(f"from {module} import HUB75{SHOW_WHITE}")
        with device.connect("simulated", soft_reset=False):
            assert board.expose(2).max() > 0
        with device.connect("simulated"):
            assert port.light_at_resets == [0] and not board.violations


def test_a_board_that_does_not_answer_the_close_is_still_reset(monkeypatch):
    def time_out(source, timeout):
        raise TransportError("timeout")

    with Board(PANEL) as board:
        port = Port(board, monkeypatch)
        port.exec_raw = time_out
        with device.connect("simulated"):
            assert len(port.light_at_resets) == 1


def test_flash_closes_the_display_before_esptool_resets_the_board(tmp_path, monkeypatch):
    image = tmp_path / "given.bin"
    image.write_bytes(b"\xe9".ljust(0x7000, b"\0") + b"\xaa\x50")
    monkeypatch.setattr(flash, "ESPTOOL", [sys.executable, "-Sc", "raise SystemExit(2)"])
    with Board(PANEL, quick=True) as board:
        port = Port(board, monkeypatch)
        board.exec(f"from ledwire.hub75 import HUB75{SHOW_WHITE}")
        assert main(["flash", "--firmware", str(image), "--device", "simulated", "--force"]) == 1
        assert port.light_at_resets == [0]


def test_install_keeps_the_users_boot_py_and_adds_to_it_once(tmp_path, monkeypatch):
    mine = "# grüße\r\n".encode() * 1000 + b"# import ledwire_guard\r\nmine = 1"
    (tmp_path / "boot.py").write_bytes(mine)
    with plugged_in(monkeypatch, tmp_path):
        assert main(["install"]) == 0 and main(["install"]) == 0
    assert (tmp_path / "boot.py").read_bytes() == guard.boot_file() + b"\n" + mine
    assert (tmp_path / "ledwire_guard.mpy").read_bytes() == guard.compiled_guard()


@pytest.mark.parametrize("files", [{}, {"ledwire_guard.py": "damaged ("}], ids=["deleted", "damaged"])
def test_boot_py_runs_on_without_the_guard(files):
    with Board(lib=None, files=files) as board:
        assert board.exec(guard.boot_file(codecs.BOM_UTF8 + b"print('mine')").decode()) == "mine\n"


def test_a_panels_bundle_comes_with_the_guard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["bundle", "c8620", "--port", "rp2"]) == 0
    assert not (tmp_path / "boot.py").exists()
    (tmp_path / "boot.py").write_text("mine = 1")
    assert main(["bundle", "hub75", "--board", "trinity", "--size", "16x4", "--mpy"]) == 0
    assert (tmp_path / "boot.py").read_bytes() == guard.boot_file() + b"\nmine = 1"
    assert (tmp_path / "ledwire_guard.mpy").read_bytes() == guard.compiled_guard()
