"""Two and three chains at once."""

import numpy as np
import pytest
from ledwire_tools.cli import main
from ledwire_tools.sim import Board
from PIL import Image
from support.ports import PORTS, RP2040, desk, driver
from support.seeing import shows


def pins(chains, **changes):
    first = 6 * chains
    addr = list(range(first, first + 5))
    return {"rgb": range(first), "addr": addr, "clk": 26, "lat": 27, "oe": 28} | changes


@pytest.mark.parametrize("chains", [2, 3])
@pytest.mark.parametrize("chip", ["hub75", "fm6126a", "dp3246b", "c8135qp"])
@pytest.mark.parametrize("port", ["rp2040", "rp2350"])
def test_each_chain_shows_its_part(port, chip, chains):
    with desk(PORTS[port], chip, 32, 8, pins=pins(chains), depth=7, refresh_hz=2000) as d:
        assert (d.panel.width, d.panel.height) == (32, 8 * chains)
        d.try_noise()
        assert d.panel.refresh_hz <= d.model.refresh_hz < 1.03 * d.panel.refresh_hz
        assert d.light().min(axis=(0, 1)).max() < d.light().max(axis=(1, 2)).min(), "every row has current"


@pytest.mark.parametrize(
    "options",
    [
        {"tiles": (2, 2, "serpentine"), "rotation": 90, "mirror": True, "order": "BGR"},
        {"layout": "spiral", "rows": "sm5368", "double_buffer": False},
        {"pins": pins(2, rgb=[0, 2, 1, 4, 5, 6, 7, 9, 8, 11, 12, 13], addr=[14, 15, 16]), "clock_hz": 5_000_000},
        {"second_latch": True, "clock_hz": 25_000_000},
        {"pins": pins(3), "clock_hz": 1_000_000, "refresh_hz": 600},
    ],
    ids=str,
)
def test_options(options):
    with desk(RP2040, "dp3246b", 16, 8, **{"pins": pins(2), "depth": 6, "refresh_hz": 1000} | options) as d:
        d.try_noise()


def test_the_first_pins_are_the_top_chain():
    top = {"chip": "hub75", "width": 16, "height": 4, "pins": pins(2, rgb=range(6))}
    with Board([top, top | {"pins": pins(2, rgb=range(6, 12))}]) as board:
        panel = driver("hub75")(16, 4, pins(2))
        panel.pixel(3, 1, 0xF800)
        panel.pixel(5, 6, 0x001F)
        panel.show()
        board.run_ms(4)
        lights = [board.expose(4), board.models[1].take_light()]
        assert [np.argwhere(light > light.max() / 2).tolist() for light in lights] == [[[1, 3, 0]], [[2, 5, 2]]]


def test_commands_reach_every_chain():
    with desk(RP2040, "dp3246b", 32, 8, pins=pins(3), depth=6, refresh_hz=2000, gain=40) as d:
        d.panel.gain = 90
        d.panel.detect_open_leds()
        d.try_noise()
        assert [chain.registers[1] & 0xFF for chain in d.model.chains] == [90] * 3


def test_max_ma_counts_all_chains():
    with desk(RP2040, "hub75", 32, 8, pins=pins(2), depth=6, refresh_hz=2000, max_ma=1500, led_ma=20) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        assert 1300 < 20 * d.light(8).sum() / 4 <= 1530


def test_128x128_on_two_chains_shows_the_card_at_300_hz():
    with Board({"chip": "hub75", "width": 64, "height": 64, "tiles": (2, 1), "pins": pins(2)}, quick=True) as board:
        panel = driver("hub75")(64, 64, pins(2), tiles=(2, 1))
        board.module("ledwire.app.card").show_card(panel)
        assert (panel.width, panel.height, panel.clock_hz) == (128, 128, 12_500_000)
        assert shows(board, panel, settle_ms=8, ms=10)
        assert board.model.refresh_hz >= panel.refresh_hz >= 300 and not board.violations


def test_the_sim_command_draws_all_chains(tmp_path):
    script = (
        f"from ledwire.hub75 import HUB75\np = HUB75(32, 16, {pins(2)})\np.fill_rect(0, 16, 32, 16, 0xF800)\np.show()"
    )
    (tmp_path / "wall.py").write_text(script)
    assert not main(["sim", str(tmp_path / "wall.py"), "--png", str(tmp_path / "wall.png")])
    red = np.asarray(Image.open(tmp_path / "wall.png").convert("RGB"))[..., 0] > 200
    assert red.shape[0] == red.shape[1] and red[len(red) // 2 :].any() and not red[: len(red) // 2 - 4].any()


@pytest.mark.parametrize(
    ("mcu", "chip", "options", "says"),
    [
        ("esp32s3", "hub75", {"pins": pins(2, rgb=range(1, 13), addr=[13, 14], clk=15, lat=16, oe=17)}, "RP2040 or"),
        ("rp2040", "hub75", {"backend": "gpio"}, "backend='dma'"),
        ("rp2040", "dp3365s", {}, "only bit-plane"),
        ("rp2040", "hub75", {"pins": pins(2, rgb=range(9))}, "6 pins for each chain"),
        ("rp2040", "hub75", {"pins": pins(2, rgb=[*range(10), 11, 10])}, r"\[11, 10\].*6 above"),
        ("rp2040", "dp3246b", {"double_edge": True}, "more than one chain"),
        ("rp2040", "dp3246b", {"second_latch": True, "pins": pins(3)}, "three chains"),
    ],
    ids=str,
)
def test_refusals(mcu, chip, options, says):
    with Board(mcu=mcu) as board:
        idle = board.resources()
        with pytest.raises(ValueError, match=says):
            driver(chip)(32, 8, **{"pins": pins(2)} | options)
        assert board.resources() == idle
