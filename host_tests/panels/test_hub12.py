"""HUB12 and HUB08 panels, and boards whose buffers must be enabled."""

import numpy as np
import pytest
from ledwire_tools.sim.wiring import board_file
from support.ports import PORTS, RP2040, Port, desk, every_port, noise

QUICK = {"depth": 3, "gamma": 1}


def own_pins(port, *lines, addresses=4):
    """Only those data lines of the port's board."""
    pins = board_file(port.pins).PINS
    return {**pins, "rgb": [pins["rgb"][line] for line in lines], "addr": pins["addr"][:addresses]}


def assert_shows_channels(d, channels):
    picture = noise(d.panel)
    d.panel.show_rgb888(picture.tobytes())
    d.assert_shows(picture * channels)
    d.panel.fill(0)
    d.panel.pixel(3, 2, 0xFFFF)
    d.panel.show()
    assert np.argwhere(d.levels()).tolist() == [[2, 3, channel] for channel in np.flatnonzero(channels)]


@every_port
def test_hub12_on_six_pins_is_dark_from_power_up_until_shown_and_after_deinit(port):
    pins = own_pins(port, 0, addresses=2)
    with desk(port, "hub12", 8, 16, pins=pins, **QUICK) as d:
        d.run(2)
        assert not d.model.take_light().any()
        assert_shows_channels(d, (1, 0, 0))
        d.panel.deinit()
        d.assert_dark()
        assert not d.board.levels >> pins["oe"] & 1


@every_port
@pytest.mark.parametrize(("height", "lines", "low"), [(32, (0, 1, 3, 4), False), (16, (0, 1), True)])
def test_hub08(port, height, lines, low):
    with desk(port, "hub08", 8, height, pins=own_pins(port, *lines), data_active_low=low, **QUICK) as d:
        assert_shows_channels(d, (1, 1, 0))


@pytest.mark.parametrize(
    ("chip", "height", "options", "channels"),
    [
        ("hub12", 16, {"tiles": (2, 2, "serpentine", "top-left")}, (1, 0, 0)),
        ("hub12", 16, {"order": "GRB", "data_active_low": False}, (0, 1, 0)),
        ("hub08", 32, {}, (1, 1, 0)),
        ("hub08", 32, {"pins": own_pins(RP2040, 0, 3)}, (1, 0, 0)),
    ],
)
def test_defaults_on_a_hub75_connector(chip, height, options, channels):
    with desk(RP2040, chip, 32, height, **options) as d:
        assert_shows_channels(d, channels)


def test_max_ma_counts_only_the_leds_that_there_are():
    with desk(RP2040, "hub12", 32, 16, max_ma=500, led_ma=10) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        assert 450 < 10 * d.light().sum() / d.model.wiring.scan <= 510


def test_the_lines_that_a_panel_lacks_stay_free():
    with desk(RP2040, "hub08", 8, 32, start=False, **QUICK) as d:
        from machine import Pin

        Pin(2, Pin.OUT, value=1), Pin(5, Pin.OUT, value=1)
        d.start().fill(0xFFFF)
        d.panel.show()
        assert (d.board.record(1).levels & 0b100100 == 0b100100).all()


def test_a_soft_reset_leaves_a_hub12_dark():
    with desk(RP2040, "hub12", 8, 16, **QUICK) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        d.run(1.4)
        d.board.soft_reset()
        d.panel = None
        d.board.run_ms(5)
        d.assert_dark()


@pytest.mark.parametrize("port", [RP2040, PORTS["esp32"]], ids=["rp2040", "esp32"])
def test_a_hub12_sleeps_dark_and_wakes(port):
    with desk(port, "hub12", 8, 16, **QUICK) as d:
        assert_shows_channels(d, (1, 0, 0))
        d.panel.sleep()
        d.assert_dark()
        d.panel.wake()
        assert_shows_channels(d, (1, 0, 0))


@pytest.mark.parametrize(
    ("chip", "options", "says"),
    [
        ("hub12", {"height": 32}, "height 16"),
        ("hub12", {"layout": "stripe"}, "single data line"),
        ("hub12", {"pins": own_pins(RP2040, 0, 1)}, "1 or 6 pins"),
        ("hub08", {"height": 32, "pins": own_pins(RP2040, 0)}, "2 or 4 or 6 pins"),
        ("hub08", {"data_active_low": "maybe"}, "data_active_low"),
        ("hub75", {"pins": {**own_pins(RP2040, *range(6)), "enable": [13]}}, "GPIO 13 is there twice"),
    ],
)
def test_refusals(chip, options, says):
    with desk(RP2040, chip, start=False) as d, pytest.raises(ValueError, match=says):
        d.start(**options)


@pytest.mark.parametrize(
    ("port", "chip"),
    [
        (Port("esp32s3", "huidu_wf4"), "fm6126a"),
        (Port("esp32s3", "huidu_wf4_x4", options={"backend": "gpio"}), "hub75"),
        (Port("rp2040", {**board_file("pico").PINS, "enable": [20]}), "dp3365s"),
    ],
    ids=["dma", "gpio", "pio"],
)
def test_buffers_are_enabled_before_the_first_clock_and_stay_so(port, chip):
    pins = board_file(port.pins).PINS if isinstance(port.pins, str) else port.pins
    with desk(port, chip, 16, 2, start=False) as d:
        with d.board.recording() as recording:
            d.start().deinit()
        trace, (enable,) = recording.trace(), pins["enable"]
        (rose,) = trace.edges(enable, 1)
        assert rose < trace.edges(pins["clk"], 1)[0] and d.board.levels >> enable & 1
        assert chip == "dp3365s" or trace.edges(pins["oe"], 1)[0] < rose
