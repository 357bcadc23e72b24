"""GPIO, the matrix, RMT and bitstream."""

import numpy as np
import pytest
from sim_esp32.rig import WORDS, Rig, streaming

OLD, NEW = (1, 25, 0), (1, 27, 0)
VERSIONS = pytest.mark.parametrize("version", [OLD, NEW])


@pytest.mark.parametrize(("name", "pin"), [("esp32", 4), ("esp32", 33), ("esp32s3", 48), ("esp32c3", 21)])
def test_set_clear_enable_and_invert(name, pin):
    rig = Rig(name)
    bank, bit = rig.gpio + 12 * (pin // 32), 1 << pin % 32
    plain = 128 if name == "esp32c3" else 256

    def level_after(address, value):
        rig.write(address, value)
        assert rig.system.wires.levels in (0, 1 << pin)
        return rig.read(rig.gpio + 0x3C + 4 * (pin // 32)) // bit

    rig.write(bank + 0x24, bit)
    assert level_after(bank + 0x08, bit) == 0  # the pad is not set to GPIO yet
    rig.output(pin)
    assert level_after(bank + 0x08, bit) == 1
    assert level_after(bank + 0x28, bit) == 0
    assert level_after(bank + 0x24, bit) == 1
    assert level_after(bank + 0x0C, bit) == 0
    assert level_after(rig.selectors + 4 * pin, plain | plain << 1) == 1
    assert level_after(rig.selectors + 4 * pin, plain | plain << 1 | plain << 3) == 0
    assert not rig.rules


def test_pulls_open_drain_and_hold():
    mcu = Rig().mcu
    levels = []
    for mode, pull, value, options in [
        (1, 2, 0, {}),
        (7, -1, 0, {}),
        (7, None, 1, {}),
        (3, -1, 1, {"hold": True}),
        (3, -1, 0, {}),
        (None, -1, None, {"hold": False}),
    ]:
        mcu.pin_init(4, mode, pull, value, **options)
        levels.append(mcu.pin_read(4))
    assert levels == [1, 0, 0, 1, 1, 0]


def test_pins_that_cannot_be_outputs():
    rig = Rig()
    with pytest.raises(ValueError, match="only be input"):
        rig.output(34)
    rig.write(rig.selectors + 4 * 4, 140)
    assert rig.rules == {"gpio-signal"}
    rig.write(rig.selectors + 4 * 34, 148)
    assert rig.rules == {"gpio-signal", "gpio-pin"}
    assert 16 in rig.mcu.gpios and 16 not in Rig("esp32-psram").mcu.gpios


def test_making_a_pin_an_output_takes_it_from_the_peripheral():
    rig = streaming()
    rig.output(0, 1)
    rig.record()
    assert {word & 1 for word in rig.sampled(10)} == {1}


@pytest.mark.parametrize(
    ("name", "version", "description"),
    [
        ("esp32-psram", OLD, "Generic ESP32 module with SPIRAM with ESP32"),
        ("esp32s3", OLD, "Generic ESP32S3 module with ESP32S3"),
        ("esp32c3", (1, 29, 0), "ESP32C3 module with ESP32-C3"),
    ],
)
def test_names(name, version, description):
    assert Rig(name, version).mcu.description == description


def test_what_the_c3_lacks():
    rig = Rig("esp32c3", (1, 24, 0))
    assert not hasattr(rig.machine, "I2S")
    with pytest.raises(ValueError, match="80MHz or 160MHz"):
        rig.mcu.set_freq(240_000_000)


def high_times_ns(trace, pin):
    return ((trace.edges(pin, 0) - trace.edges(pin, 1)) // 1000).tolist()


@VERSIONS
@pytest.mark.parametrize("name", ["esp32", "esp32s3", "esp32c3"])
def test_rmt_sends_in_the_background(name, version):
    rig = Rig(name, version)
    rmt = rig.esp32.RMT(0, pin=4, clock_div=8)
    rmt.write_pulses([40, 10, 0x8000 + 70, 10, 0, 10, 50, 10])
    assert not rmt.wait_done()
    assert rmt.wait_done(timeout=1)
    rmt.write_pulses(3, [1, 1, 0, 1])
    assert high_times_ns(rig.trace(20), 4) == [4000, 7000, 600, 300]
    with pytest.raises(TypeError):
        rmt.write_pulses(bytearray(4))
    rmt.deinit()
    with pytest.raises(OSError):
        rmt.write_pulses([1])


@VERSIONS
def test_rmt_copies_its_pulses_and_the_old_driver_does_so_too_early(version):
    rig = Rig(version=version)
    rmt = rig.esp32.RMT(0, pin=4)
    rmt.write_pulses([5] * 4800)
    assert rig.mcu.resources()["rmt_heap_bytes"] == 100 * 288  # for the pulses of 100 RGB pixels
    rmt.write_pulses([5] * 4800)
    assert rig.rules == ({"rmt-overwrite"} if version == OLD else set())
    with pytest.raises(MemoryError):
        rmt.write_pulses([5] * 100_000)


def test_the_old_driver_gives_out_channels_by_number():
    rig = Rig("esp32s3", OLD)
    with pytest.raises(ValueError, match="bitstream"):
        rig.esp32.RMT(3, pin=4)
    rig.esp32.RMT(0, pin=4)
    with pytest.raises(OSError, match="INVALID_STATE"):
        rig.esp32.RMT(0, pin=4)
    rig.mcu.collect()
    rig.esp32.RMT.bitstream_channel(None)
    kept = [rig.esp32.RMT(channel, pin=4) for channel in (0, 3)]
    assert rig.mcu.resources()["rmt"] == [0, 3]
    rig.mcu.soft_reset()
    assert kept and rig.mcu.resources()["rmt"] == []


def test_the_new_driver_runs_out_of_channels_and_bitstream_then_bit_bangs():
    rig = Rig("esp32c3", NEW)
    rmt = rig.esp32.RMT(pin=5, resolution_hz=40_000_000, num_symbols=96)
    assert rmt.clock_div() == 2
    with pytest.raises(OSError, match="NOT_FOUND"):
        rig.esp32.RMT(pin=6)
    rig.output(4)
    rig.machine.bitstream(4, 0, (410, 850, 810, 450), b"\x80")
    assert high_times_ns(rig.trace(), 4) == [810] + [410] * 7


@VERSIONS
def test_bitstream_rounds_down_to_25_ns_and_disturbs_no_stream(version):
    rig = Rig(version=version)
    rig.play(rig.prepare())
    rig.machine.bitstream(22, 0, (420, 850, 820, 450), b"\xc1")
    trace = rig.trace(40)
    assert high_times_ns(trace, 22) == [800, 800, 400, 400, 400, 400, 400, 800]
    assert set(np.diff(trace.edges(22))) == {1_250_000}
    assert rig.sampled()[:400] == WORDS
    assert rig.read(rig.selectors + 4 * 22) == 256
