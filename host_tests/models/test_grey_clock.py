"""The ICN2053 family and the SM16380SC."""

import numpy as np
import pytest
from models.waves import OE, GreyClockWave

IMAGE = np.random.default_rng(4).integers(0, 128, (4, 16, 3))  # in GCLKs of a line
BITS = {"icn2053": 16, "icnd2153": 16, "fm6353": 16, "fm6363": 13, "sm16380sc": 16}


def ready(chip="icn2053", changes=(), image=None, **assumed):
    wave = GreyClockWave(chip, width=16, height=4)
    wave.model.assume(**assumed)
    wave.configure(changes).upload(IMAGE << BITS[chip] - 7 if image is None else image, lines=2).vsync().light()
    return wave


def grey(wave):
    return wave.light() / wave.model.full_scale * (wave.model.grey_levels - 1)


@pytest.mark.parametrize(("chip", "extra"), [*((chip, 0) for chip in BITS), ("fm6363", 4), ("sm16380sc", 3)])
def test_light_is_the_picture(chip, extra):
    wave = ready(chip).cycle(extra=extra)
    assert grey(wave) == pytest.approx(IMAGE << BITS[chip] - 7) and not wave.rules()
    assert wave.model.grey_levels == 1 << BITS[chip]


def test_the_low_bits_are_spread_over_the_passes():
    image = IMAGE * 4 + IMAGE[::-1] % 4
    assert grey(ready(image=image, grey_bits=9).cycle(8)) == pytest.approx(image)
    assert grey(ready("fm6363", image=image << 7, grey_bits=9, align="left").cycle(8)) == pytest.approx(image)


def test_registers_are_told_by_the_width_of_le():
    assert ready().model.registers == {1: 0x0170, 2: 0x7FFF, 3: 0x40F7, 4: 0x0040, 5: 0x0008}
    assert ready("sm16380sc").model.registers == {1: 0xE0BF, 2: 1, 3: 0x10A3, 4: 0, 5: 0, 6: 5, 7: 0}


def test_dark_without_a_register_or_with_the_outputs_off():
    assert not ready(changes={2: None}).cycle().light().any()
    assert not ready("sm16380sc", {11: None}).cycle().light().any()
    wave = ready().command(13)
    assert not wave.cycle().light().any() and not wave.command(12).cycle().light().any()
    assert wave.command(14).command(12).cycle().light().any()


def test_gain():
    full = ready().cycle().light()
    assert ready(changes={6: 0x0300}).cycle().light() == pytest.approx(full * 128 / 255)
    assert ready(changes={6: 0x01FE}).cycle().light() == pytest.approx(full / 4)
    full = ready("sm16380sc").cycle().light()
    assert ready("sm16380sc", {4: 0xE0AF}).cycle().light() == pytest.approx(full / 2)


@pytest.mark.parametrize(("chip", "register_1", "pulses"), [("fm6363", 0x4170, 78), ("sm16380sc", 0xC0BF, 259)])
def test_register_1_sets_the_pulses_of_a_row(chip, register_1, pulses):
    assert ready(chip, {4: register_1}).cycle().rules() == {"gclk-count"}
    wave = ready(chip, {4: register_1})
    wave.pulses = pulses
    assert grey(wave.cycle()) == pytest.approx(IMAGE << BITS[chip] - 7) and not wave.rules()


def test_a_miscount_puts_light_on_the_wrong_row():
    wave = ready(image=np.array([65535, 0, 0, 0])[:, None, None] + 0 * IMAGE).cycle(2, extra=-40)
    assert wave.light()[1].all() and wave.rules() == {"gclk-count"}


def without_clock(wave):
    wave.with_clock = False
    return wave


@pytest.mark.parametrize(
    ("chip", "act", "rule"),
    [
        ("icn2053", lambda wave: wave.cycle(2, extra=1), "gclk-count"),
        ("icn2053", lambda wave: wave.cycle(2, extra=-1), "gclk-count"),
        ("fm6363", lambda wave: wave.cycle(2, extra=5), "gclk-count"),
        ("sm16380sc", lambda wave: wave.cycle(2, extra=4), "gclk-count"),
        ("icn2053", lambda wave: wave.cycle(1).vsync(), "partial-pass"),
        ("fm6363", lambda wave: wave.cycle(2, extra=4).vsync(), None),
        ("sm16380sc", lambda wave: wave.cycle(1).vsync(), None),
        ("icn2053", lambda wave: wave.put(OE, 1).vsync(), "gclk-during-vsync"),
        ("icn2053", lambda wave: wave.words(0x0170, 4), "no-pre-act"),
        ("icn2053", lambda wave: wave.command(12), "no-pre-act"),
        ("icn2053", lambda wave: wave.command(15), "reserved-command"),
        ("icn2053", lambda wave: wave.command(7), None),
        ("sm16380sc", lambda wave: wave.command(7), "reserved-command"),
        ("icn2053", lambda wave: wave.register(4, [0x0170, 0x0170, 0x0270] * 2), "register-mismatch"),
        ("icn2053", lambda wave: wave.register(4, 0x0160).cycle(1), "refresh-mode"),
        ("fm6363", lambda wave: wave.register(6, 0x027E).cycle(1), "gain-code"),
        ("fm6363", lambda wave: wave.upload(IMAGE << 7, 2).vsync().cycle(1), "grey-overflow"),
        ("icn2053", lambda wave: wave.gclk(20).put(OE, 1, 1100).put(OE, 0, 50), "gclk-stall"),
        ("icn2053", lambda wave: wave.gclk(20).wait(5000).gclk(1), None),
        ("icn2053", lambda wave: wave.gclk(20).wait(21e6), "row-lit-too-long"),
        ("icn2053", lambda wave: wave.cycle(1).wait(21e6), None),
        ("icn2053", lambda wave: wave.put(OE, 1, 19).put(OE, 0, 50), "oe-high"),
        ("icn2053", lambda wave: wave.put(OE, 1, 50).put(OE, 0, 19).put(OE, 1, 50), "oe-low"),
        ("icn2053", lambda wave: without_clock(wave).cycle(), None),
        ("fm6363", lambda wave: without_clock(wave).cycle(), "clock-stopped"),
        ("sm16380sc", lambda wave: without_clock(wave).upload(IMAGE, 2), "gclk-stopped"),
    ],
)
def test_rules(chip, act, rule):
    assert act(ready(chip)).rules() == ({rule} if rule else set())


def test_lit_and_rates():
    wave = ready()
    assert not wave.gclk(10).play().lit and wave.gclk(1).play().lit and not wave.gclk(127).play().lit
    wave.cycle(1, first=1).light()
    wave.cycle().light()
    assert wave.model.pass_hz == pytest.approx(1e9 / (2 * (13800 + 600)))


def test_chunks_make_no_difference():
    wave = (
        GreyClockWave("fm6363").configure().upload(np.tile(IMAGE, (2, 2, 1))).vsync().cycle(6, extra=9).vsync().cycle()
    )
    whole, pieces = wave.play(), wave.replay_in_chunks(5)
    assert whole.violations == pieces.violations != []
    assert whole.take_light() == pytest.approx(pieces.take_light(), rel=1e-12)
