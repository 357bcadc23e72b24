"""The manual: its panel snippets light the panel that they name, and its links and tables are true."""

import contextlib
import json
import re

import numpy as np
import pytest
from ledwire_tools import paths
from ledwire_tools.cli import main
from ledwire_tools.fonts.binary import file_bytes
from ledwire_tools.sim import Board, TimeUp
from ledwire_tools.sim.wiring import board_file, board_names
from support.seeing import look, shows
from support.wire import plugged_in

ROOT = paths.LIB.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SMALL = {"width": 64, "height": 32, "pins": "pico"}
SQUARE = {"chip": "dp3246b", "width": 64, "height": 64, "pins": "interstate75"}
SIDE_BY_SIDE = {"width": 32, "height": 16, "scan": 16, "layout": lambda x, y: (x // 16, y, x % 16)}


def path_in_project(page):
    return page.relative_to(ROOT).as_posix()


def snippets(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.mark.parametrize(
    ("page", "index", "wired"),
    [
        ("README.md", 0, SQUARE),
        ("docs/dp3246b.md", 0, {**SQUARE, "rows": "sm5368"}),
        ("docs/c8135qp.md", 0, {"chip": "c8135qp", **SMALL}),
        ("docs/hub75.md", 0, {"chip": "fm6126a", **SMALL}),
        ("docs/dp3365s.md", 0, {**SQUARE, "chip": "dp3365s", "width": 128}),
        ("docs/hub12.md", 0, {"chip": "hub12", "size": "32x16", "pins": "pico", "tiles": (2, 1)}),
        ("docs/panels.md", 1, {"chip": "hub75", **SMALL, **SIDE_BY_SIDE}),
    ],
)
def test_snippet(page, index, wired):
    with Board(wired) as board:
        board.exec(snippets(page)[index])
        times = {"settle_ms": 35, "ms": 17} if wired["chip"] == "dp3365s" else {}
        assert shows(board, board.globals["panel"], **times) and board.violations == []


def test_a_board_file_of_the_users_own():
    pins = {"rgb": [0, 1, 2, 3, 4, 5], "addr": [6], "clk": 20, "lat": 21, "oe": 22}
    config = {"chip": "hub75", "width": 16, "height": 4}
    with Board(
        config | {"pins": pins}, files={"/lib/ledwire/boards/mine.py": f'MCU = "rp2040"\nPINS = {pins}'}
    ) as board:
        board.exec(f"import ledwire\npanel = ledwire.open({config | {'pins': 'mine'}})\npanel.fill(31)\npanel.show()")
        assert board.expose(10)[..., 2].all()


def test_the_snippet_that_closes_its_panel():
    with Board({"chip": "hub75", **SMALL, "tiles": (2, 1)}) as board:
        board.exec(snippets("docs/panels.md")[0] + "    import time; time.sleep_ms(10)")
        assert (board.model.take_light()[0, :, 2] > 0).all()
        assert look(board).max() == 0 and board.violations == []


# These need a network, a keyboard, other software or a PC, and have tests of their own.
NOT_FOR_A_BARE_BOARD = re.compile(r"Receiver|input\(|color_setup|include\(|ledwire_tools")


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)], ids=path_in_project)
def test_every_example_runs(page):
    """A page's examples run one after another, as a reader would type them. One may loop for ever."""
    mcu = "esp32" if page.name == "esp32.md" else "rp2040"
    font = file_bytes({"欢": np.eye(16, dtype=bool)}, np.ones((16, 8), bool), 14)
    files = {"ledwire.json": json.dumps({"chip": "hub75", **SMALL}), "song16.font": font}
    with Board(mcu=mcu, files=files, quick=True) as board:
        board.exec("import asyncio")
        for snippet in snippets(page):
            if not NOT_FOR_A_BARE_BOARD.search(snippet) and not re.search(r"\.png|\.gif", snippet):
                with contextlib.suppress(TimeUp):
                    board.exec(snippet, limit_ms=60)
        assert board.violations == []


def test_the_readme_has_no_untested_snippet():
    assert len(snippets("README.md")) == 1


@pytest.mark.parametrize("page", PAGES, ids=path_in_project)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_leads_to_every_page():
    assert [page for page in map(path_in_project, PAGES[1:]) if f"({page})" not in PAGES[0].read_text()] == []


def test_the_first_hour(monkeypatch, tmp_path):
    text = (ROOT / "docs/first-hour.md").read_text()
    with plugged_in(monkeypatch, tmp_path, {"chip": "hub75", **SMALL, "rotation": 180}, quick=True) as wire:
        board = wire.board
        assert main(re.search(r"^ledwire (install --board .*)", text, re.MULTILINE)[1].split()) == 0
        board.soft_reset()
        board.run_file(tmp_path / "main.py")
        assert not shows(board, board.globals["display"])
        for line in re.findall(r"^>>> (?!find)(.*)", text, re.MULTILINE):
            board.exec(line)
        board.soft_reset()
        with pytest.raises(TimeUp):
            board.exec(snippets("docs/first-hour.md")[0], limit_ms=500)
        assert shows(board, board.globals["display"]) and board.violations == []


def test_the_boards_page():
    text = (ROOT / "docs/boards.md").read_text()
    assert [name for name in board_names() if f"`{name}`" not in text] == []
    for name in ("pico", "esp32_devkit"):
        pins = board_file(name).PINS
        numbers = [*pins["rgb"], *pins["addr"], pins["clk"], pins["lat"], pins["oe"]]
        assert f"| `{name}` | {' | '.join(map(str, numbers))} |" in text
