"""What is special to the DP3365S and its siblings."""

import numpy as np
import pytest
from support.ports import RP2040, SPWM_CHIPS, desk, every_port, noise

T1 = {2: 7, 3: 0x3F, 4: 0x3F, 5: 4, 6: 0x42, 7: 0, 8: 0xBF, 9: 0x60, 10: 0xBE, 11: 0x8B, 12: 8, 13: 0x12, 17: 0}
ROW, ADDRESS_A = 13, 6


@every_port
def test_default_start_up(port):
    with desk(port, "dp3365s") as d:
        d.run(1)
        assert d.model.registers == T1
        assert [command.width for command in d.model.commands][: 1 + 3 * len(T1)] == [15] + [3, 14, 5] * len(T1)
        assert d.panel.depth == 13


@pytest.mark.parametrize("chip", SPWM_CHIPS)
@pytest.mark.parametrize("depth", [13, 14])
def test_presets(chip, depth):
    with desk(RP2040, chip, 16, 4, depth=depth) as d:
        d.try_noise()
        assert (d.model.commands[0].width == 15) == (chip in ("dp3365s", "dp3364s"))


@every_port
@pytest.mark.parametrize("depth", [1, 4, 8, 12, 15, 16])
def test_depths(port, depth):
    with desk(port, "dp3365s", 32, 4, depth=depth) as d:
        d.try_noise()


def test_mixed_greys_give_light_in_proportion():
    with desk(RP2040, "dp3365s", gamma=1) as d:
        picture = noise(d.panel)
        d.panel.show_rgb888(picture.tobytes())
        light = d.light()
        assert np.abs(light / light.max() * picture.max() - picture).max() < 1


@every_port
@pytest.mark.parametrize(
    ("mode", "bits", "repeats"), [("frame", 0, 1), ("low-grey", 1, 3), ("sync", 2, 1), ("async", 3, 2)]
)
def test_modes(port, mode, bits, repeats):
    with desk(port, "dp3365s", 16, 4, mode=mode, repeats=repeats) as d:
        d.try_noise()
        d.try_noise(1)
        assert d.model.registers[12] == bits << 6 | 8
        assert d.model.frame_hz == pytest.approx(d.panel.frame_hz, rel=0.001)
        assert d.panel.refresh_hz == pytest.approx(d.panel.frame_hz * 64 * repeats)


@pytest.mark.parametrize("mode", ["frame", "async"])
def test_a_chain_whose_upload_outlasts_the_groups(mode):
    with desk(RP2040, "dp3365s", 64, 4, tiles=(12, 1), mode=mode) as d:
        d.try_noise()


def test_the_clock_never_pauses_and_every_frame_can_be_new():
    with desk(RP2040, "dp3365s", 32, 8, clock_hz=12.5e6, gamma=1) as d:
        d.panel.show()
        with d.board.recording() as recording:
            for grey in range(1, 7):
                d.panel.show_rgb888(bytes([grey * 40]) * 3 * 32 * 8)
        assert set(np.diff(recording.trace().edges(11, 1))) == {80_000}
        d.run(2)
        greys = [round(frame.grey.max() / 8191 * 255 / 40) for frame in d.model.frames]
        assert greys[greys.index(1) :][:6] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("sys_hz", [48_000_000, 125_000_000, 250_000_000])
def test_double_edge(sys_hz):
    with desk(RP2040, "dp3365s", 32, 4, double_edge=True, clock_hz=25e6, board={"sys_hz": sys_hz}) as d:
        d.panel.gain = 1
        d.try_noise()
        assert d.model.double_edge
        assert d.board.violations == []
        d.start(double_edge=False)
        d.model.violations.clear()  # to a double-edge chip, SDR's LE pulse begins and ends on a clock edge
        d.try_noise(1)
        assert not d.model.double_edge


@every_port
def test_registers_change_while_it_runs(port):
    with desk(port, "dp3365s", 16, 4, rext_ohm=1000, registers={0x0B: (0x28, 0x2B, 0x31), 0x15: 4}) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        before = d.light().mean()
        assert d.panel.gain == 1.5 and d.panel.current_ma == 27
        d.panel.gain = 0.5
        d.panel.open_removal = True
        assert d.light().mean() == pytest.approx(before / 3, rel=0.02)
        assert d.model.registers == {**T1, 2: 1, 8: 0x3F, 11: (0x28, 0x2B, 0x31), 12: 0x0A, 0x15: 4}


def test_every_gain_is_encoded_closely():
    with desk(RP2040, "dp3365s", 16, 2, depth=8) as d:
        for gain in np.linspace(0.125, 2, 31):
            d.panel.gain = float(gain)
            assert d.panel.gain == pytest.approx(gain, rel=0.02)


def test_timing_registers_steer_the_schedule():
    with desk(RP2040, "dp3365s", 16, 4, registers={3: 0x7F, 4: 0x1F, 6: 0x40, 12: 0x88}, depth=14) as d:
        d.try_noise()
        assert d.model.registers.items() >= {3: 0x7F, 4: 0x1F, 6: 0x40, 12: 0x88}.items()
    with desk(RP2040, "dp3365s", 16, 2, groups=64, depth=16) as d:
        d.try_noise()
        assert (d.model.registers[4], d.model.registers[0x14]) == (0x7F, 8)


@pytest.mark.parametrize("heal", [False, True])
def test_heal_lights_a_panel_that_is_plugged_in_late(heal):
    from ledwire_tools.sim.wiring import connect

    with desk(RP2040, "dp3365s", 16, 4, heal=heal) as d:
        d.panel.gain = 1
        picture = noise(d.panel)
        d.panel.show_rgb888(picture.tobytes())
        d.run(3)
        (late,), _ = connect(d.config, seed=9)
        with d.board.listening(late):
            d.run(len(T1) + 3)
            late.take_light()
            d.run(1)
        assert (late.take_light().max() > 0) == heal
        if heal:
            assert late.registers == d.model.registers
            assert (late.frames[-1].grey == d.expected(picture)).all()


def test_options_where_the_sources_disagree():
    options = {"sdr": False, "row_active_low": True, "row_clocks": 150, "address_lead": 40, "clock_hz": 12.5e6}
    with desk(RP2040, "dp3365s", 16, 4, **options) as d:
        d.try_noise()
        assert d.model.commands[0].width == 3
        trace = d.board.record(0.2)
        pulses, moves = trace.edges(ROW, 0), trace.edges(ADDRESS_A, 1)
        assert np.median(np.diff(pulses)) == 150 * 80_000
        assert round((pulses[pulses > moves[0]][0] - moves[0]) / 80_000) == 40


@pytest.mark.parametrize(("policy", "wide"), [("cycle", 1), ("pass", 64), ("never", 0)])
def test_w12_policy(policy, wide):
    tolerated = [] if policy == "cycle" else ["w12-missing", "w12-early", "vsync-early"]  # the model is the datasheet
    with desk(RP2040, "dp3365s", 16, 4, w12=policy, clock_hz=12.5e6, tolerated=tolerated) as d:
        trace = d.board.record(1.2 * d.period_ms)
        rises, falls = trace.edges(ROW, 1), trace.edges(ROW, 0)
        widths = [round(width / 80_000) for width in falls[falls > rises[0]][:128] - rises[:128]]
        assert (widths.count(12), widths.count(4)) == (wide, 128 - wide)


def test_dimming_never_shows_a_half_drawn_canvas():
    with desk(RP2040, "dp3365s", 16, 4) as d:
        d.panel.pixel(0, 0, 0xFFFF)
        d.panel.show()
        d.panel.pixel(1, 0, 0xFFFF)
        d.panel.brightness = 0.5
        assert d.levels()[0, :2, 0].tolist() == [8191, 0]
        d.panel.show()
        assert d.levels()[0, :2, 0].tolist() == [4096, 4096]


def test_show_gets_its_turn_when_healing_uploads_leave_no_gap():
    with desk(RP2040, "dp3365s", 64, 8, depth=8, heal=True) as d:
        d.board.mcu.access_ps = 40_000_000  # as slow as Python polls on a real board
        for seed in range(3):
            d.try_noise(seed)
            d.run(1.37)
