"""double_buffer=False."""

import pytest
from support.ports import RP2040, desk, every_port


@every_port
@pytest.mark.parametrize("chip", ["hub75", "dp3246b"])
def test_one_frame_takes_pictures_brightness_and_commands(port, chip):
    with desk(port, chip, 16, 8, depth=5, double_buffer=False) as d:
        for seed in range(2):
            d.try_noise(seed)
        full = d.light().sum()
        d.panel.brightness = 0.4
        assert d.light().sum() / full == pytest.approx(0.4, abs=0.04)
        d.panel.brightness = 1
        if chip == "dp3246b":
            d.panel.open_removal = True
        d.try_noise(2)


def test_a_memory_error_offers_one_frame_and_that_fits():
    with desk(RP2040, "hub75", 128, 64, start=False, board={"heap": 85_000}) as d:
        with pytest.raises(MemoryError, match="double_buffer=False would fit"):
            d.start()
        d.start(double_buffer=False)
        d.try_noise()
