"""What is special to the DP3246B and the C8135QP."""

import numpy as np
import pytest
from support.ports import RP2040, desk, every_port


@every_port
def test_dp3246b_starts_as_the_driver_that_is_known_to_work(port):
    with desk(port, "dp3246b") as d:
        assert [(command.width, command.value) for command in d.model.commands] == [(11, 0x00FF), (12, 0xFF00)]


@every_port
def test_dp3246b_fields_change_while_it_runs(port):
    with desk(port, "dp3246b", 16, 8, knee=3, power_save=False) as d:
        assert d.model.registers == {1: 0x00FF, 2: 0xFB20}
        d.try_noise()
        steps = [
            ("gain", 0x7F, 0x007F, 0xFB20),
            ("oe_widening", 9, 0x127F, 0xFB20),
            ("oe_widening", 0, 0x007F, 0xFB20),
            ("blanking_level", 1, 0x007F, 0x0B20),
            ("knee", 6, 0x007F, 0x0E20),
            ("power_save", True, 0x007F, 0x0E00),
            ("deghost", True, 0x007F, 0x0E10),
            ("open_removal", True, 0x007F, 0x0E90),
            ("open_removal", False, 0x007F, 0x0E10),
        ]
        for name, value, first, second in steps:
            setattr(d.panel, name, value)
            assert getattr(d.panel, name) == value
            assert d.model.registers == d.panel.registers == {1: first, 2: second}
            d.run(2)
        d.try_noise(1)


def test_dp3246b_current():
    with desk(RP2040, "dp3246b", 16, 8, rext_ohm=1000, current_ma=8.8) as d:
        assert (d.panel.gain, d.panel.current_ma) == (127, pytest.approx(8.8))
        d.panel.fill(0xFFFF)
        d.panel.show()
        half = d.light().mean()
        d.panel.current_ma = 17.6
        assert d.light().mean() == pytest.approx(2 * half, rel=0.01)
        with pytest.raises(ValueError, match=r"current_ma=18.*17\.6"):
            d.panel.current_ma = 18
        assert d.model.registers[1] == 0xFF


def test_a_register_write_costs_no_visible_gap():
    with desk(RP2040, "dp3246b") as d:
        d.run(1)
        d.model.log_pulses()
        d.panel.gain = 100
        d.run(1)
        pulses = d.model.pulses
        assert max(b.start_ps - a.start_ps - a.length_ps for a, b in zip(pulses, pulses[1:], strict=False)) < 30e6


@every_port
@pytest.mark.parametrize(
    ("height", "options"), [(64, {}), (20, {"rows": "sm5368", "gain": 200, "knee": 5}), (8, {"depth": 10})]
)
def test_open_led_detection(port, height, options):
    with desk(port, "dp3246b", 16, height, **{"depth": 4, **options}) as d:
        d.model.open_leds = {(3, 2, 0), (9, height - 1, 2)}
        before = d.panel.registers
        d.panel.detect_open_leds()
        assert d.model.detections == 1 and d.model.found_open_leds == d.model.open_leds
        assert d.panel.open_removal and d.model.registers == {1: before[1], 2: before[2] | 0x80}
        d.try_noise()


@pytest.mark.parametrize("options", [{"second_latch": True}, {"double_edge": True}])
def test_open_led_detection_in_other_modes(options):
    with desk(RP2040, "dp3246b", 16, 16, open_removal=True, **options) as d:
        d.try_noise()
        d.panel.detect_open_leds()
        assert d.model.detections == 1
        d.try_noise(1)


@pytest.mark.parametrize("sys_hz", [48_000_000, 125_000_000, 250_000_000])
def test_double_edge(sys_hz):
    with desk(RP2040, "dp3246b", double_edge=True, clock_hz=25e6, board={"sys_hz": sys_hz}) as d:
        assert d.model.double_edge
        d.panel.gain = 77
        d.try_noise()
        assert d.model.registers[1] == 77
        assert d.model.refresh_hz == pytest.approx(d.panel.refresh_hz, rel=0.01)
        rises = d.board.record(1).edges(11, 1)
        assert np.diff(rises).min() == pytest.approx(1e12 / d.panel.clock_hz, rel=0.01)
        d.panel.deinit()
        assert not d.model.double_edge


@pytest.mark.parametrize("chip", ["dp3246b", "c8135qp"])
@pytest.mark.parametrize("options", [{"refresh_hz": 2800}, {"depth": 10}, {"depth": 1}, {"rows": "sm5368"}])
def test_second_latch(chip, options):
    with desk(RP2040, chip, 64, 16, second_latch=True, clock_hz=21e6, **options) as d:
        d.try_noise()
        assert d.model.refresh_hz == pytest.approx(d.panel.refresh_hz, rel=0.01)
        assert d.model.refresh_hz >= options.get("refresh_hz", 0)
        d.panel.brightness = 0.02
        d.run(3)
        d.panel.brightness = 1
        d.try_noise(1)


@every_port
def test_c8135qp_is_sent_no_command_unasked(port):
    with desk(port, "c8135qp", 16, 8, rext_ohm=2000) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        assert d.light().mean() / d.panel.lit_share == pytest.approx(17 / 80, rel=0.03)
        assert d.panel.current_ma == pytest.approx(1.938)
        with pytest.raises(ValueError, match="gain=63.*register_map"):
            d.panel.gain = 63
        assert d.model.commands == []


@every_port
def test_c8135qp_with_the_users_register_map(port):
    with desk(port, "c8135qp", 16, 8, register_map={"gain": (11, 4), "knee": (11, 12)}, knee=2, rext_ohm=2000) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        d.panel.gain = 63
        assert [(command.width, command.value) for command in d.model.commands] == [(11, 0x2000), (11, 0x23F0)]
        assert d.light().mean() / d.panel.lit_share == pytest.approx(1, rel=0.03)
        assert (d.panel.gain, d.panel.knee, d.panel.current_ma) == (63, 2, pytest.approx(9.12))


def test_c8135qp_refuses_a_gain_above_40_ma():
    with desk(RP2040, "c8135qp", 16, 2, register_map={"gain": (11, 4)}, rext_ohm=300, start=False) as d:
        with pytest.raises(ValueError, match="gain=36.*40 mA"):
            d.start(gain=36)
        panel = d.start(gain=35)
        for too_much in (lambda: setattr(panel, "gain", 63), lambda: panel.write_register(63 << 4, 11)):
            with pytest.raises(ValueError, match="gain=63.*40 mA"):
                too_much()
        assert [command.value for command in d.model.commands] == [35 << 4] == list(panel.registers.values())


def test_c8135qp_raw_write():
    with desk(RP2040, "c8135qp", tolerated=["unknown-command"]) as d:
        d.panel.write_register(0xA55A, 7)
        assert [(command.width, command.value) for command in d.model.commands] == [(7, 0xA55A)]
        d.try_noise()


def test_c8135qp_can_latch_data_under_clocks():
    with desk(RP2040, "c8135qp", latch_clocks=3, tolerated=["unknown-command"]) as d:
        d.run(1)
        assert {command.width for command in d.model.commands} == {3}
