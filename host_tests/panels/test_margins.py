"""The default waveforms keep to what lights real panels, with room to spare. All is measured at the pins."""

import numpy as np
import pytest
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import board_file
from support.ports import CHIPS, PORTS, RP2040, desk, driver

DMA_PORTS = [name for name in PORTS if name != "gpio"]


def spare_clocks(d):
    """The fewest from the end of a line's time, as the registers give it, to the next move of an address line."""
    d.run(1)
    trace, pins, settings = d.board.record(0.3), d.model.pins, d.model.settings
    clocks, pulses = trace.edges(pins["clk"], 1), trace.edges(pins["oe"], 1)
    moves = np.concatenate([trace.edges(pins[line]) for line in "abc"])
    moves = moves[moves > pulses[0]]
    before = pulses[np.searchsorted(pulses, moves) - 1]
    after_pulse = np.searchsorted(clocks, moves) - np.searchsorted(clocks, before)
    return after_pulse.min() - settings.row_time / settings.multiplier


@pytest.mark.parametrize(
    ("port", "chip", "height", "options"),
    [
        ("rp2040", "dp3365s", 64, {}),
        ("rp2040", "dp3365s", 16, {"refresh_hz": 1000}),
        ("rp2040", "dp3365s", 64, {"clock_hz": 8e6, "rows": "dp32020"}),
        ("rp2040", "dp3365s", 4, {"registers": {5: 0x88, 6: 0x41}, "depth": 10}),
        ("rp2040", "dp3364s", 32, {}),
        ("rp2040", "dp3264s", 64, {}),
        ("esp32", "dp3364s", 64, {}),
    ],
)
def test_the_address_waits_ten_clocks_after_a_line(port, chip, height, options):
    with desk(PORTS[port], chip, 16, height, **options) as d:
        assert spare_clocks(d) >= 10


@pytest.mark.parametrize(("chip", "height"), [("dp3365s", 64), ("dp3364s", 64), ("dp3364s", 8)])
def test_the_manuals_cure_for_ghosts_widens_that_gap(chip, height):
    with desk(RP2040, chip, 16, height, row_clocks=160) as d:
        assert spare_clocks(d) >= 40


@pytest.mark.parametrize("port", [RP2040, PORTS["esp32"]], ids=["rp2", "tape"])
def test_data_follows_every_vsync(port):
    with desk(port, "dp3365s", 16, 4) as d:
        d.try_noise()
        d.run(8)
        assert [frame.latches for frame in d.model.frames[-8:]] == [32] * 8


@pytest.mark.parametrize("chip", ["dp3365s", "fm6373"])
def test_data_follows_every_vsync_whenever_show_is_called(chip):
    """Code takes a real board's time here, so that writing the frame lasts for a good part of one."""
    with desk(RP2040, chip, 64, 16, gamma=1, board={"realistic": True}) as d:
        d.run(2)
        first = len(d.model.frames)
        for step in range(1, 25):
            d.panel.show_rgb888(bytes([10 * step]) * 3 * 64 * 16)
            d.run(2 + step / 24)
        frames = d.model.frames[first:]
        assert len(frames) > 48 and {frame.latches for frame in frames} == {128}
        assert all(frame.grey.min() == frame.grey.max() for frame in frames)
        assert len({frame.grey.max() for frame in frames} - {0}) == 24


@pytest.mark.parametrize("port", DMA_PORTS)
def test_sixty_frames_a_second_at_a_scan_of_32(port):
    with Board(mcu=PORTS[port].mcu) as board:
        described = board.module("ledwire.start.planning").describe_board()
        options = {"width": 128, "height": 64, "pins": board_file(PORTS[port].pins).PINS}
        for chip in (chip for chip, entry in CHIPS.items() if entry[2] == "spwm"):
            plan = board.module("ledwire.plan.planner").make_plan(driver(chip)._CHIP, options, described)
            assert plan.frame_hz >= 60, chip
            assert chip != "fm6373" or round(plan.refresh_hz / plan.frame_hz) == 64


def test_an_esp32_goes_through_an_fm6373s_registers_again_while_it_scans():
    with desk(PORTS["esp32"], "fm6373", 16, 4, groups=8) as d:
        d.run(1)
        words = [command.value for command in d.model.commands if command.width == 5]
        count, frames = len(d.panel.registers), d.model.frames
        written = [np.ravel(word)[0] >> 8 for word in words[2::5]]
        shown = {
            register for register, after in zip(written[count:], frames[count + 1 :], strict=False) if after.latches
        }
        assert shown == set(d.panel.registers)


@pytest.mark.parametrize("rows", ["sm5266", "ab"])
@pytest.mark.parametrize("port", [RP2040, PORTS["esp32s3"]], ids=["rp2", "tape"])
def test_row_data_keeps_clear_of_both_clock_edges(port, rows):
    with desk(port, "hub75", 16, 32, rows=rows) as d:
        d.try_noise()
        trace, pins = d.board.record(d.period_ms), d.model.pins
        assert np.abs(trace.edges(pins["b"])[:, None] - trace.edges(pins["a"])).min() >= 99_000
        lit = trace.levels[trace.levels >> np.uint64(pins["oe"]) & np.uint64(1) == 0]
        assert set((lit >> np.uint64(pins["a"]) & np.uint64(1)).tolist()) == {rows == "ab"}


def test_an_fm6127_gets_no_clock_under_its_data_latch():
    with desk(RP2040, "fm6127") as d:
        d.try_noise()
        trace, pins = d.board.record(d.period_ms), d.model.pins
        at_clocks = trace.levels[np.searchsorted(trace.times, trace.edges(pins["clk"], 1))]
        assert len(at_clocks) and not (at_clocks >> np.uint64(pins["lat"]) & np.uint64(1)).any()
