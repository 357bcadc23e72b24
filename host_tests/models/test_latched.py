import numpy as np
import pytest
from ledwire_tools.models import from_config
from models.waves import CLK, LAT, OE, PanelWave

IMAGE = np.random.default_rng(1).integers(0, 16, (8, 16, 3))


@pytest.mark.parametrize("chip", ["hub75", "dp3246b", "c8135qp", "fm6126a", "icn2038s", "fm6127"])
def test_light_is_the_picture(chip):
    wave = PanelWave(chip)
    if chip.startswith(("fm", "icn")):
        assert not wave.white().pulse().light().any()
        assert not wave.write(0x7FFF, 11).white().pulse().light().any()
        wave.write(0x0040, 12)
    light = wave.scan(IMAGE, range(4)).light()
    assert light / wave.model.full_scale == pytest.approx(IMAGE / 15)
    assert not wave.rules()


@pytest.mark.parametrize(("chip", "current"), [("hub75", 1), ("dp3246b", 1), ("c8135qp", 17 / 80)])
def test_light_is_a_share_of_the_rows_time(chip, current):
    wave = PanelWave(chip).white()
    wave.light()
    assert wave.pulse(1000).wait(6750).light()[0] == pytest.approx(current * 1000 / (8000 / 4))
    assert wave.model.lit_share == 1 / 8


def test_nothing_counts_before_oe_first_rises():
    model = from_config(PanelWave().config)
    model.feed(np.array([1, 2, 3]), np.array([1 << LAT | 1 << CLK, 1 << 6, 0], np.uint64), 10**11)
    assert not model.lit and not model.take_light().any() and not model.violations


def test_latches_start_random():
    first, second = (PanelWave(seed=seed).pulse().light() for seed in (1, 2))
    assert first.any() and (first != second).any()


# Each rule as (pin, level, then wait) steps, with None for the time on trial, and that time for two chips.
TIMES = {
    "clock-high": ([(CLK, 1, None), (CLK, 0, 99)], 20, 15),
    "clock-low": ([(CLK, 1, 99), (CLK, 0, None), (CLK, 1, 99)], 20, 15),
    "clock-rate": ([(CLK, 1, 17), (CLK, 0, None), (CLK, 1, 99)], 23, 16.34),
    "data-setup": ([(5, 1, None), (CLK, 1, 99)], 5, 3),
    "data-hold": ([(CLK, 1, None), (0, 1, 99)], 5, 5),
    "latch-setup": ([(LAT, 1, None), (CLK, 1, 99)], 5, 10),
    "latch-hold": ([(LAT, 1, 99), (CLK, 1, None), (LAT, 0, 99)], 5, 10),
    "latch-width": ([(LAT, 1, None), (LAT, 0, 99)], 20, 15),
    "oe-low": ([(OE, 0, None), (OE, 1, 99)], 50, 30),
    "oe-high": ([(OE, 0, 99), (OE, 1, None), (OE, 0, 99)], 50, 30),
}


@pytest.mark.parametrize("rule", TIMES)
def test_each_time_is_judged_at_its_limit(rule):
    steps, *limits = TIMES[rule]
    for chip, limit in zip(("dp3246b", "c8135qp"), limits, strict=True):
        for trial in (limit, limit - 0.5):
            wave = PanelWave(chip)
            for pin, level, wait in steps:
                wave.put(pin, level, wait or trial)
            assert (rule in wave.rules()) == (trial < limit)


@pytest.mark.parametrize(
    ("chip", "act", "rule"),
    [
        ("hub75", lambda wave: wave.latch([0] * 15), "clock-count"),
        ("hub75", lambda wave: wave.latch([0] * 16, 1), "clock-under-latch"),
        ("hub75", lambda wave: wave.put(OE, 0, 99).white(), "latch-while-lit"),
        ("hub75", lambda wave: wave.put(LAT, 1, 99).pulse(), "latch-while-lit"),
        ("dp3246b", lambda wave: wave.put(OE, 0, 99).white(), "latch-while-lit"),
        ("hub75", lambda wave: wave.put(OE, 0, 99).address(1), "row-change-while-lit"),
        ("dp3246b", lambda wave: wave.put(OE, 0, 99).put(OE, 1, 134).address(1), "row-change-while-lit"),
        ("dp3246b", lambda wave: wave.put(OE, 0, 99).put(OE, 1, 135).address(1), None),
        ("hub75", lambda wave: wave.white().put(OE, 0, 20.1e6), "row-lit-too-long"),
        ("hub75", lambda wave: wave.white().pulse(19e6).pulse(19e6), None),
        ("hub75", lambda wave: wave.latch([0] * 16).put(OE, 0, 30e6), None),
        ("fm6126a", lambda wave: wave.write(0, 10), "reserved-command"),
        ("fm6127", lambda wave: wave.write(0, 10), None),
        ("c8135qp", lambda wave: wave.write(0, 3), "unknown-command"),
    ],
)
def test_protocol_rules(chip, act, rule):
    assert act(PanelWave(chip)).rules() == ({rule} if rule else set())


def test_a_plain_latch_is_transparent():
    wave = PanelWave().latch([0] * 16).put(LAT, 1, 50).put(OE, 0, 50)
    assert not wave.play().lit
    assert wave.put(0, 1, 50).put(CLK, 1, 50).play().lit
    assert np.argwhere(wave.light()).tolist() == [[0, 15, 0]]


@pytest.mark.parametrize("chip", ["dp3246b", "c8135qp"])
def test_the_second_latch_loads_when_oe_falls(chip):
    wave = PanelWave(chip, second_latch=True).latch([1] * 16).put(OE, 0, 200).latch([2] * 16).wait(500).put(OE, 1, 200)
    assert wave.light()[0, 0].astype(bool).tolist() == [True, False, False]
    assert wave.pulse().light()[0, 0].astype(bool).tolist() == [False, True, False]
    assert not wave.rules()


def test_c8135qp_gain_through_a_register_map():
    wave = PanelWave("c8135qp", register_map={"gain": (11, 4), "knee": (12, 0)}).write(23 << 4, 11).write(2, 12).white()
    wave.light()
    assert wave.pulse(750).light()[0] == pytest.approx(0.5 * 3)
    assert wave.model.registers == {11: 23 << 4, 12: 2} and not wave.rules()
    assert [command[1:] for command in wave.model.commands] == [(11, 23 << 4), (12, 2)]


def test_a_current_counts_once_it_flows():
    assert PanelWave("dp3246b", rext_ohm=500).pulse().rules() == {"over-current"}
    wave = PanelWave("dp3246b", rext_ohm=500).write(0x7F, 11).pulse()
    assert not wave.rules() and wave.write(0xFF, 11).pulse().rules() == {"over-current"}
    wave = PanelWave("c8135qp", rext_ohm=400, register_map={"gain": (11, 0)}).write(53, 11).pulse()
    assert not wave.rules() and wave.write(54, 11).pulse().rules() == {"over-current"}


def test_the_refresh_is_found_among_its_passes():
    wave = PanelWave().scan(IMAGE, [1])
    for _ in range(3):
        start = wave.now
        for planes in ([3], [0, 2], [3], [1]):
            wave.scan(IMAGE, planes)
    model, period = wave.play(), wave.now - start
    assert model.pulses_per_refresh == 20
    assert (model.refresh_hz, model.pass_hz) == pytest.approx((1e12 / period, 4e12 / period))
    assert model.lit_share == pytest.approx(4 * 23 * 100_000 / period)
    assert model.picture() == pytest.approx((IMAGE + (IMAGE & 8)) / 23)
    assert wave.wait(1e6).play().refresh_hz == 0


def test_the_pulse_log_shows_a_torn_refresh():
    wave = PanelWave().scan(IMAGE, range(4))
    wave.play().log_pulses()
    pulses = wave.scan(IMAGE, range(4)).scan(15 - IMAGE, range(4)).play().pulses
    whole, torn = wave.model.picture(pulses[:16]), wave.model.picture(pulses[8:24])
    assert whole == pytest.approx(IMAGE / 15)
    assert torn[:2] == pytest.approx(1 - IMAGE[:2] / 15) and torn[2:4] == pytest.approx(IMAGE[2:4] / 15)


def test_longest_gap():
    wave = PanelWave(height=2).white()
    wave.light()
    wave.pulse().wait(5000).pulse().light()
    assert wave.model.longest_gap_ns == 5250


def test_violations_are_capped_and_can_be_cleared():
    wave = PanelWave()
    for _ in range(50):
        wave.pulse(5)
    assert len(wave.play().violations) == 20
    wave.model.violations.clear()
    assert len(wave.pulse(5).play().violations) == 1


@pytest.mark.parametrize("chip", ["hub75", "dp3246b"])
def test_chunks_make_no_difference(chip):
    wave = PanelWave(chip).scan(IMAGE, range(4), unit_ns=10).write(0x0A7F, 11).put(OE, 0, 99).white().address(2)
    wave.pulse(21e6).scan(IMAGE, range(4))
    whole, pieces = wave.play(), wave.replay_in_chunks(3)
    assert whole.violations == pieces.violations != [] and whole.pulses == pieces.pulses
    assert whole.take_light() == pytest.approx(pieces.take_light(), rel=1e-12)
