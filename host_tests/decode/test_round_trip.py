"""A capture of the real driver must give back its config, for every chip that a config can name."""

from dataclasses import replace

import numpy as np
import pytest
from decode.probing import Probed, drive, scene, sent_registers, written
from ledwire_tools import models
from ledwire_tools.decode import results
from support.ports import SLOW

UNTIDY = {
    "other names, idle clocks, noise": lambda probed: probed.renamed().with_idle_clocks(9).noisy(),
    "no names, 2.4 samples, late data": lambda probed: probed.unnamed(1).skewed(-8000).undersampled(),
    "2.4 samples, early data": lambda probed: probed.skewed(8000).undersampled(),
    "uneven clock": Probed.uneven,
}
slow = pytest.mark.skipif(not SLOW, reason="runs only with LEDWIRE_SLOW=1")
# Chips that cannot be told from a commoner one, which is named in their place.
TWINS = {"icn2038s": "fm6126a", "c8135qp": "hub75", "fm6353": "icnd2153", "ws2815": "ws2811"}
TWINS |= {"dp3264s": "dp3265s"}


def small(chip):
    family = models.CHIPS[chip][0]
    if family == "strip":
        return {"chip": chip, "pin": 2, "length": 13}
    if family == "c8620":
        return {"chip": chip, "clk": 2, "din": 3}
    return {"chip": chip, "width": 32, "height": {"hub12": 16, "hub08": 32}.get(chip, 8), "pins": "pico"}


def assert_found(finding, config):
    """A chip that sends the very same as another need only be among the rivals."""
    found = written(finding)
    assert config["chip"] in [found["chip"], *finding.rivals]
    for key in ("registers", *finding.timing):  # other tests send these again
        found.pop(key, None)
    assert found | {"chip": config["chip"]} == config


@pytest.mark.parametrize("chip", models.CHIPS)
def test_every_chip(chip):
    config = small(chip)
    probed, model = drive(config)
    tidy = probed.decode()
    assert_found(tidy, config)
    assert tidy.config["chip"] in (chip, TWINS.get(chip))

    if "registers" in tidy.config:  # the config must make the driver send the very same table
        assert sent_registers(written(tidy)) == model.registers
    picture = results.picture_of(tidy, {"chip": chip})
    if chip != "c8620":
        colours = {"hub12": 1, "hub08": 2}.get(chip, 3)
        assert picture[..., :colours] == pytest.approx(scene(*picture.shape[:2])[..., :colours] / 255, abs=0.01)

    untidy = UNTIDY if "lat" in probed.pins else {"untidy": lambda probed: probed.unnamed().undersampled().noisy()}
    turn = list(models.CHIPS).index(chip) % len(untidy)
    for name in list(untidy) if SLOW else [list(untidy)[turn]]:
        finding = untidy[name](probed).decode()
        if chip == "hub08" and chip in finding.rivals:
            continue  # without names, its four data lines could be any four of a HUB75 panel's
        assert finding.config == tidy.config, name
        assert np.abs(results.picture_of(finding, {"chip": chip}) - picture).max() < 0.03, name
    if SLOW or "registers" not in tidy.config or chip in ("dp3365s", "fm6373", "icn2053"):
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
        {"chip": "dp3365s", "height": 8, "depth": 10},
        {"chip": "sm16380sh", "height": 8, "le11": False, "f003": True},
        {"chip": "fm6373", "height": 8, "align": "left"},
        pytest.param({"chip": "fm6363", "height": 8, "rows": "dp32020", "depth": 14}, marks=slow),
        {"width": 128, "height": 64, "layout": "split", "rows": "sm5368"},
        pytest.param({"width": 128, "height": 64, "layout": "unsplit", "rows": "dp32020"}, marks=slow),
        pytest.param({"width": 172, "height": 86, "layout": "172x86", "rows": "sm5368"}, marks=slow),
    ],
    ids=str,
)
def test_options_come_back_from_unnamed_channels(changes):
    config = PANEL | changes
    finding = drive(config)[0].unnamed().decode()
    assert_found(finding, config)
    if changes.get("rows") == "direct":
        assert "Which row is the first" in finding.report()
    else:
        assert np.abs(results.picture_of(finding, {}) - scene(config["height"], config["width"]) / 255).max() < 0.01


@pytest.mark.parametrize(
    ("chip", "others", "timing"),
    [
        ("fm6373", {}, {"row_clocks": 84, "address_lead": 6, "groups": 12, "w12": "before-words"}),
        ("fm6373", {"rows": "dp32020"}, {"row_clocks": 140, "address_lead": 38, "groups": 7, "w12": "after-words"}),
        ("dp3365s", {"mode": "sync", "depth": 10}, {"row_clocks": 132, "address_lead": 30, "w12": "pass"}),
    ],
)
def test_the_config_repeats_the_controllers_row_timing(chip, others, timing):
    config = written(drive(PANEL | {"chip": chip, "width": 16, "height": 4} | others | timing)[0].decode())
    assert config.items() >= timing.items()
    assert drive(config)[0].decode().timing == timing


def test_a_free_running_clock_leaves_idle_clocks_of_any_number():
    config = PANEL | {"chip": "dp3246b", "rows": "sm5368"}
    assert_found(drive(config | {"pins": "trinity"})[0].unnamed().undersampled().decode(), config)


@pytest.mark.parametrize(("chip", "height"), [("hub75", 64), ("hub75", 40), ("dp3365s", 64)])
def test_no_e_line(chip, height):
    config = PANEL | {"chip": chip, "width": 16, "height": height}
    probed = drive(config)[0]
    assert_found(probed.without("e").one_data_line().undersampled().decode(), config)
    assert_found(probed.from_mid_frame().without("e").decode(), config)


def test_the_bands_of_a_picture_without_line_e_are_put_in_order():
    picture = np.zeros((64, 32, 3), np.uint8)
    picture[np.arange(32) < np.arange(64)[:, None] // 2] = 255
    probed = drive(PANEL | {"height": 64}, picture=picture)[0]
    for each in (probed, probed.from_mid_frame()):
        assert results.picture_of(each.without("e").decode(), {}) == pytest.approx(picture / 255, abs=0.01)


def test_a_panel_that_needs_no_e_line_keeps_its_height():
    finding = drive(PANEL)[0].without("e").decode()
    assert_found(finding, PANEL)
    assert "it is double if line E" in finding.report()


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


def test_the_registers_tell_which_clock_takes_a_bit():
    config = PANEL | {"chip": "fm6126a"}
    finding = drive(config, picture=np.zeros((32, 32, 3), np.uint8))[0].skewed(-1).with_idle_clocks(2).decode()
    assert_found(finding, config)
    assert finding.facts["registers"] == "1=7FFF  2=0040"


def test_long_noise_before_the_power_up_and_at_the_end():
    config = PANEL | {"chip": "fm6127", "height": 8}
    finding = replace(drive(config)[0].unnamed().undersampled(), noise_before=0.1, noise=0.6).decode()
    assert_found(finding, config)
    assert finding.facts["registers"] == "1=FFCE  2=E062  3=5F00" and finding.report().count("like noise") == 2


def test_a_glitch_does_not_make_a_spare_line_a_data_line():
    probed = drive(PANEL)[0].unnamed(1)
    times, levels, _ = probed.trace
    glitched = levels ^ probed.mask("e") * (np.arange(len(levels)) // 9 == 500).astype(np.uint64)
    assert probed.with_changes(times, glitched).decode().facts["channels"] == probed.decode().facts["channels"]


def test_greys_come_back_as_light():
    picture = np.random.default_rng(0).integers(256, size=(32, 32, 3), dtype=np.uint8)
    finding = drive(PANEL | {"split": 4}, picture=picture)[0].from_mid_frame().decode()
    assert results.picture_of(finding, {}) == pytest.approx((picture / 255) ** 2.2, abs=0.01)


def test_parallel_strips_and_odd_timing():
    config = {"chip": "ws2812b", "pin": [2, 3], "length": 7, "timing": [500, 2000, 1200, 1300, 300]}
    probed = drive(config)[0].unnamed()
    finding = probed.decode()
    found = written(finding)
    assert written(probed.decode(finding.facts["channels"])) == found
    assert found.pop("timing") == pytest.approx(config.pop("timing"), rel=0.05) and found == config


def test_the_settings_of_two_c8620s():
    config = {"chip": "c8620", "clk": 2, "din": [3, 4], "rows": 5, "current_ma": 15, "row_gap": 8, "deghost": "weak"}
    probed, model = drive(config)
    finding = probed.unnamed().decode()
    assert written(probed.unnamed().decode(finding.facts["channels"])) == config
    assert written(finding) == config and (np.rint(255 * finding.picture[..., 0]) == model.pixels).all()
