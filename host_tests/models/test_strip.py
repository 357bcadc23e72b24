import numpy as np
import pytest
from models.waves import Wave

DATA = bytes([0x80, 0x55, 0x01, 0xFF, 0x00, 0x7E])
RZ18 = (400, 1000, 1000, 1000)


class StripWave(Wave):
    def __init__(self, chip="rz18", **options):
        super().__init__({"chip": chip, "pin": 2, "length": 2, **options})

    def send(self, data=DATA, timing=RZ18, then_us=300, pin=2):
        for bit in np.unpackbits(np.frombuffer(data, np.uint8)).tolist():
            self.put(pin, 1, timing[2 * bit]).put(pin, 0, timing[2 * bit + 1])
        return self.wait(then_us * 1000)


@pytest.mark.parametrize(
    ("chip", "timing", "first"),
    [
        ("rz18", RZ18, [0x80, 0x55, 0x01]),
        ("rz18-fast", (400, 850, 1000, 250), [0x80, 0x55, 0x01]),
        ("ws2811", (320, 930, 850, 400), [0x80, 0x55, 0x01]),
        ("ws2812b", (400, 850, 800, 450), [0x55, 0x80, 0x01]),
        ("ws2812b", (300, 950, 600, 650), [0x55, 0x80, 0x01]),
        ("ws2815", (320, 930, 850, 400), [0x55, 0x80, 0x01]),
    ],
)
def test_each_chip_takes_its_waveform(chip, timing, first):
    wave = StripWave(chip).send(timing=timing)
    wave.light()
    assert wave.wait(1000).light()[0, 0] * 255 == pytest.approx(first)
    assert [frame.data for frame in wave.model.frames] == [DATA] and not wave.rules()


def test_white_adds_to_every_colour():
    wave = StripWave("sk6812-rgbw", length=1).send(bytes([1, 2, 3, 10]), (300, 900, 600, 600))
    wave.light()
    assert wave.model.pixels.tolist() == [[[2, 1, 3, 10]]] and not wave.rules()
    assert wave.wait(1000).light()[0, 0] * 255 == pytest.approx([12, 11, 13])


@pytest.mark.parametrize(("phase", "rule"), list(enumerate(["t0h", "t0l", "t1h", "t1l"])))
@pytest.mark.parametrize(("options", "slack"), [({}, 75), ({"timing": (*RZ18, 50)}, 150)])
def test_each_window_is_judged_at_both_ends(phase, rule, options, slack):
    for error in (-slack - 1, -slack, slack, slack + 1):
        timing = [time + error * (index == phase) for index, time in enumerate(RZ18)]
        assert StripWave(**options).send(timing=timing).rules() == ({rule} if abs(error) > slack else set())


def test_the_fast_waveform_has_its_own_limits():
    assert StripWave().send(timing=(400, 850, 1000, 250)).rules() == {"t0l", "t1l"}
    assert StripWave("rz18-fast").send(timing=(400, 800, 1000, 200)).rules() == {"bit-rate"}


def test_a_bit_must_suit_one_revision_as_a_whole():
    assert StripWave("ws2812b").send(timing=(500, 600, 800, 450)).rules() == {"t0l"}


def test_pauses_and_resets():
    assert StripWave().send(DATA[:2], then_us=8).send(DATA[2:]).rules() == {"gap"}
    assert StripWave().send(DATA[:3], then_us=12).send(DATA[3:]).rules() == {"frame-length"}
    assert StripWave().send(then_us=10).send().rules() == {"reset-time", "frame-length"}
    assert not StripWave().send(then_us=11).send().rules()


def test_nothing_shows_before_the_reset():
    wave = StripWave().wait(500).send(then_us=10)
    assert not wave.play().lit and not wave.light().any()
    assert wave.wait(2000).light()[0, 1, 0] == pytest.approx(0.5, abs=1e-4) and wave.model.lit
    assert wave.model.frames[0][:3] == (0, 500, 500 + 48 * 1400 + 20 * 600 - 1000)


def test_each_chip_keeps_its_bits_and_forwards_the_rest():
    model = StripWave().send(DATA + b"xyz").send(b"abcd").play()
    assert model.pixels.tobytes() == b"abc" + DATA[3:]
    assert [model.forwarded(model.frames[0], chips) for chips in (1, 2)] == [DATA[3:] + b"xyz", b"xyz"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [[1, 2, 3], [4, 5, 6]]),
        ({"width": 2, "height": 3}, [[1, 2], [3, 4], [5, 6]]),
        ({"width": 3, "height": 2, "serpentine": True}, [[1, 2, 3], [6, 5, 4]]),
        ({"width": 3, "height": 2, "rotation": 90}, [[3, 6], [2, 5], [1, 4]]),
    ],
)
def test_parallel_and_folded_strips(options, expected):
    wave = StripWave(pin=[2, 40], length=3, order="BGR", **options)
    wave.send(bytes([0, 0, 1, 0, 0, 2, 0, 0, 3])).send(bytes([0, 0, 4, 0, 0, 5, 0, 0, 6]), pin=40).light()
    assert np.rint(wave.wait(1000).light()[..., 0] * 255).tolist() == expected


def test_chunks_make_no_difference():
    wave = StripWave().send(then_us=8).send(then_us=13).send(timing=(300, 800, 1100, 1100), then_us=20).send(then_us=20)
    whole, pieces = wave.play(), wave.replay_in_chunks(5)
    assert whole.violations == pieces.violations != [] and whole.frames == pieces.frames
    assert whole.take_light() == pytest.approx(pieces.take_light(), rel=1e-12)
