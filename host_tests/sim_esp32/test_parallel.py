"""I2S in LCD mode and LCD_CAM, from register writes to pins."""

import numpy as np
import pytest
from ledwire_tools.sim.clock import US
from ledwire_tools.sim.esp32.lcd_cam import LcdCam
from sim_esp32.rig import CLOCKS, GDMA, I2S0, LCD, RESETS, WORDS, Rig, streaming

BOTH = pytest.mark.parametrize("name", ["esp32", "esp32s3"])


@pytest.mark.parametrize(
    ("name", "unit"), [("esp32", 0), ("esp32", 1), ("esp32-psram", 0), ("esp32s3", 0), ("esp32s3-octal", 1)]
)
def test_words_leave_in_order_at_10_mhz_with_the_edge_in_mid_word(name, unit):
    rig = Rig(name)
    rig.play(rig.prepare(unit))
    assert rig.sampled(130)[:1200] == WORDS * 3
    trace = rig.trace()
    assert set(np.diff(trace.edges(rig.clk))) == {100_000}
    assert set((trace.edges(0) - trace.edges(rig.clk)[0]) % 100_000) == {50_000}
    assert not rig.rules


@BOTH
def test_the_waveform_does_not_depend_on_how_time_is_sliced(name):
    whole, sliced = streaming(name), streaming(name)
    for step in np.random.default_rng(1).integers(1, 3 * US, 100):
        sliced.clock.sleep(int(step))
    whole.clock.sleep(sliced.clock.now_ps - whole.clock.now_ps)
    assert np.array_equal(whole.trace().times, sliced.trace().times)
    assert np.array_equal(whole.trace().levels, sliced.trace().levels)


@pytest.mark.parametrize(
    ("name", "step", "rule"),
    [
        ("esp32", "lcd mode", None),
        ("esp32", "bits", "i2s-setup"),
        ("esp32", "fifo mode", "i2s-setup"),
        ("esp32", "channel mode", "i2s-setup"),
        ("esp32", "fifo reset", None),
        ("esp32", "tx reset", "i2s-setup"),
        ("esp32", "link", None),
        ("esp32", "clock pin", None),
        ("esp32s3", "gate", "clock-gate"),
        ("esp32s3", "release", "clock-gate"),
        ("esp32s3", "lcd reset", "lcd-setup"),
        ("esp32s3", "divider", "lcd-setup"),
        ("esp32s3", "select", "lcd-setup"),
        ("esp32s3", "channel reset", "dma-restart"),
        ("esp32s3", "link", None),
        ("esp32s3", "update", "lcd-setup"),
        ("esp32s3", "data 3", None),
    ],
)
def test_a_missing_step_spoils_the_output(name, step, rule):
    rig = streaming(name, **{step: []})
    assert rig.sampled(60)[:400] != WORDS
    assert rig.rules == ({rule} if rule else set())


@pytest.mark.parametrize(
    ("name", "step", "writes"),
    [
        ("esp32", "divider", [(I2S0 + 0xAC, 0x4001)]),
        ("esp32", "divider", [(I2S0 + 0xAC, 0x204004)]),
        ("esp32", "start", [(I2S0 + 8, 0x30710)]),
        ("esp32s3", "divider", [(LCD, 0x60802040)]),
        ("esp32s3", "update", [(LCD + 0x1C, 1 << 31), (LCD + 0x14, 0x01902000)]),
    ],
)
def test_a_wrong_setting_is_reported_and_nothing_is_sent(name, step, writes):
    rig = streaming(name, **{step: writes})
    assert rig.sampled(20) == []
    assert rig.rules == {"i2s-setup" if name == "esp32" else "lcd-setup"}


@pytest.mark.parametrize(
    ("name", "write", "period_ps"),
    [
        ("esp32", (I2S0 + 0xAC, 0x4002), 50_000),
        ("esp32", (I2S0 + 0xAC, 2 << 14 | 1 << 8 | 4), 112_500),
        ("esp32s3", (LCD, 0x40800041 + (12 << 9)), 50_000),
        ("esp32s3", (LCD, 0x20800003 + (2 << 9)), 200_000),
    ],
)
def test_dividers(name, write, period_ps):
    rig = streaming(name, divider=[write])
    assert set(np.diff(rig.trace(20).edges(rig.clk))) == {period_ps}


def test_changing_the_format_of_a_running_unit_is_reported():
    assert streaming(stop=[]).rules == {"i2s-setup"}


def test_the_esp32_swaps_half_words():
    rig = Rig()
    steps = rig.prepare()
    rig.memory.view(rig.buffers[2], 8)[:] = np.array([1, 2, 3, 4], "<u2").tobytes()
    assert rig.play(steps).sampled(2)[:4] == [2, 1, 4, 3]


@pytest.mark.parametrize(
    ("name", "replaced"),
    [("esp32", {"start": [(I2S0 + 8, 0x10)]}), ("esp32s3", {"divider": [(LCD, 0x60800141 + (16 << 9))]})],
)
def test_the_other_phase_puts_the_rising_edge_on_the_data_change(name, replaced):
    rig = streaming(name, **replaced)
    trace = rig.trace(20)
    assert set(trace.edges(0)[1:]) <= set(trace.edges(rig.clk))


@BOTH
def test_a_slow_cpu_stops_the_pixel_clock(name):
    rig = streaming(name)
    rig.mcu.set_freq(40_000_000)
    assert len(rig.sampled(20)) <= 2


@BOTH
def test_starved_dma_repeats_data_under_a_running_clock(name, monkeypatch):
    rig = streaming(name)
    monkeypatch.setattr(LcdCam, "repeats_when_starved", True)
    rig.mcu.starve_dma(30 * US)
    words = rig.sampled(100)
    assert len(words) == 1000
    assert 150 < words.index(400) - 399 < 300
    assert list(dict.fromkeys(words)) == WORDS


def test_starved_dma_stops_the_lcd_for_good():
    rig = streaming("esp32s3")
    rig.mcu.starve_dma(30 * US)
    words = rig.sampled(200)
    assert 32 < len(words) < 100 and words == WORDS[: len(words)]
    assert (rig.read(LCD + 0x68), rig.read(LCD + 0x14) >> 27 & 1) == (2, 0)
    assert rig.system.wires.levels & 0xFFFF == words[-1]


def test_with_tx_stop_en_starved_dma_pauses_the_clock():
    rig = Rig()
    rig.play({"stop en": [(I2S0 + 0xA0, 0x189)]} | rig.prepare())
    rig.mcu.starve_dma(30 * US)
    assert rig.sampled(100)[:800] == WORDS * 2
    assert np.diff(rig.trace().edges(rig.clk)).max() > 15 * US


def test_dummy_clocks_and_a_counted_transfer():
    rig = streaming("esp32s3", update=[(LCD + 0x14, 0x23900004)], start=[(LCD + 0x14, 0x2B800004)])
    assert rig.sampled(10) == [0, 0, 1, 2, 3, 4, 5]
    assert (rig.read(LCD + 0x68), rig.read(LCD + 0x14) >> 27 & 1) == (2, 0)


def test_the_lcd_needs_time_to_fill_its_fifo():
    rig = streaming("esp32s3", link=[], start=[])
    rig.write(GDMA + 0x80, 1 << 21 | rig.first & 0xFFFFF)
    rig.mcu.write(LCD + 0x14, 4, 0x09802000)
    assert (rig.sampled(5), rig.rules) == ([], {"lcd-setup"})


@pytest.mark.parametrize("fifo_reset", [False, True])
def test_a_stopped_lcd_keeps_old_words_until_its_fifo_is_reset(fifo_reset):
    rig = streaming("esp32s3")
    link = 1 << 21 | rig.first & 0xFFFFF
    again = [(LCD + 0x14, 0x01902000), (GDMA + 0x60, 9), (GDMA + 0x60, 8), (LCD + 0x18, fifo_reset << 27)]
    rig.play({"again": [*again, (GDMA + 0x80, link)], "start": [(LCD + 0x14, 0x09802000)]})
    assert (rig.sampled(50)[:400] == WORDS) == fifo_reset


@BOTH
def test_soft_reset_ends_the_stream_and_the_pins_keep_the_last_word(name):
    before = Rig(name).mcu.resources()
    rig = streaming(name)
    rig.clock.sleep(5 * US)
    rig.mcu.soft_reset()
    words = rig.sampled(50)
    assert 50 <= len(words) <= 52
    assert rig.system.wires.levels & 0xFFFF == words[-1]
    assert rig.read(rig.selectors) in (148, 133)
    assert (rig.mcu.resources(), rig.rules) == (before, set())


def test_a_new_i2s_object_zeroes_the_data_lines_of_the_old_stream():
    rig = streaming()
    rig.clock.sleep(US)
    rig.mcu.soft_reset()
    assert rig.trace(2).levels[-1] & np.uint64(0xFFFF)
    rig.audio()
    assert not rig.trace(2).levels[-1] & np.uint64(0xFFFF)


def test_the_gates_of_other_peripherals_are_watched():
    rig = Rig()
    rig.write(I2S0 + 8, 0x10)
    assert (rig.read(I2S0 + 8), rig.rules) == (0x30300, {"clock-gate"})
    rig.write(0x3FF000C0, 1 << 4)
    assert (rig.read(I2S0 + 8), rig.rules) == (0x30300, {"clock-gate", "foreign-peripheral"})


def test_a_gated_unit_still_reads_as_it_was_left():
    rig = streaming()
    rig.i2s.deinit()
    assert not rig.read(0x3FF000C0) & 1 << 4
    assert (rig.read(I2S0 + 0xA8), rig.read(I2S0 + 0x20)) == (0x20, 0x182820)


def test_spi_and_tls_leave_a_held_channel_alone():
    rig = streaming("esp32s3")
    spi = rig.machine.SPI(1, 10_000_000, sck=40, mosi=41)
    rig.mcu.use_tls()
    spi.write(b"\xa5" * 20)
    assert rig.mcu.resources()["gdma"] == {0: "I2S0", 1: "SPI1", 2: "AES"}
    spi.deinit()
    assert rig.sampled(80)[:800] == WORDS * 2
    assert (len(rig.trace().edges(40)), len(rig.trace().edges(41))) == (160, 61)
    assert not rig.rules


def test_a_channel_taken_behind_the_back_of_idf_is_lost_to_its_first_user():
    rig = Rig("esp32s3")
    rig.write(CLOCKS, rig.read(CLOCKS) | 64)
    rig.write(RESETS, rig.read(RESETS) & ~64)
    rig.write(GDMA + 4 * 0xC0 + 0xA8, 5)
    assert (rig.read(GDMA + 4 * 0xC0 + 0xA8), rig.rules) == (5, {"gdma-channel"})
    spi = rig.machine.SPI(1)
    assert rig.read(GDMA + 4 * 0xC0 + 0xA8) == 63
    spi.deinit()
    assert not rig.read(CLOCKS) & 64


@pytest.mark.parametrize("write", [(RESETS, 0x1FE), (GDMA + 0x3C8, 1)])
def test_the_shared_reset_is_reported(write):
    rig = Rig("esp32s3")
    rig.machine.SPI(1)
    rig.write(*write)
    assert rig.rules == {"gdma-shared"}


def test_spi_sends_nothing_once_its_channel_is_taken():
    rig = Rig("esp32s3")
    spi = rig.machine.SPI(1, sck=40)
    rig.write(GDMA + 0xA8, 5)
    spi.write(b"x")
    assert (len(rig.trace().edges(40)), rig.rules) == (0, {"gdma-channel", "gdma-shared"})
