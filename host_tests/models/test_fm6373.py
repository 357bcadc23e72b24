import numpy as np
import pytest
from models.waves import Fm6373Wave

IMAGE = np.random.default_rng(3).integers(0, 64, (4, 16, 3))


def ready(changes=(), image=IMAGE, chip="fm6373", width=16, **assumed):
    """Two lines in four groups, shown by eight pulses."""
    wave = Fm6373Wave(chip, width=width, height=4)
    wave.model.assume(**assumed)
    wave.configure(changes).upload(np.tile(image, (1, width // 16, 1)), lines=2).vsync().light()
    return wave


def grey(wave):
    return wave.light() / wave.model.full_scale * (wave.model.grey_levels - 1)


@pytest.mark.parametrize("chip", ["fm6373", "icnd2055", "icnd1065l"])
def test_light_is_the_picture(chip):
    wave = ready(chip=chip, width=32).cycle(8)
    assert grey(wave) == pytest.approx(np.tile(IMAGE, (1, 2, 1))) and not wave.rules()
    assert wave.model.registers == wave.table


def test_the_sm16380sh_has_13_bits_in_groups_that_its_line_length_sets():
    wave = ready({7: 0x18}, IMAGE * 130, "sm16380sh").cycle(32)
    assert grey(wave) == pytest.approx(IMAGE * 130) and not wave.rules()
    assert (wave.model.settings.groups, wave.model.grey_levels) == (16, 8192)


@pytest.mark.parametrize(
    ("chip", "groups", "line", "bits"),
    [
        ("fm6373", 0x3F, 0x20, 13),
        ("fm6373", 0x3F, 0x10, 12),
        ("icnd2055", 0x3F, 0x20, 13),
        ("icnd1065l", 0x35, 0x20, 12),
    ],
)
def test_the_known_tables_give_the_grey_bits_that_their_drivers_send(chip, groups, line, bits):
    assert Fm6373Wave(chip, width=16).configure({3: groups, 7: line}).play().grey_levels == 1 << bits


def test_other_readings_of_the_grey_bits():
    assert ready(image=IMAGE << 2).cycle(2).rules() == {"grey-overflow"}
    wider = ready(image=IMAGE << 2, grey_bits=8).cycle(8)
    assert grey(wider) == pytest.approx(IMAGE << 2) and not wider.rules()
    left = ready(image=IMAGE << 10, align="left").cycle(8)
    assert grey(left) == pytest.approx(IMAGE) and not left.rules()


@pytest.mark.parametrize("wrong", [{"align": "up"}, {"w12": "late"}, {"colour": 1}])
def test_unknown_readings_are_refused(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        Fm6373Wave().model.assume(**wrong)


@pytest.mark.parametrize("missing", [0x02, 0x11, 0x22])
def test_dark_until_the_whole_table_is_written(missing):
    assert not ready({missing: None}).cycle(2).light().any()


@pytest.mark.parametrize(
    ("chip", "register", "code", "gain"),
    [
        ("fm6373", 0x1C, 0xD0, 1.26),
        ("fm6373", 0x1C, 0x2A, 0.22),
        ("icnd1065l", 0x1C, 0x20, 0.5),
        ("icnd1065l", 0x1C, 0x7F, 1.97),
        ("sm16380sh", 0x16, 0x00, 0.125),
        ("sm16380sh", 0x16, 0x3F, 1.94),
    ],
)
def test_gain(chip, register, code, gain):
    wave = ready({register: code}, chip=chip).cycle(2)
    wave.light()
    full = wave.model.settings
    on_share = (full.levels - 1) / full.groups / full.multiplier / 128
    assert wave.model.full_scale / on_share == pytest.approx(gain / 2, rel=0.01)


def test_a_chip_that_misses_a_key_word_keeps_its_register():
    wave = ready(width=32).begin().keyed(0x00AA, [[0x01AA], [0]], 0x1C80, 0x0055, 0x0155)
    assert wave.play().registers[0x1C] == (0x80,) * 6 + (0xFF,) * 6 and wave.rules() == {"key-word"}


def test_a_second_register_in_one_write_is_lost():
    wave = ready().begin().keyed(0x00AA, 0x01AA, 0x0401, 0x0502, 0x0055, 0x0155)
    assert (wave.play().registers[4], wave.model.registers[5]) == (1, 0) and "key-word" in wave.rules()


@pytest.mark.parametrize(("place", "written"), [("after-words", 0), ("before-words", 9)])
def test_the_place_of_w12(place, written):
    wave = ready(w12=place).cycle(2).upload(IMAGE, 2).begin().cycle(1).keyed(0x00AA, 0x01AA, 0x0409, 0x0055, 0x0155)
    assert wave.play().registers[4] == written and wave.rules() == {"scan-during-write"}
    assert bool(wave.model.violations) != bool(written)


def test_vsync_leaves_the_line_count_alone():
    wave = ready(w12="once").cycle(3).upload(IMAGE, 2).vsync()
    wave.light()
    for line in range(8):
        wave.line(line % 2, 4, 128, 28)
    assert grey(wave) == pytest.approx(IMAGE[[1, 0, 3, 2]]) and wave.rules() == {"partial-pass"}


@pytest.mark.parametrize(
    ("chip", "act", "rule"),
    [
        ("fm6373", lambda wave: wave.keyed(0x00AA), "no-pre-act"),
        ("fm6373", lambda wave: wave.command(14), "command-order"),
        ("fm6373", lambda wave: wave.command(11).command(11), "command-order"),
        ("sm16380sh", lambda wave: wave.command(14).keyed(0x00AA, 0x01AA, 0x0400, 0xF003, 0x0055, 0x0155), None),
        ("fm6373", lambda wave: wave.begin().keyed(0x00AA, 0x01AA, 0x0400).vsync(), "key-word"),
        ("fm6373", lambda wave: wave.command(3, idle=7).command(11), "idle-clocks"),
        ("fm6373", lambda wave: wave.command(11, idle=2).command(14), "idle-clocks"),
        ("fm6373", lambda wave: wave.command(11, idle=3).command(14, idle=7).keyed(0x00AA), "idle-clocks"),
        ("fm6373", lambda wave: wave.command(15), "reserved-command"),
        ("fm6373", lambda wave: wave.register(2, [1, 1, 2] * 2), "register-mismatch"),
        ("fm6373", lambda wave: wave.register(0x1C, 0x90).vsync().cycle(1), "gain-code"),
        ("fm6373", lambda wave: wave.cycle(1, first=2), "w12-missing"),
        ("fm6373", lambda wave: wave.cycle(1).cycle(1), "w12-early"),
        ("fm6373", lambda wave: wave.line(0, 10, 128), "row-width"),
        ("sm16380sh", lambda wave: wave.line(0, 10, 128), None),
        ("sm16380sh", lambda wave: wave.line(0, 300, 400).cycle(1, first=1), None),
        ("fm6373", lambda wave: wave.cycle(2, clocks=83, lead=6), "row-period"),
        ("fm6373", lambda wave: wave.cycle(2, clocks=84, lead=6), None),
        ("icnd1065l", lambda wave: wave.cycle(2, clocks=52, lead=0), None),
        ("fm6373", lambda wave: wave.cycle(2, lead=104), "row-change-while-lit"),
        ("fm6373", lambda wave: wave.cycle(1).vsync(), "partial-pass"),
        ("fm6373", lambda wave: wave.cycle(1).line(1, 4, 40, 28).vsync(), "partial-pass"),
        ("fm6373", lambda wave: wave.cycle(2).vsync().cycle(1), "random-memory"),
        ("fm6373", lambda wave: wave.upload(IMAGE, 1).vsync(), "partial-upload"),
        ("fm6373", lambda wave: wave.cycle(1).wait(100).idle(3), "uneven-clock"),
        ("fm6373", lambda wave: wave.put(11, 1, 20).put(11, 0, 20).put(11, 1, 20), "clock-rate"),
    ],
)
def test_rules(chip, act, rule):
    assert act(ready(chip=chip)).rules() == ({rule} if rule else set())


def test_a_shorter_row_can_be_assumed():
    assert not ready(shortest_row=82).cycle(2, clocks=82, lead=5).rules()
