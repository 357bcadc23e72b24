"""What is special to the DP3365S and its siblings."""

import numpy as np
import pytest
from ledwire_tools.sim import Board
from support.ports import RP2040, SPWM_CHIPS, desk, every_port, noise

T1 = {2: 7, 3: 0x3F, 4: 0x3F, 5: 4, 6: 0x42, 7: 0, 8: 0xBF, 9: 0x60, 10: 0xBE, 11: 0x8B, 12: 8, 13: 0x12, 17: 0}
VENDOR = {
    **{2: 7, 3: 0x3F, 4: 0x1F, 5: 4, 6: 0x42, 7: 0, 8: 0xBF, 9: (0x68, 0x6B, 0x71), 10: (0xBE, 0xBF, 0xBE)},
    **{11: (0x28, 0x2B, 0x31), 12: 0x14, 13: (8, 0x12, 0x18), 14: (0x28, 0x2B, 0x31), 15: 0x20, 0x11: 0x80},
    **dict.fromkeys(range(0x12, 0x18), 0),
}
ROW, ADDRESS_A = 13, 6


@every_port
def test_default_start_up(port):
    with desk(port, "dp3365s") as d:
        d.run(1)
        assert d.model.registers == VENDOR
        assert [command.width for command in d.model.commands][: 1 + 3 * 21] == [15] + [3, 14, 5] * 21
        assert d.panel.depth == 13


def test_white_fills_the_line_at_60_frames_a_second():
    with desk(RP2040, "dp3365s", 16, 64) as d:
        d.run(2.1)
        assert d.model.frame_hz >= 60 and d.model.grey_levels == 8192


@pytest.mark.parametrize("chip", SPWM_CHIPS)
def test_the_communitys_table(chip):
    options = {"table": "community", "tolerated": ["unwritten-register"]} if chip == "dp3365s" else {}
    with desk(RP2040, chip, 16, 4, **options) as d:
        d.try_noise()
        assert d.model.registers == {**T1, 2: 1}
        assert next(command.value for command in d.model.commands if command.width == 5) == 0x1100


SHORT = {number: VENDOR[number] for number in range(2, 14)} | {9: 0x60, 12: 0x18, 0x11: 0}
UPPER = {9: (0x68, 0x6B, 0x61), 14: (8, 11, 1), 15: 0x20} | dict.fromkeys(range(0x10, 0x16), 0)


@pytest.mark.parametrize(
    ("chip", "table"),
    [
        ("dp3364s", SHORT | UPPER),
        ("dp3265s", SHORT | {5: (5, 4, 4), 10: 0xBF, 11: (0x88, 0x8B, 0x91), 13: (0x48, 0x52, 0x58)}),
        ("dp3264s", SHORT | {7: (8, 9, 9), 10: 0xBE}),
    ],
)
def test_a_siblings_vendor_table(chip, table):
    with desk(RP2040, chip, 16, 4, table="vendor") as d:
        d.try_noise()
        assert d.model.registers == table | {2: 1}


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
        assert d.model.registers[12] == bits << 6 | 0x14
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
    with desk(port, "dp3365s", 16, 4, rext_ohm=1500, registers={0x0B: (0x48, 0x4B, 0x51), 0x15: 4}) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        before = d.light().mean()
        assert d.panel.gain == 1.5 and d.panel.current_ma == 18
        d.panel.gain = 0.5
        d.panel.open_removal = True
        assert d.light().mean() == pytest.approx(before / 3, rel=0.02)
        assert d.model.registers == {**VENDOR, 2: 1, 8: 0x3F, 11: (0x48, 0x4B, 0x51), 12: 0x16, 0x15: 4}


def test_named_fields_as_options_and_attributes():
    settings = {"knee": 3, "deghost": False, "blanking_level": 5, "power_save": 3}
    wanted = {**VENDOR, 2: 0, 10: (0xAE, 0xAF, 0xAE), 11: 0x65, 12: 0x34}
    with desk(RP2040, "dp3365s", 16, 2, tolerated=["uneven-clock"], **settings) as d:
        assert d.model.registers == wanted
        panel = d.start(**dict.fromkeys(settings))
        assert [getattr(panel, name) for name in settings] == [1, True, 17, 1]
        for name, value in settings.items():
            setattr(panel, name, value)
        d.run(1)
        assert d.model.registers == wanted and {name: getattr(panel, name) for name in settings} == settings
    with desk(RP2040, "dp3364s", 16, 2, knee=1, depth=6) as d:
        assert d.model.registers[11] == 0xAB and d.panel.knee == 1


@pytest.mark.parametrize("chip", ["dp3365s", "dp3364s"])
@pytest.mark.parametrize("source", [{"rext_ohm": 1200}, {"no_resistor": True}], ids=["rext", "none"])
def test_the_current_rises_and_never_passes_what_is_asked(chip, source):
    with desk(RP2040, chip, 16, 2, depth=4, current_ma=10, knee=2 if chip == "dp3365s" else 1, **source) as d:
        assert 9.7 < d.model.current_ma <= 10
        given = []
        for asked in np.linspace(2.25, 25, 24).tolist():
            d.panel.current_ma = asked
            d.run(1)
            given.append(d.model.current_ma)
            assert 0.93 * asked < given[-1] <= asked + 1e-9 and d.panel.current_ma == pytest.approx(given[-1])
        assert given == sorted(given)
        d.try_noise()


@pytest.mark.parametrize(
    ("chip", "options", "ma"),
    [
        ("dp3365s", {"no_resistor": True}, 20.05),
        ("dp3365s", {"rext_ohm": 1080}, 20.70),
        ("dp3365s", {"rext_ohm": 1080, "knee": 2}, 25),
        ("dp3365s", {"rext_ohm": 1400, "knee": 0}, 17.78),
        ("dp3365s", {"rext_ohm": 1000}, 20.67),
        ("dp3365s", {"no_resistor": True, "knee": 4}, 24.99),
        ("dp3365s", {"table": "community", "registers": {9: 0xE0}}, 24.99),
        ("dp3364s", {"rext_ohm": 1000}, 18),
        ("dp3364s", {"no_resistor": True}, 14.59),
    ],
)
def test_a_tables_gain_gives_way_to_the_maximum(chip, options, ma):
    with desk(RP2040, chip, 16, 2, depth=4, tolerated=["unwritten-register"], **options) as d:
        d.try_noise()
        assert d.model.current_ma == pytest.approx(ma, abs=0.01) == d.panel.current_ma


@pytest.mark.parametrize(
    ("chip", "options", "message"),
    [
        ("dp3365s", {"rext_ohm": 1000, "gain": 1.5}, "gain=1.5.*27.0 mA.*maximum is 25"),
        ("dp3364s", {"rext_ohm": 1000, "registers": {8: (0x7F, 0x7F, 0xFF)}}, r"registers\[0x08.*36.0 mA"),
        ("dp3365s", {"registers": {8: 0xBF, 9: 0xE0, 11: 0x8B}}, "40.1 mA"),
        ("dp3365s", {"rext_ohm": 1000, "current_ma": 26}, "current_ma=26.* to 25"),
        ("dp3365s", {"rext_ohm": 1000, "current_ma": 25, "knee": 1}, "current_ma=25.*21 at knee=1"),
        ("dp3365s", {"rext_ohm": 1000, "gain": 1.1, "registers": {11: (0x48, 0x08, 0x48)}}, "18 at knee=0"),
        ("dp3365s", {"no_resistor": True, "gain": 1.7}, "gain=1.7.*21 at knee=1"),
        ("dp3365s", {"current_ma": 10}, "rext_ohm=None"),
        ("dp3365s", {"rext_ohm": 1000, "current_ma": 10, "gain": 1}, "gain=1"),
        ("dp3365s", {"rext_ohm": 1000, "no_resistor": True}, "rext_ohm=1000"),
        ("dp3365s", {"no_resistor": False, "registers": {9: 0xE0}}, "no_resistor"),
        ("dp3365s", {"no_resistor": "yes"}, "no_resistor='yes'"),
        ("dp3365s", {"knee": 5}, "knee=5.* 0 to 4"),
        ("dp3364s", {"knee": 2}, "knee=2.* 0 to 1"),
        ("dp3365s", {"power_save": 4}, "power_save=4"),
        ("dp3365s", {"table": "mine"}, "community, vendor"),
        ("dp3265s", {"no_resistor": True}, "DP3265S has no such mode"),
        ("dp3265s", {"mode": "low-grey"}, "DP3265S has no such mode"),
        ("dp3265s", {"groups": 128}, "1 to 64"),
        ("dp3264s", {"double_edge": True}, "DP3264S has no such mode"),
    ],
)
def test_refusals(chip, options, message):
    with desk(RP2040, chip, 16, 2, start=False) as d:
        with pytest.raises(ValueError, match=message):
            d.start(**options)
        assert d.board.levels == 0


@pytest.mark.parametrize("source", [{"rext_ohm": 1000}, {"no_resistor": True}], ids=["rext", "none"])
@pytest.mark.parametrize(("asked", "knee"), [(21, 1), (24, 2)])
def test_a_knee_that_is_left_out_rises_to_regulate_the_current(source, asked, knee):
    with desk(RP2040, "dp3365s", 16, 2, depth=4, current_ma=asked, **source) as d:
        assert asked - 0.6 < d.model.current_ma <= asked + 1e-9
        assert d.model.registers[11][0] >> 5 == knee == d.panel.knee


def test_no_attribute_takes_the_current_past_the_knee():
    with desk(RP2040, "dp3365s", 16, 2, depth=4, rext_ohm=1000) as d:
        for name, value in (("current_ma", 22), ("gain", 1.3), ("knee", 0)):
            with pytest.raises(ValueError, match=f"{name}={value}.*at knee="):
                setattr(d.panel, name, value)
        assert d.panel.knee == 1 and 20 < d.model.current_ma <= 21


def test_an_attribute_that_would_pass_the_maximum_changes_nothing():
    with desk(RP2040, "dp3365s", 16, 2, depth=4, no_resistor=True) as d:
        before = d.panel.registers, d.model.registers
        for name, value in (("knee", 4), ("gain", 1.9), ("current_ma", 25.5)):
            with pytest.raises(ValueError, match=f"{name}={value}"):
                setattr(d.panel, name, value)
        d.try_noise()
        assert (d.panel.registers, d.model.registers) == before


@pytest.mark.parametrize(("chip", "width", "mhz"), [("dp3365s", 32, 17.86), ("dp3365s", 16, 25), ("dp3364s", 32, 25)])
def test_sdo_limits_the_clock_of_a_chain(chip, width, mhz):
    with desk(RP2040, chip, width, 2, depth=6, clock_hz=25e6, board={"sys_hz": 250_000_000}) as d:
        d.try_noise()
        assert d.panel.clock_hz == pytest.approx(mhz * 1e6, rel=0.001)


def test_the_dp3265s_has_a_double_edge():
    with desk(RP2040, "dp3265s", 32, 2, depth=6, double_edge=True) as d:
        d.try_noise()
        assert d.model.double_edge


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
    with desk(RP2040, "dp3365s", 16, 2, registers={0x17: 0x50}, refresh_hz=1000, depth=8) as d:
        d.try_noise()
        assert d.model.registers[0x13] == 0x40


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
            d.run(len(VENDOR) + 3)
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


def test_a_dim_ramp_keeps_its_greys_as_the_gain_dims_first():
    vendors = [*range(0x19, 0x40), *range(0x60, 0x80), *range(0xAB, 0xC0), *range(0xF0, 0x100)]
    with desk(RP2040, "dp3365s", 128, 2) as d:
        d.panel.show_rgb888(bytes(level for level in range(256) for _ in "rgb"))
        white = d.light().max()
        for brightness, levels in ((0.7, 250), (0.3, 250), (0.1, 245), (0.05, 240), (0.01, 200)):
            d.panel.brightness = brightness
            light, greys = d.light(), d.levels().reshape(256, 3)
            assert light.max() / white == pytest.approx(brightness, rel=0.02)
            assert (greys == greys[:, :1]).all() and (np.diff(greys[:, 0].astype(int)) >= 0).all()
            assert len(np.unique(greys)) >= levels, brightness
            assert d.model.registers[8] == d.panel.registers[8][0] in vendors and d.panel.gain == 1.5


@pytest.mark.parametrize(
    ("chip", "options", "by_gain"),
    [
        ("dp3364s", {"no_resistor": True}, True),
        ("dp3365s", {"max_ma": 5000}, False),
        ("dp3365s", {"registers": {8: (0x7F, 0x70, 0x60)}}, False),
        ("fm6373", {}, True),
        ("icnd1065l", {}, True),
        ("sm16380sh", {}, True),
        ("icn2053", {}, True),
        ("sm16380sc", {}, False),
    ],
)
def test_which_panels_dim_by_gain(chip, options, by_gain):
    with Board({"chip": chip, "width": 16, "height": 2, "pins": "pico"}) as board:
        import ledwire

        panel = ledwire.open({"chip": chip, "width": 16, "height": 2, "pins": "pico", "brightness": 0.6, **options})
        panel.fill(0xFFFF)
        panel.show()
        seen = []
        for brightness in (0.6, 1):
            panel.brightness = brightness
            board.run_ms(2100 / panel.frame_hz)
            seen.append((board.expose(1000 / panel.frame_hz).mean(), int(board.model.frames[-1].grey.max())))
        assert seen[0][0] / seen[1][0] == pytest.approx(0.6, rel=0.03) and board.violations == []
        assert (seen[0][1] > 0.94 * seen[1][1]) == by_gain


def test_a_white_balance():
    with desk(RP2040, "dp3365s", 16, 2, white_balance=(1, 0.5, 0.25), gamma="cie") as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        assert d.levels()[0, 0] == pytest.approx([8191, 4096, 2048], abs=1)


def test_dimming_by_gain_does_not_show_a_half_drawn_canvas():
    with desk(RP2040, "dp3365s", 16, 4) as d:
        d.panel.pixel(0, 0, 0xFFFF)
        d.panel.show()
        d.panel.pixel(1, 0, 0xFFFF)
        full = d.light()[0, 0, 0]
        for brightness in (0.52, 0.21, 0.9):
            d.panel.brightness = brightness
            assert (d.light()[0, :2, 0] / full).tolist() == pytest.approx([brightness, 0], rel=1 / 16)


def test_show_gets_its_turn_when_healing_uploads_leave_no_gap():
    with desk(RP2040, "dp3365s", 64, 8, depth=8, heal=True) as d:
        d.board.mcu.access_ps = 40_000_000  # as slow as Python polls on a real board
        for seed in range(3):
            d.try_noise(seed)
            d.run(1.37)
