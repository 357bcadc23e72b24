"""The UF2, mip and install on stock firmware, through the real mpremote.

The emulator takes about a second to write a file, so the UF2 brings the library and the other two change a part.
"""

import json
import subprocess
import sys

from ledwire_tools import paths
from ledwire_tools.cli import main
from ledwire_tools.deploy.archive import library_files
from ledwire_tools.deploy.rehearsal import rehearse
from ledwire_tools.emulator.serial_bridge import SerialBridge
from ledwire_tools.sim import Board
from support.seeing import bright_parts, lit
from support.wire import PANEL, PANEL_ARGS

STRIP = {"chip": "ws2812b", "pin": 20, "length": 6}


def test_a_minimal_install_for_plain_pins_plans_on_the_board(make_pico):
    config = PANEL | {"backend": "gpio", "depth": 2}
    library = library_files("armv6m", only=rehearse(config, "rp2040").modules)
    pico = make_pico(config, lib=None, files=library, fast=True)
    pico.exec(f"import ledwire\ndisplay = ledwire.open({config})\ndisplay.fill(31)\ndisplay.show()", limit_ms=20_000)
    assert (lit(pico, settle_ms=20, ms=20) == [False, False, True]).all()


def test_flash_then_mip_then_install(make_pico, firmware_uf2, tmp_path, capsys):
    with Board(PANEL) as board:
        board.exec(f"from ledwire.app.repl import *\nchange(**{PANEL})")
        on, off = bright_parts(board.globals["display"])

    uf2 = tmp_path / "ledwire.uf2"
    assert (
        main(["flash", *"--chip ws2812b --pin 20 --size 6".split(), "--firmware", str(firmware_uf2), "-o", str(uf2)])
        == 0
    )
    pico, said = make_pico([PANEL, STRIP], lib=None, uf2=uf2, fast=True, raw=False), bytearray()
    pico.run_until(lambda: said.extend(pico.receive()) or said.endswith(b">>> "))
    pico.run_ms(2)
    (card,) = pico.models[1].take_light()
    assert card[:5].argmax(axis=1).tolist() == [0, 1, 1, 2, 2], said
    assert not pico.violations

    package = json.loads((paths.LIB.parent / "package.json").read_text())
    package["urls"] = [entry for entry in package["urls"] if entry[0] == "ledwire/boards/interstate75.py"]
    (tmp_path / "package.json").write_text(json.dumps(package))
    copy = tmp_path / package["urls"][0][1]
    copy.parent.mkdir(parents=True)
    copy.write_text("MCU = 'from mip'")
    code = "import ledwire.boards.interstate75 as b; print(b.MCU)"
    with SerialBridge(pico) as bridge:
        mpremote = [sys.executable, "-m", "mpremote", "connect", bridge.url]
        printed = subprocess.check_output(
            [*mpremote, "mip", "install", "./package.json", "+", "exec", code], cwd=tmp_path
        )
        assert b"from mip" in printed

    with SerialBridge(pico, hang_up_after=600) as bridge:
        line = ["install", *PANEL_ARGS, "--replace-config", "--device", bridge.url]
        assert main(line) == 1
        assert "lost the board" in capsys.readouterr().err
        assert main(line) == 0
    out = capsys.readouterr().out
    assert "0 files copied" in out and "1 stale removed" in out and "/ledwire.json.bak" in out
    seen = lit(pico, settle_ms=4, ms=8)
    assert seen[on].all() and not seen[off].any()
