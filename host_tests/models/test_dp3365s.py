import numpy as np
import pytest
from models.waves import SpwmWave

IMAGE = np.random.default_rng(2).integers(0, 64, (8, 32, 3))
LOW_GREY, HIGH_SYNC, HIGH_ASYNC = ({0x0C: mode << 6} for mode in (1, 2, 3))


def ready(changes=(), image=IMAGE, **options):
    wave = SpwmWave(**options).configure(changes).upload(image).vsync()
    wave.light()
    return wave


def grey(wave):
    return wave.light() / wave.model.full_scale * 63


@pytest.mark.parametrize("chip", ["dp3365s", "dp3264s", "dp3265s", "dp3364s"])
@pytest.mark.parametrize("mode", range(4))
def test_light_is_the_picture(chip, mode):
    wave = ready({0x0C: mode << 6}, chip=chip, row_active_low=mode % 2 == 1).cycle()
    assert grey(wave) == pytest.approx(IMAGE)
    assert (wave.model.frames[-1].grey == IMAGE).all()
    assert wave.rules() == ({"reserved-bits"} if mode == 1 and chip.startswith("dp32") else set())
    assert wave.model.full_scale == pytest.approx(63 / (4 * 32))


@pytest.mark.parametrize("missing", [0x02, 0x04, 0x05, 0x06, 0x08, 0x0C])
def test_dark_until_configured(missing):
    assert not ready({missing: None}).cycle().light().any()


def test_each_write_needs_its_own_pre_act():
    wave = SpwmWave().register(7, [1, 2, 3] * 2).words(0x0709, 5)
    assert wave.play().registers == {3: 0x3F, 7: (1, 2, 3)} and wave.rules() == {"no-pre-act"}


def test_gain_multiplier_and_line_length():
    full = ready().cycle().light()
    assert ready({0x08: 0x7F}).cycle().light() == pytest.approx(full / 2)
    assert ready({0x06: 1}).cycle().light() == pytest.approx(full / 2)
    wide = {0x03: 0x3F, 0x04: 0x3F, 0x14: 8}
    levels = [SpwmWave(chip).configure(wide).play().grey_levels for chip in ("dp3365s", "dp3265s", "dp3364s")]
    assert levels == [768 * 64, 1 << 14, 1 << 13]


def test_every_vsync_swaps_the_memories():
    wave = ready().cycle().vsync().cycle()
    assert wave.rules() == {"random-memory"}
    wave.upload(63 - IMAGE).vsync().vsync().vsync()
    first, second, third = wave.play().frames[-3:]
    assert (first.grey == 63 - IMAGE).all() and (third.grey == first.grey).all() and (second.grey != first.grey).any()
    assert (first.latches, second.latches) == (64, 0)


def test_wide_values_wrap():
    wave = ready(image=IMAGE + 64).cycle()
    assert grey(wave) == pytest.approx(IMAGE) and wave.rules() == {"grey-overflow"}


@pytest.mark.parametrize(("mode", "goes_on"), [({}, False), (LOW_GREY, True), (HIGH_SYNC, True), (HIGH_ASYNC, True)])
def test_only_frame_sync_mode_stops_after_its_groups(mode, goes_on):
    wave = ready(mode).cycle()
    wave.light()
    assert wave.cycle().light().any() == goes_on


def test_high_grey_modes_count_on_through_a_vsync():
    wave = ready(HIGH_ASYNC).upload(IMAGE).cycle(6).vsync().cycle(10, first=6)
    assert grey(wave) == pytest.approx(IMAGE) and not wave.rules()


def test_light_goes_to_the_row_that_is_selected():
    wave = ready()
    for line in range(16):
        wave.line((line + 1) % 4, 4 if line else 12)
    assert grey(wave)[:4] == pytest.approx(np.roll(IMAGE[:4], 1, axis=0))


def test_w12_resets_the_counters():
    wave = ready().cycle(3)
    wave.light()
    assert grey(wave.cycle()) == pytest.approx(IMAGE) and wave.rules() == {"w12-early"}


def test_a_late_address_leaves_a_ghost():
    image = np.zeros_like(IMAGE)
    image[1] = 32
    light = ready(image=image).cycle(lead=1).light()
    assert light[0, 0, 0] / light[1, 0, 0] == pytest.approx(200 / 800)


def test_double_edge_and_back():
    wave = SpwmWave().send([0] * 4, 2).wait(50)
    wave.double_edge = True
    wave.configure().upload(IMAGE).vsync().light()
    assert grey(wave.cycle()) == pytest.approx(IMAGE) and wave.model.double_edge
    assert not wave.command(15).play().double_edge and not wave.rules()


@pytest.mark.parametrize(
    ("mode", "act", "rule"),
    [
        ({}, lambda wave: wave.cycle(1).line(1, width=5), "row-width"),
        ({}, lambda wave: wave.line(0), "w12-missing"),
        ({0x05: [0, 0x70, 0] * 2}, lambda wave: wave.line(0, 12, 33).line(0, 4, 34), "row-period"),
        ({0x05: [0, 0x70, 0] * 2}, lambda wave: wave.line(0, 12, 34).line(0, 4, 34), None),
        (HIGH_SYNC, lambda wave: wave.cycle(2).idle(1).cycle(1, first=2), "row-uneven"),
        ({}, lambda wave: wave.upload(IMAGE, lines=3).vsync(), "partial-upload"),
        ({}, lambda wave: wave.upload(IMAGE).upload(IMAGE, lines=1), "upload-overrun"),
        ({}, lambda wave: wave.cycle(12).vsync(), "vsync-early"),
        ({}, lambda wave: wave.cycle(15).line(3, clocks=10).vsync(), "vsync-early"),
        (LOW_GREY, lambda wave: wave.cycle(20).vsync(), "vsync-early"),
        (LOW_GREY, lambda wave: wave.cycle(32).vsync(), None),
        ({}, lambda wave: wave.cycle(1).wait(100).idle(3), "uneven-clock"),
        ({}, lambda wave: wave.line(0, 12, clocks=20).address(1), "row-change-while-lit"),
        ({}, lambda wave: wave.command(4), "reserved-command"),
        ({}, lambda wave: wave.send([0] * 16, 1), "clock-count"),
        ({}, lambda wave: wave.register(2, [3, 3, 4] * 2), "register-mismatch"),
        ({}, lambda wave: wave.put(11, 1, 19).put(11, 0, 50), "clock-high"),
    ],
)
def test_rules(mode, act, rule):
    assert act(ready(mode)).rules() == ({rule} if rule else set())


@pytest.mark.parametrize(("width", "period", "broken"), [(32, 54, True), (32, 55, False), (16, 40, False)])
def test_sdo_limits_the_clock_of_a_chain(width, period, broken):
    wave = SpwmWave(width=width).put(11, 1, 20).put(11, 0, period - 20).put(11, 1, 20)
    assert wave.rules() == ({"chain-clock"} if broken else set())


def test_only_the_dp3264s_lacks_sdr():
    assert not SpwmWave().command(15).command(8).rules()
    assert SpwmWave("dp3264s").command(15).rules() == {"reserved-command"}


def test_a_short_row_pulse_lights_nothing():
    assert not ready().line(0, width=2).light().any()


def test_rates_and_gaps():
    wave = ready()
    start = wave.now
    wave.cycle().upload(IMAGE).vsync().light()
    model, period = wave.model, wave.now - start
    assert (model.frame_hz, model.pass_hz) == pytest.approx((1e12 / period, 4e12 / period))
    assert model.lit_share == pytest.approx(16 * 1600_000 / period)
    assert model.longest_dark_ns == pytest.approx(64 * 3200, rel=0.01)
    assert wave.line(0, 12, clocks=18).play().lit and not wave.idle(10).play().lit
    wave.cycle(15, first=1).light()
    assert (model.longest_dark_ns, model.longest_gap_ns) == (1600, 4 * 3200 - 1600)


def test_chunks_make_no_difference():
    wave = SpwmWave().configure().upload(IMAGE).vsync().cycle(14, lead=1).vsync().cycle(clocks=19)
    whole, pieces = wave.play(), wave.replay_in_chunks(4)
    assert whole.violations == pieces.violations != []
    assert whole.take_light() == pytest.approx(pieces.take_light(), rel=1e-12)


@pytest.mark.parametrize("chip", ["dp3365s", "dp3264s", "dp3265s", "dp3364s"])
def test_gain_has_four_ranges(chip):
    model = SpwmWave(chip, rext_ohm=2000).configure({0x08: 0x9F}).play()
    assert model.current_ma == 18 / 2 * 0.75


def test_the_mode_without_a_resistor():
    own = {0x08: 0xBF, 0x09: 0xE8, 0x0B: 0x28, 0x0F: 0x20}
    wave = ready(own).cycle()
    assert wave.model.current_ma == pytest.approx(20.055)
    assert wave.light() == pytest.approx(ready().cycle().light() * 20.055 / 25) and not wave.rules()
    assert ready(own | {0x0B: 0x8B}).model.current_ma == pytest.approx(40.11)
    assert ready(own, chip="dp3364s").model.current_ma == pytest.approx(76.4 * 0.191 * 1.5)
    assert ready(own, chip="dp3265s").model.current_ma is None


def test_over_current():
    assert ready({0x08: 0xBF, 0x09: 0xE8, 0x0B: 0x8B, 0x0F: 0x20}).cycle(1).rules() == {"over-current"}
    assert ready({0x08: 0xBF}, rext_ohm=1000).cycle(1).rules() == {"over-current"}
    assert ready({0x08: 0xBF}, chip="dp3364s", rext_ohm=1000).cycle(1).rules() == {"over-current"}
    assert not ready({0x08: 0xBF}, rext_ohm=1080).cycle(1).rules()


def test_the_upper_registers_stretch_the_timing():
    def settings(changes, chip="dp3365s"):
        return SpwmWave(chip).configure(changes).play().settings

    assert (settings({0x17: 0x40}).pre_charge, settings({0x17: 0x50}).row_time) == (34, 34 + 34 + 16)
    assert settings({0x0F: 0x80}).groups == 132
    assert settings({0x03: 0x43, 0x04: 0x43}, "dp3265s") == settings({})
    assert settings({0x0F: 0x80, 0x12: 0x80, 0x17: 0x50}, "dp3364s") == settings({})
    wave = ready({0x12: 0x80}, 2 * IMAGE).cycle()
    assert wave.light() == pytest.approx(ready().cycle().light()) and wave.model.grey_levels == 128


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({0x0B: 0xA0}, "reserved-bits"),
        ({0x13: 0x44}, "grey-offset"),
        ({0x16: 8}, "grey-offset"),
        ({0x17: None}, "unwritten-register"),
        ({0x13: 0x43}, None),
    ],
)
def test_values_outside_the_vendors_map(changes, rule):
    assert ready(changes).cycle(1).rules() == ({rule} if rule else set())


@pytest.mark.parametrize("chip", ["dp3364s", "dp3265s", "dp3264s"])
def test_only_the_dp3264s_lacks_a_double_edge(chip):
    assert SpwmWave(chip).command(2).play().double_edge == (chip != "dp3264s")
