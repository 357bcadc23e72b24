"""HUB12 and HUB08 panels, and the MBI5124."""

import numpy as np
import pytest
from models.waves import OE, PINS, PanelWave


class Hub12Wave(PanelWave):
    def __init__(self, **options):
        super().__init__("hub12", 32, 16, **options)

    def start(self):
        self.wait(1000)

    def pulse(self, ns=1000):
        return self.put(OE, 1, ns).put(OE, 0, 250)


@pytest.mark.parametrize("options", [{}, {"data_active_low": False}, {"pins": PINS | {"rgb": (0,), "addr": (6, 7)}}])
def test_hub12_sends_four_rows_on_one_line(options):
    image = np.random.default_rng(5).integers(2, size=(16, 32))
    wave = Hub12Wave(**options)
    for row in range(4):
        bits = np.concatenate([image[row + band, x : x + 8] for x in range(0, 32, 8) for band in (12, 8, 4, 0)])
        wave.address(row).latch((bits ^ options.get("data_active_low", True)) + 0b111110).pulse()
    light = wave.light() / wave.model.full_light.max()
    assert light[..., 0] == pytest.approx(image) and not light[..., 1:].any() and not wave.rules()
    assert {"r1", "clk"} <= wave.model.pins.keys() and "g1" not in wave.model.pins


def test_hub12_is_dark_while_its_pins_are_low():
    wave = Hub12Wave().put(0, 0, 30e6).latch([0] * 128)
    assert not wave.light().any() and not wave.rules()
    assert wave.put(OE, 1, 21e6).rules() == {"row-lit-too-long"}


@pytest.mark.parametrize(
    ("height", "rgb", "colours"),
    [(16, (0,), 1), (16, (0, 1), 2), (32, (0, 3), 1), (32, (0, 1, 3, 4), 2), (32, PINS["rgb"], 2)],
)
def test_hub08_has_the_colours_that_its_pins_carry(height, rgb, colours):
    image = np.random.default_rng(6).integers(2, size=(32, 16, 3))
    wave = PanelWave("hub08", 16, height, pins=PINS | {"rgb": rgb}).scan(image, [0])
    light = wave.light() / wave.model.full_light.max()
    assert light == pytest.approx(image[:height] * (np.arange(3) < colours)) and not wave.rules()


def test_hub08_needs_a_pin_for_each_half():
    with pytest.raises(ValueError, match="2 rgb pins"):
        PanelWave("hub08", 16, 32, pins=PINS | {"rgb": (0,)})


def test_a_74hc595_misses_a_clock_under_lat():
    assert Hub12Wave().latch([0] * 128, 1).rules() == {"clock-under-latch"}


def test_a_clock_under_lat_resets_an_mbi5124():
    wave = PanelWave("mbi5124")
    assert wave.white().pulse().light().any() and not wave.rules()
    assert not wave.latch([63] * 16, 1).pulse().light().any() and wave.rules() == {"clock-under-latch"}
