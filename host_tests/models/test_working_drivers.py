"""Waveforms that light real panels for others, made from their figures. No model may call them faulty."""

import numpy as np
import pytest
from models.waves import OE, Fm6373Wave, GreyClockWave, PanelWave, SpwmWave

A, B, C = 1, 2, 4
GREYS = np.random.default_rng(5).integers(0, 8192, (8, 16, 3))
COMMUNITY = {2: 3, 3: 0x3F, 4: 0x3F, 5: 4, 6: 0x42, 8: 0xBF, 0x0C: 0x88}


def advice(wave):
    """The rules that are only advice. No other may be broken."""
    assert wave.play().violations == []
    assert all("but that works for" in each.detail for each in wave.model.advice)
    return {each.rule for each in wave.model.advice}


def assert_picture(wave, tolerance):
    light = wave.light()
    assert np.abs(light / light.max() - GREYS / GREYS.max()).max() < tolerance


class NovaStar(Fm6373Wave):
    """Its scan never rests: a pulse every 84 clocks, and the address 6 clocks before each."""

    clock = None  # counted from the frame's first pulse

    def send(self, word, latch_clocks=0):
        for index, bits in enumerate(word):
            if self.clock is not None:
                self.address((self.clock + 6) // 84 % 4, 0)
                self.row(0 <= self.clock < 12 or self.clock > 0 and self.clock % 84 < 4)
                self.clock += 1
            super().send([bits], index >= len(word) - latch_clocks)
            self.put(12, len(word) - latch_clocks <= index < len(word) - 1)
        return self

    def frame(self, register):
        self.idle(1).command(3, idle=13).command(11, idle=0)
        self.clock = 0
        self.idle(4).command(14, idle=10)
        for word in (0x00AA, 0x01AA, register, 0x0055, 0x0155):
            self.keyed(word).idle(9)
        self.upload(GREYS)
        self.idle(64 * 4 * 84 - 6 - self.clock)
        self.clock = None
        return self.address(0, 0)


def test_a_novastar_card_on_an_fm6373():
    wave = NovaStar(width=16).configure({3: 0x3F, 7: 0x20}).upload(GREYS).frame(0x0402)
    assert wave.play().registers[4] == 2
    assert advice(wave) == {"scan-during-write"}
    assert_picture(wave, 0.04)


def passes(wave, count, clocks, lead, wide=12):
    """Each begins with a wide pulse."""
    for line in range(4 * count):
        wave.line(line % 4, 4 if line % 4 else 12 if line else wide, clocks, lead)
    return wave


@pytest.mark.parametrize(("chip", "clocks", "pause_ns"), [("dp3364s", 132, 0), ("dp3264s", 128, 10_000)])
def test_a_wide_pulse_in_every_pass_and_a_scan_that_pauses(chip, clocks, pause_ns):
    """As tearne/hub75 drives a DP3364S, and DMD_STM32 a DP3264."""
    wave = SpwmWave(chip, width=16).configure(COMMUNITY)
    for _ in range(2):
        passes(wave.upload(GREYS).vsync(), 3, clocks, 28).wait(pause_ns)
    assert advice(wave) == {"w12-early", "row-uneven"} | ({"uneven-clock"} if pause_ns else set())
    assert_picture(wave, 0.02)


def test_a_dp3364s_that_chooses_its_own_groups():
    """As dp3364s-driver has it. ROW is active low, and stays so from before VSYNC, which widens the first pulse."""
    table = {2: 3, 3: 0, 4: 0x1A, 5: [4, 4, 0] * 2, 6: 0x39, 8: 0x7F, 0x0C: 0x58}
    wave = SpwmWave("dp3364s", width=16, row_active_low=True).configure(table)
    wave.model.row_lag_ns = 0  # the address moves with the pulse
    passes(wave.upload(GREYS).vsync(), 4, 128, 0, wide=16)
    assert advice(wave) == {"w12-early", "w12-long"}
    assert_picture(wave, 0.02)


def test_an_sm5266_whose_data_changes_as_the_clock_rises():
    """As ESP32-HUB75-MatrixPanel-DMA has it, which also clocks once under LAT."""
    wave = PanelWave(height=32, rows="sm5266").latch([63] * 16, 1)
    for row in (0, 5, 7, 8, 15):
        for stage in reversed(range(8)):
            data = C | B * (stage == row % 8)
            wave.address(data | A, 125).address(data, 125)
        wave.address(row & 8, 600)
        assert np.flatnonzero(wave.pulse().light()[:16, 0, 0]).tolist() == [row]
    assert advice(wave) == {"row-setup", "clock-under-latch"}


def test_no_working_driver_moves_an_sm5266s_data_as_the_clock_falls():
    wave = PanelWave(rows="sm5266").address(C | B, 100).address(C | B | A, 100).address(C, 100)
    assert [each.rule for each in wave.play().violations] == ["row-hold"]


def test_a_dp32020_that_is_driven_like_an_sm5368():
    wave = PanelWave(rows="dp32020").address(B | C, 125).address(B | C | A, 125).address(0)
    assert advice(wave) == {"row-config-clock", "row-clock-width"}


def test_an_icn2053_whose_grey_clock_stalls():
    wave = GreyClockWave(width=16).configure().upload(GREYS).vsync().address(0).gclk(20)
    assert advice(wave.put(OE, 1, 7200).put(OE, 0, 50).gclk(117).cycle(3, first=1)) == {"gclk-stall"}
