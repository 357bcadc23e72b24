"""Where the simulated board finds modules and files."""

import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board, wiring


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def test_one_package_spans_root_files_and_library(tmp_path):
    write(tmp_path, {"own.py": "n = 1", "both.py": "n = 0", "lib/ledwire/mine.py": "n = 2", "pack/a.py": "n = 3"})
    files = {"added.py": "n = 4", "both.py": "n = 5", "pack/b.py": "n = 6", "lib/ledwire/extra.py": "n = 7"}
    with Board(root=tmp_path, files=files) as board:
        names = ["own", "ledwire.mine", "pack.a", "added", "both", "pack.b", "ledwire.extra"]
        assert [board.module(name).n for name in names] == [1, 2, 3, 4, 5, 6, 7]
        assert board.module("ledwire.boards.pico").MCU == "rp2040"
        assert board.module("os").listdir("pack") == ["a.py", "b.py"]


def test_board_files_lie_apart_from_the_library(tmp_path, monkeypatch):
    write(tmp_path, {"lib/ledwire/__init__.py": "", "boards/mine.py": "MCU = 'esp32'"})
    monkeypatch.setattr(paths, "LIB", tmp_path / "lib")
    monkeypatch.setattr(paths, "BOARDS", tmp_path / "boards")
    assert wiring.library_module("ledwire.boards.mine").MCU == "esp32"
    with Board(lib=paths.LIB) as board:
        assert board.module("ledwire.boards.mine").MCU == "esp32"
        beside = board.module("ledwire").__file__.replace("__init__.py", "boards")
        assert [board.module("os").listdir(name) for name in (beside, "/lib/ledwire/boards")] == [["mine.py"]] * 2


def test_the_library_can_be_read_but_not_changed(tmp_path):
    write(tmp_path, {"tool.py": "n = 1"})
    with Board(lib=tmp_path) as board:
        assert board.exec("import os, tool; print(open(tool.__file__).read())") == "n = 1\n"
        for change in ("os.remove(tool.__file__)", "open('/lib/tool.py', 'w')"):
            with pytest.raises(OSError):
                board.exec(change)
    assert (tmp_path / "tool.py").read_text() == "n = 1"


def test_each_import_is_announced_once_it_has_run():
    with Board(files={"outer.py": "import time, inner\nready = True", "inner.py": "import utime, math"}) as board:
        seen = []
        board.on_import.append(lambda name, module: seen.append((name, hasattr(module, "ready"))))
        board.exec("import outer, inner")
        board.soft_reset()
        board.exec("import time")
    assert seen == [("time", False), ("math", False), ("inner", False), ("outer", True), ("time", False)]


def test_a_model_can_be_wired_while_the_script_runs():
    config = {"chip": "ws2812b", "pin": 2, "length": 3}
    with Board() as board:
        board.after(3, lambda: board.attach(config))
        board.exec(f"import ledwire, time; time.sleep_ms(5); s = ledwire.open({config}); s[1] = 0, 255, 0; s.show()")
        board.run_ms(1)
        assert board.expose(1)[0].round().tolist() == [[0, 0, 0], [0, 1, 0], [0, 0, 0]]
        assert board.violations == []
