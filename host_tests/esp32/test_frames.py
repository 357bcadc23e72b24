"""How many frames an ESP32 keeps, and whether LAT has a tick of its own."""

import numpy as np
import pytest
from ledwire_tools.sim.wiring import board_file
from support.ports import PORTS, desk

ESP32, S3 = PORTS["esp32"], PORTS["esp32s3"]


def clocks_under_lat(d):
    trace, pins = d.board.record(d.period_ms), board_file(d.port.pins).PINS
    assert len(trace.edges(pins["lat"], 1))
    return np.count_nonzero(trace.levels[np.isin(trace.times, trace.edges(pins["clk"], 1))] >> pins["lat"] & 1)


@pytest.mark.parametrize("port", [ESP32, S3], ids=["esp32", "esp32s3"])
@pytest.mark.parametrize("options", [{}, {"double_buffer": False}])
def test_a_plain_panel_gets_no_clock_under_lat(port, options):
    with desk(port, "hub75", 32, 8, **options) as d:
        d.try_noise()
        assert clocks_under_lat(d) == 0


@pytest.mark.parametrize(
    ("height", "options"), [(32, {"double_buffer": False}), (4, {"clock_hz": 20e6, "refresh_hz": 12_000})]
)
def test_it_does_where_the_options_leave_no_other_way(height, options):
    with desk(ESP32, "hub75", 64, height, tolerated=["clock-under-latch"], **options) as d:
        d.try_noise()
        assert clocks_under_lat(d) > 0


@pytest.mark.parametrize("chip", ["hub75", "dp3246b"])
def test_a_lone_frame_that_stands_in_for_two_shows_whole_pictures(chip):
    with desk(ESP32, chip, 64, 32, gamma=1) as d:
        assert len(d.panel._port.plan.firsts) == 1 and (chip != "hub75" or clocks_under_lat(d) == 0)
        pins = board_file(ESP32.pins).PINS
        with d.board.recording() as recording:
            for colour, pause in ((0xFFFF, 0.3), (0, 0.8), (0xFFFF, 1.5)):
                d.panel.fill(colour)
                d.panel.show()
                d.run(pause)
        trace = recording.trace()
        latched = trace.levels[np.searchsorted(trace.times, trace.edges(pins["lat"], 1)) - 2]
        rows = sum((latched >> pin & 1) << bit for bit, pin in enumerate(pins["addr"][:4]))
        changes = np.flatnonzero(np.diff(latched >> pins["rgb"][0] & 1)) + 1
        assert rows[changes].tolist() == [0, 0, 0] and rows[changes - 1].tolist() == [15, 15, 15]


def test_it_can_still_be_probed_and_keeps_its_picture():
    with desk(ESP32, "dp3246b", 64, 32) as d:
        d.try_noise()
        before, blocks = d.levels(), len(d.panel._port.tape.blocks)
        d.panel.detect_open_leds()
        assert d.model.detections == 1 and len(d.panel._port.tape.blocks) == blocks
        assert d.levels() == pytest.approx(before, abs=0.1)
