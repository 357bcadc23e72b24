import numpy as np
import pytest
from models.waves import Wave

CLK, DIN = 2, 3
RAM = bytes(range(0, 256, 4))
FLAGS = {"update": 0, "addressing": 2}


class BusWave(Wave):
    def __init__(self, seed=0, **options):
        super().__init__({"chip": "c8620", "clk": CLK, "din": DIN, **options}, seed)
        self.put(CLK, 7, 2000, count=3)

    def send(self, *data, bits=None, din=DIN, high=1000, hold=500, setup=500, rest=1000):
        self.put(din, 0, 500)
        for bit in [*np.unpackbits(np.array(data, np.uint8))[:bits].tolist(), 0]:
            self.put(CLK, 0, hold).put(din, bit, setup).put(CLK, 1, high)
        return self.put(din, 1, rest)

    def start_up(self, data_command=0x78, ram=RAM, din=DIN):
        for transfer in ([31], [data_command], [0xC0, *ram], [0x88]):
            self.send(*transfer, din=din)
        return self

    def steady_light(self):
        self.light()
        return self.wait(1000).light()[..., 0]


def test_light_follows_ram_current_and_gap():
    wave, ram = BusWave().start_up(), np.reshape(list(RAM), (8, 8))
    assert wave.steady_light() == pytest.approx(ram / 260)
    assert wave.model.refresh_hz == pytest.approx(481, abs=0.5) and wave.model.full_scale == pytest.approx(255 / 260)
    assert wave.send(11).send(0xAF).steady_light() == pytest.approx(ram / 272 / 2)
    settings = {"current": 11, "rows": 8, "pwm_hz": 4_000_000, "on": 1, "deghost": 1, "gap": 16}
    assert wave.model.registers.items() >= settings.items()
    assert wave.model.lit and not wave.send(0x80).play().lit
    assert [frame.data for frame in wave.model.frames] == [RAM] and not wave.rules()


def test_chips_side_by_side():
    wave = BusWave(din=[3, 4], rows=2).start_up(0x48, RAM[:16]).start_up(0x48, RAM[16:32], din=4)
    expected = np.hstack(np.reshape(list(RAM[:32]), (2, 2, 8)))
    assert wave.steady_light() * 260 == pytest.approx(expected) and not wave.rules()
    assert wave.send(5, din=4).play().registers["current"] == (31, 5)


def test_ram_starts_random():
    first, second = (BusWave(seed).send(0x88) for seed in (1, 2))
    assert (first.steady_light() != second.steady_light()).any() and first.rules() == {"random-ram"}
    assert BusWave().start_up(ram=RAM[:63]).rules() == {"random-ram"}


@pytest.mark.parametrize("bits", [1, 7])
def test_a_stop_inside_a_byte_drops_only_that_byte(bits):
    wave = BusWave().start_up().send(0xC0, 99, 0xFE, bits=16 + bits)
    assert wave.play().pixels[0, :2].tolist() == [99, RAM[1]] and wave.rules() == {"stop-in-byte"}


def test_a_start_inside_a_byte():
    wave = BusWave().put(DIN, 0, 500)
    for _ in range(3):
        wave.put(CLK, 0, 500).put(DIN, 1, 500).put(CLK, 1, 1000)
    assert wave.send(9).rules() == {"start-in-byte"} and wave.model.registers["current"] == 9


@pytest.mark.parametrize(
    ("timing", "expected"),
    [
        ({"hold": 100, "setup": 300}, set()),
        ({"hold": 300, "setup": 100}, set()),
        ({"high": 999}, {"clock-wait"}),
        ({"high": 399}, {"clock-wait", "clock-high"}),
        ({"high": 500, "hold": 200, "setup": 200}, {"clock-wait", "clock-rate"}),
        ({"hold": 200, "setup": 199}, {"clock-low"}),
        ({"setup": 99}, {"data-setup"}),
        ({"hold": 99}, {"data-hold"}),
        ({"rest": 999}, {"strobe-width"}),
    ],
)
def test_timing(timing, expected):
    assert BusWave().send(0x15, **timing).send(0x15).rules() == expected


@pytest.mark.parametrize(
    ("flag_bits", "transfers", "rule"),
    [
        (None, [[0x20]], "reserved-bits"),
        (None, [[0x78, 0xC0]], "extra-byte"),
        (None, [[0xC0, 1]], "no-data-command"),
        (None, [[0x40], [0xC0, *RAM[:9]]], "address-range"),
        (None, [[0x78], [0xC1, 1]], "address-start"),
        (None, [[0x79]], "unknown-flag"),
        (FLAGS, [[0x7A]], "test-mode"),
    ],
)
def test_protocol_rules(flag_bits, transfers, rule):
    wave = BusWave(flag_bits=flag_bits)
    for transfer in transfers:
        wave.send(*transfer)
    assert wave.rules() == {rule}


def test_fixed_address_and_update_at_the_end_of_a_scan():
    wave = BusWave(flag_bits=FLAGS).start_up().send(0x7D).send(0xC9, 1, 2)
    assert wave.play().pixels.tobytes() == RAM
    assert wave.wait(2.08e6).play().pixels.tobytes() == RAM[:9] + b"\2" + RAM[10:] and not wave.rules()


def test_chunks_make_no_difference():
    wave = BusWave(flag_bits=FLAGS).send(0x88).start_up(0x79).send(0xC0, 1, bits=12, high=900).wait(3e6)
    whole, pieces = wave.play(), wave.replay_in_chunks(6)
    assert whole.violations == pieces.violations != [] and whole.transfers == pieces.transfers
    assert whole.take_light() == pytest.approx(pieces.take_light(), rel=1e-12)
