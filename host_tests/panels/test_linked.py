"""The library as the linker rewrites it drives panels just as its source does."""

import pytest
from ledwire_tools import build
from ledwire_tools.linker import link
from support.ports import RP2040, desk


@pytest.fixture(scope="module")
def linked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("linked")
    sources = {name: text for name, text in build.sources().items() if build.runs_on(name, "rv32imc")}
    for name, text in link(sources).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return {"lib": folder}


@pytest.mark.parametrize(
    ("chip", "options"),
    [
        ("hub75", {"layout": "spiral", "tiles": (2, 2, "serpentine"), "rotation": 90, "rows": "ab"}),
        ("fm6126a", {"pins": "waveshare_pico", "rows": "sm5266", "depth": 10}),
        ("c8135qp", {"second_latch": True, "rows": "dp32020", "max_ma": 99_000}),
        ("dp3246b", {"double_edge": True, "open_removal": True, "rext_ohm": 1000, "current_ma": 9}),
        ("dp3365s", {"heal": True, "double_edge": True, "mode": "async", "rows": "sm5368", "registers": {8: 0x7F}}),
        ("dp3364s", {"layout": lambda x, y: (y // 8, y % 8, 15 - x), "max_ma": 99_000, "gain": 1}),
    ],
)
def test_options(linked, chip, options):
    with desk(RP2040, chip, 16, 16, board=linked, **options) as d:
        d.try_noise()
        assert "ledwire._base" in d.board.module("sys").modules
        assert not [name for name in d.board.module("sys").modules if name.endswith("setup")]
        if chip.startswith("dp"):
            d.panel.gain = 1
        if chip == "dp3246b":
            d.panel.detect_open_leds()
            assert d.model.detections == 1
        d.panel.brightness = 0.5
        d.panel.brightness = 1
        d.try_noise(1)


def test_errors_and_neighbours(linked):
    with desk(RP2040, "dp3246b", 16, 4, board=linked) as d:
        from ledwire.strip import Strip

        with pytest.raises(ValueError, match="depth=0: must be"):
            d.start(depth=0)
        Strip(12, 3)  # on the panel's LAT pin
        with pytest.raises(OSError, match="closed"):
            d.panel.show()
        d.model.violations.clear()


def test_a_clash_of_names_is_refused():
    sources = build.sources()
    sources["ledwire/core/exposure.py"] += "\nholders = 1\n"
    with pytest.raises(ValueError, match="'holders' different meanings"):
        link(sources)
