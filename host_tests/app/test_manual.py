"""The manual: its examples run and light the display that they name, and its links and tables are true."""

import contextlib
import io
import json
import re
import shlex

import numpy as np
import pytest
from decode.probing import drive
from ledwire_tools import paths
from ledwire_tools.cli import _parser, main
from ledwire_tools.decode.analyser import write_sr
from ledwire_tools.fonts.binary import file_bytes
from ledwire_tools.sim import Board, TimeUp
from ledwire_tools.sim.wiring import board_file, board_names
from PIL import Image
from support.booting import booted
from support.seeing import lit, shows
from support.udp import LOOPBACK, free_port, send
from support.wire import plugged_in

ROOT = paths.LIB.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SMALL = {"width": 64, "height": 32, "pins": "pico"}
SQUARE = {"chip": "dp3246b", "width": 64, "height": 64, "pins": "interstate75"}
SIDE_BY_SIDE = {"width": 32, "height": 16, "scan": 16, "layout": lambda x, y: (x // 16, y, x % 16)}


def path_in_project(page):
    return page.relative_to(ROOT).as_posix()


def snippets(page, language="python"):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def commands(page):
    """Return the arguments of each `ledwire` command on the page."""
    lines = re.findall(r"^ledwire (.*)", "".join(snippets(page, "sh")), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


@pytest.mark.parametrize(
    ("page", "index", "wired"),
    [
        ("docs/panels.md", 0, {"chip": "hub75", **SMALL}),
        ("docs/boards.md", 0, {"chip": "hub75", **SMALL}),
        ("docs/walls.md", 0, {"chip": "hub75", **SMALL, "tiles": (2, 1)}),
        ("docs/dp3246b.md", 0, {**SQUARE, "rows": "sm5368"}),
        ("docs/c8135qp.md", 0, {"chip": "c8135qp", **SMALL}),
        ("docs/hub75.md", 0, {"chip": "fm6126a", **SMALL}),
        ("docs/dp3365s.md", 0, {**SQUARE, "chip": "dp3365s", "width": 128}),
        ("docs/hub12.md", 0, {"chip": "hub12", "size": "32x16", "pins": "pico", "tiles": (2, 1)}),
        ("docs/layouts.md", 0, {"chip": "hub75", **SMALL, "layout": "stripe"}),
        ("docs/layouts.md", -1, {"chip": "hub75", **SMALL, **SIDE_BY_SIDE}),
    ],
)
def test_snippet(page, index, wired):
    with Board(wired) as board:
        board.exec(snippets(page)[index])
        times = {"settle_ms": 35, "ms": 17} if wired["chip"] == "dp3365s" else {}
        display = board.globals["wall" if "walls" in page else "panel"]
        assert shows(board, display, **times) and board.violations == []


def test_the_readmes_program():
    (program,) = snippets("README.md")
    with Board({**SQUARE, "height": 32}, quick=True) as board:
        with pytest.raises(TimeUp):
            board.exec(program, limit_ms=100)
        board.exec("panel.show()")  # The time may have run out between drawing and showing.
        assert shows(board, board.globals["panel"]) and board.violations == []


def test_a_board_file_of_the_users_own():
    pins = {"rgb": [0, 1, 2, 3, 4, 5], "addr": [6], "clk": 20, "lat": 21, "oe": 22}
    config = {"chip": "hub75", "width": 16, "height": 4}
    with Board(
        config | {"pins": pins}, files={"/lib/ledwire/boards/mine.py": f'MCU = "rp2040"\nPINS = {pins}'}
    ) as board:
        board.exec(f"import ledwire\npanel = ledwire.open({config | {'pins': 'mine'}})\npanel.fill(31)\npanel.show()")
        assert board.expose(10)[..., 2].all()


def picture_in(file_format):
    Image.new("RGB", (4, 4), "yellow").save(file := io.BytesIO(), file_format)
    return file.getvalue()


# These need a network, a keyboard, other software or a PC, and have tests of their own.
NOT_FOR_A_BARE_BOARD = re.compile(r"Receiver|input\(|color_setup|include\(|ledwire_tools")


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)], ids=path_in_project)
def test_every_example_runs(page):
    """A page's examples run one after another, as a reader would type them. One may loop for ever."""
    mcu = "esp32" if page.name == "esp32.md" else "rp2040"
    font = file_bytes({"欢": np.eye(16, dtype=bool)}, np.ones((16, 8), bool), 14)
    files = {"ledwire.json": json.dumps({"chip": "hub75", **SMALL}), "song16.font": font}
    files |= {"sun.png": picture_in("PNG"), "ship.png": picture_in("PNG"), "cat.gif": picture_in("GIF")}
    with Board(mcu=mcu, files=files, quick=True) as board:
        for snippet in snippets(page):
            if not NOT_FOR_A_BARE_BOARD.search(snippet):
                with contextlib.suppress(TimeUp):
                    board.exec(snippet, limit_ms=60)
        assert board.violations == []


@pytest.mark.parametrize("page", ["docs/repl.md", "docs/troubleshooting.md"])
def test_the_opening_lines_at_the_prompt(page):
    with booted({"chip": "ws2812b", "pin": 2, "width": 8, "height": 8}) as board:
        for line in re.findall(r"^>>> (.*)", snippets(page, "pycon")[0], re.MULTILINE):
            board.exec(line)
        saved = json.loads((board.root / "ledwire.json").read_text())
        assert saved.get("brightness") == 0.3 or saved.get("order") == "BGR"
        assert lit(board).any() and board.violations == []


@pytest.mark.parametrize("page", ["architecture", "models", "simulator"])
def test_the_opening_example_for_the_pc(page):
    """Each makes its own assertions. One is a test function, which must be called."""
    exec(snippets(f"docs/contributing/{page}.md")[0], names := {})
    for name in [name for name in names if name.startswith("test_")]:
        names[name]()


def test_the_opening_receiver():
    port, red_frame = free_port(), bytes([0x41, 0, 0x0B, 1, 0, 0, 0, 0, 0, 6]) + b"\xff\0\0" * 2
    program = snippets("docs/network.md")[0].replace("open())", f"open(), {port}, {LOOPBACK!r})")
    config = {"chip": "ws2812b", "pin": 2, "length": 2}
    with Board(config, files={"ledwire.json": json.dumps(config)}) as board:
        board.after(200, lambda: send(port, [red_frame]))
        with pytest.raises(TimeUp):
            board.exec(program, limit_ms=300)
        assert (board.model.pixels == (255, 0, 0)).all()


def test_every_command_takes_its_options():
    parser, every = _parser(), [command for page in PAGES for command in commands(page)]
    assert len([parser.parse_args(command) for command in every]) > 20


@pytest.mark.parametrize("page", ["docs/simulator.md", "docs/examples.md"])
def test_the_opening_simulation(page, tmp_path):
    name, script, *options = commands(page)[0]
    options.remove("--live")
    assert main([name, str(ROOT / script), *options, "--seconds", "0.3", "--png", str(tmp_path / "seen.png")]) == 0
    assert np.array(Image.open(tmp_path / "seen.png")).max() > 200


def test_the_opening_capture_gives_a_config_that_installs(monkeypatch, tmp_path):
    config = {"chip": "dp3246b", "width": 32, "height": 8, "pins": "interstate75"}
    probed = drive(config | {"pins": "pico"})[0]
    monkeypatch.chdir(tmp_path)
    write_sr(tmp_path / "capture.sr", probed.samples(), probed.channel_names, probed.rate_hz)
    (tmp_path / "board").mkdir()
    with plugged_in(monkeypatch, tmp_path / "board", config, quick=True):
        assert [main(command) for command in commands("docs/decode.md")] == [0, 0]
    assert json.loads((tmp_path / "board/ledwire.json").read_text()).items() >= config.items()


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
