"""A capture of the real driver must give back its config, for every chip that a config can name."""

import json

import numpy as np
import pytest
from decode.probing import Probed, drive, scene
from ledwire_tools import models
from ledwire_tools.decode import results
from ledwire_tools.sim import Board

UNTIDY = {
    "other names, idle clocks, noise": lambda probed: probed.renamed().with_idle_clocks(9).noisy(),
    "no names, 2.4 samples, late data": lambda probed: probed.unnamed(1).skewed(-8000).undersampled(),
    "2.4 samples, early data": lambda probed: probed.skewed(8000).undersampled(),
    "uneven clock": Probed.uneven,
}


def small(chip):
    family = models.CHIPS[chip][0]
    if family == "strip":
        return {"chip": chip, "pin": 2, "length": 13}
    if family == "c8620":
        return {"chip": chip, "clk": 2, "din": 3}
    return {"chip": chip, "width": 32, "height": {"hub12": 16, "hub08": 32}.get(chip, 8), "pins": "pico"}


def written(finding):
    """The config as `-o` writes it."""
    config = json.loads(results.config_text(results.config_of(finding, "pico", {})))
    assert config.pop("version") == 1
    return config


def assert_found(finding, config):
    """A chip that sends the very same as another need only be among the rivals."""
    found = written(finding)
    assert config["chip"] in [found["chip"], *finding.rivals]
    found.pop("registers", None)
    assert found | {"chip": config["chip"]} == config


@pytest.mark.parametrize("chip", models.CHIPS)
def test_every_chip(chip):
    config = small(chip)
    probed, model = drive(config)
    tidy = probed.decode()
    assert_found(tidy, config)

    if "registers" in tidy.config:  # the config must make the driver send the very same table
        with Board(written(tidy)) as board:
            board.module("ledwire").open(written(tidy))
            board.run_ms(5)
            assert board.model.registers == model.registers
    picture = results.picture_of(tidy, {"chip": chip})
    if not chip.startswith(("c8620", "hub12", "hub08")):
        assert picture == pytest.approx(scene(*picture.shape[:2]) / 255, abs=0.01)

    untidy = UNTIDY if "lat" in probed.pins else {"untidy": lambda probed: probed.unnamed().undersampled().noisy()}
    for name, spoil in untidy.items():
        finding = spoil(probed).decode()
        if chip == "hub08" and chip in finding.rivals:
            continue  # without names, its four data lines could be any four of a HUB75 panel's
        assert finding.config == tidy.config, name
        assert np.abs(results.picture_of(finding, {"chip": chip}) - picture).max() < 0.03, name
    assert_found(probed.from_mid_frame().one_data_line().decode(), config)


PANEL = {"chip": "hub75", "width": 32, "height": 32, "pins": "pico"}


@pytest.mark.parametrize(
    "changes",
    [
        *({"rows": rows} for rows in ("sm5368", "dp32020", "ab", "sm5266")),
        {"rows": "direct", "height": 8},
        {"width": 80, "height": 40},
        {"chip": "dp3246b", "gain": 100, "knee": 3, "deghost": True, "power_save": False, "open_removal": True},
        {"chip": "dp3246b", "double_edge": True},
        {"chip": "dp3365s", "height": 8, "rows": "sm5368", "row_active_low": True},
    ],
    ids=str,
)
def test_options_come_back_from_unnamed_channels(changes):
    assert_found(drive(PANEL | changes)[0].unnamed().decode(), PANEL | changes)


def test_a_free_running_clock_leaves_idle_clocks_of_any_number():
    config = PANEL | {"chip": "dp3246b", "rows": "sm5368"}
    assert_found(drive(config | {"pins": "trinity"})[0].unnamed().undersampled().decode(), config)


@pytest.mark.parametrize(("chip", "height"), [("hub75", 64), ("hub75", 40), ("dp3365s", 64)])
def test_no_e_line(chip, height):
    config = PANEL | {"chip": chip, "width": 16, "height": height}
    probed = drive(config)[0]
    assert_found(probed.without("e").one_data_line().undersampled().decode(), config)


def test_a_panel_that_needs_no_e_line_keeps_its_height():
    assert_found(drive(PANEL)[0].without("e").decode(), PANEL)


@pytest.mark.parametrize("lit", [np.s_[:], np.s_[10:20, 12:20, 0], np.s_[:, [0, -1]], np.s_[::2, :, 1]], ids=str)
def test_a_plain_picture_does_not_pass_for_a_control_line(lit):
    picture = np.zeros((32, 32, 3), np.uint8)
    picture[lit] = 255
    config = PANEL | {"chip": "dp3246b"}
    assert_found(drive(config, picture=picture)[0].unnamed(3).with_idle_clocks(1).decode(), config)


@pytest.mark.parametrize("ps", [-1, 1])
def test_every_change_in_the_same_sample_as_the_clock(ps):
    config = PANEL | {"chip": "dp3246b"}
    finding = drive(config)[0].skewed(ps).decode()
    assert_found(finding, config)
    assert results.picture_of(finding, {}) == pytest.approx(scene(32, 32) / 255)


def test_greys_come_back_as_light():
    picture = np.random.default_rng(0).integers(256, size=(32, 32, 3), dtype=np.uint8)
    finding = drive(PANEL | {"split": 4}, picture=picture)[0].from_mid_frame().decode()
    assert results.picture_of(finding, {}) == pytest.approx((picture / 255) ** 2.2, abs=0.01)


def test_parallel_strips_and_odd_timing():
    config = {"chip": "ws2812b", "pin": [2, 3], "length": 7, "timing": [500, 2000, 1200, 1300, 300]}
    found = written(drive(config)[0].decode())
    assert found.pop("timing") == pytest.approx(config.pop("timing"), rel=0.05) and found == config


def test_the_settings_of_two_c8620s():
    config = {"chip": "c8620", "clk": 2, "din": [3, 4], "rows": 5, "current_ma": 15, "row_gap": 8, "deghost": "weak"}
    probed, model = drive(config)
    finding = probed.unnamed().decode()
    assert written(finding) == config and (np.rint(255 * finding.picture[..., 0]) == model.pixels).all()
