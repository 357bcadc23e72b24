import pytest
from models.waves import CLK, PanelWave


def panel(**options):
    return PanelWave("dp3246b", **options)


def test_gain_and_widening_scale_the_light():
    wave = panel().white()
    assert wave.model.registers == {1: 0x00FF, 2: 0xFF00}
    wave.write(10 << 9 | 63, 11).light()
    assert wave.pulse(750).light()[0] == pytest.approx((750 + 60) / 250 * 64 / 256)


def test_each_chip_keeps_its_own_register():
    wave = panel(width=32).shift([0] * 8 + [63] * 8 + [0] * 9 + [63] * 7, 11).white()
    light = wave.pulse().light()
    assert light[0, 16, 0] / light[0, 0, 0] == 0.5
    assert wave.shift(([0] * 14 + [0b010010, 0b001001]) * 2, 11).play().registers[1] == (1, 2, 0)


@pytest.mark.parametrize("width", [0, 1, 2, 6, 7, 10, 13])
def test_reserved_widths_latch_nothing(width):
    wave = panel().latch([0] * 16).latch([63] * 16, width)
    assert not wave.pulse().light().any() and wave.rules() == {"reserved-command"}


def test_register_rules():
    assert panel().write(0x01FF, 11).rules() == {"reserved-bits"}
    assert panel().write(0xFF08, 12).rules() == {"reserved-bits"}
    assert panel(height=128).write(0xFF80, 12).rules() == {"open-scan"}


def test_double_edge_and_back():
    wave = panel().write(0xFF01, 12)
    wave.double_edge = True
    assert wave.latch([1, 0] * 8).pulse().light()[0, :, 0].astype(bool).tolist() == [True, False] * 8
    assert wave.model.double_edge
    assert not wave.write(0xFF00, 12).play().double_edge and not wave.rules()


@pytest.mark.parametrize(
    ("reg2", "marks", "sound"),
    [
        (0xFF80, (4, 4, 4, 5), True),
        (0xFF80, (3, 3, 3, 3), False),
        (0xFF80, (5, 4, 4, 4), False),
        (0xFF80, (4, 3, 4, 5), False),
        (0xFF00, (5, 4, 4, 4), True),
    ],
)
def test_row_marks(reg2, marks, sound):
    wave = panel().write(reg2, 12)
    for row in list(range(4)) * 3:
        wave.address(row).white().pulse().latch([0] * 16, marks[row]).pulse()
    assert wave.rules() == (set() if sound else {"row-mark"})


def detect(wave, start=0xF8C0, half=0x7F, pulses=32, first=0, rest=(41, 10_000), end=0xFF80, gain=0xFF):
    wave.write(0xFF00, 12).write(start, 12)
    if half:
        wave.write(half, 11)
    for pulse in range(pulses):
        wave.address((first + pulse) % 4).pulse()
        for _ in range(rest[0]):
            wave.put(CLK, 1, rest[1] / 2).put(CLK, 0, rest[1] / 2)
    wave.write(end, 12)
    return wave.write(gain, 11) if gain else wave.pulse()


def test_detection_removes_the_cross_of_an_open_led():
    wave = panel().white()
    wave.model.open_leds.add((5, 0, 1))
    light = wave.pulse().light()
    assert light[0, 5, 1] == 0 and light[1, 5, 1] > 0
    detect(wave).address(0).light()
    assert wave.model.detections == 1 and wave.model.found_open_leds == {(5, 0, 1)} and not wave.rules()
    light = wave.pulse().light()
    assert not light[:4, 5, 1].any() and light[0, 4, 1] > 0


@pytest.mark.parametrize(
    ("mistake", "step"),
    [
        ({"start": 0xFFC0}, 3),
        ({"half": 0xFF}, 4),
        ({"half": None}, 4),
        ({"pulses": 31}, 5),
        ({"first": 1}, 5),
        ({"rest": (39, 10_000)}, 5),
        ({"rest": (31, 20_000)}, 5),
        ({"rest": (32, 250_000)}, 1),
        ({"end": 0xF880}, 6),
        ({"gain": 0x7F}, 7),
        ({"gain": None}, 7),
    ],
)
def test_each_step_of_the_detection_is_checked(mistake, step):
    model = detect(panel(), **mistake).play()
    assert {violation.detail[:6] for violation in model.violations} == {f"step {step}"}
    assert model.detections == 0


@pytest.mark.parametrize(
    ("code", "vendor", "datasheet"), [(127, 128, 128), (128, 2, 129), (192, 130, 193), (223, 192, 224), (255, 256, 256)]
)
def test_the_gain_has_two_ranges_unless_the_datasheet_is_believed(code, vendor, datasheet):
    for linear, share in ((False, vendor / 256), (True, datasheet / 256)):
        wave = panel(rext_ohm=1000).white()
        wave.model.linear_gain = linear
        wave.write(code, 11).light()
        assert wave.pulse(750).light()[0] == pytest.approx(3 * share)
        assert wave.model.current_ma == pytest.approx(17.6 * share)
