"""Other people's controllers, made edge by edge."""

from dataclasses import replace

import numpy as np
import pytest
from decode.probing import controller, from_wave, scene, sent_registers, written
from ledwire_tools.decode import decode, results
from models.waves import CLK, OE, Fm6373Wave, GreyClockWave, PanelWave

IMAGE = scene(8, 32) // 255
# A few registers of each chip's vendor table.
TABLES = {
    "fm6373": {0x02: 3, 0x0C: [0x0A, 0x08, 0x08], 0x10: 0xC2, 0x09: 0x00, 0xF4: 0},
    "icnd2055": {0x02: 3, 0x09: 0x08, 0x10: 0x82, 0x17: 0xF0},
    "icnd1065l": {0x02: 0x43, 0x10: 0x40, 0x11: 0x27, 0x74: 0xA0},
    "sm16380sh": {0x02: 3, 0x0B: 0x0C, 0x16: 0x30, 0x1B: 0x14},
    "dp3364s": {0x02: 3, 0x0C: 0x98, 0x0E: [0x08, 0x0B, 0x01], 0x10: 0},
}


def for_six_lines(table):
    return {number: value * 2 if isinstance(value, list) else value for number, value in table.items()}


def untidy(probed):
    return probed.unnamed(3).skewed(-8000).with_idle_clocks(1).undersampled().noisy()


@pytest.mark.parametrize("chip", TABLES)
def test_one_register_a_frame(chip):
    finding = untidy(controller(chip, for_six_lines(TABLES[chip]), frames=7).from_mid_frame()).decode()
    registers = {f"0x{number:02X}": value for number, value in TABLES[chip].items()}
    assert finding.config == {"chip": chip, "width": 32, "height": 8, "registers": registers}
    assert len(finding.rivals) == 3 and "registers did not come by" in finding.report()
    assert (results.picture_of(finding, {}) == IMAGE).all()


@pytest.mark.parametrize("line", ["1F", "1A"])  # the shorter has under 13 bits of levels
def test_a_vendors_whole_table_makes_a_config_that_works(line):
    reds = bytes.fromhex(f"03 3F {line} 04 42 00 BF 68 BE 28 54 08 28 20")
    table = dict(enumerate(reds, 2)) | {0x0B: [0x28, 0x2B, 0x31], 0x11: 0x80} | dict.fromkeys(range(0x12, 0x18), 0)
    config = written(controller("dp3365s", for_six_lines(table), frames=len(table)).decode())
    assert config["chip"] == "dp3365s"
    sent = sent_registers(config)
    assert all((np.array(sent[number]) == value).all() for number, value in table.items())


@pytest.mark.parametrize(("chip", "pulses"), [("icn2053", 138), ("fm6363", 74), ("sm16380sc", 131)])
def test_a_grey_clock(chip, pulses):
    table = GreyClockWave(chip).table
    finding = untidy(controller(chip, table, frames=8)).decode()
    registers = {str(number): word for number, word in enumerate(table.values(), 1)}
    assert finding.config == {"chip": chip, "width": 32, "height": 8, "registers": registers}
    assert finding.facts["OE"] == f"a grey clock, {pulses} pulses a row"
    assert (results.picture_of(finding, {}) == IMAGE).all()


def test_an_unknown_row_length_is_not_taken_for_a_known_family():
    wave = GreyClockWave().configure().upload(IMAGE).vsync()
    wave.pulses = 513
    finding = from_wave(wave.cycle(9)).decode()
    assert "chip" not in finding.config and "513 pulses" in finding.report() and "  LE 8   40F7" in finding.listing


@pytest.mark.parametrize(("strays", "chip"), [(1, "icn2053"), (2, None)])
def test_one_misread_width_is_forgiven(strays, chip):
    wave = GreyClockWave().configure().configure()
    for _ in range(strays):
        wave.register(7, 0x40F7)
    assert from_wave(wave.upload(IMAGE).vsync().cycle(9)).decode().config.get("chip") == chip


def test_a_frame_is_pieced_together_from_its_two_ends():
    wave = GreyClockWave().configure().upload(IMAGE).vsync().cycle(9).upload(IMAGE, lines=3)
    probed = from_wave(wave)
    times, levels, _ = probed.trace
    first = np.searchsorted(times, probed.trace.edges(12, 0)[12 + 30])
    finding = probed.with_changes(times[first:], levels[first:]).decode()
    assert (results.picture_of(finding, {}) == IMAGE).all() and "pieced together" in finding.report()
    assert finding.rivals == ["icnd2153", "fm6353"] and "none was written" in finding.report()


def fm6373_showing(greys):
    wave = Fm6373Wave(width=32).configure().vsync()
    return wave.upload(greys).cycle(16).vsync()


def test_data_that_strays_past_the_clocks_sample_is_read_a_sample_later():
    greys = np.random.default_rng(0).integers(8192, size=(8, 32, 3))
    capture = replace(from_wave(fm6373_showing(greys)), samples_per_clock=4).capture()
    step, times = round(capture.step_ps), capture.times
    samples = capture.levels_at(np.arange(0, capture.end_ps, step))
    # The data was set up one sample before the edge. Now most of it comes with the edge, and a little after it.
    delay = np.random.default_rng(1).choice([0, 1, 2], size=len(samples) // 4 + 1, p=[0.2, 0.78, 0.02]).repeat(4)
    at = np.arange(len(samples))
    moved = samples & ~np.uint32(63) | samples[np.maximum(at - delay[: len(at)], 0)] & np.uint32(63)
    finding = decode(replace(capture, times=times[0] + step * at, levels=moved))
    assert np.rint(results.picture_of(finding, {}) * 8191).tolist() == greys.tolist()


def test_no_single_word_decides_the_depth():
    greys = 8191 * IMAGE.astype(int)
    greys[1, 1, 0] |= 0x8000
    finding = from_wave(fm6373_showing(greys)).decode()
    assert "depth" not in finding.config and "1 of the greys have higher bits" in finding.report()
    assert (results.picture_of(finding, {}) == IMAGE).all()


def test_more_addresses_than_uploaded_rows_raise_a_doubt():
    wave = Fm6373Wave(width=32).configure({2: None}).vsync().upload(IMAGE, lines=2).cycle(16).vsync()
    assert "taken as 1/2, but the addresses go through 4 rows" in from_wave(wave).decode().report()


def test_timing_that_the_driver_cannot_repeat_stays_out_of_the_config():
    wave = Fm6373Wave(width=32).configure().vsync().upload(IMAGE).cycle(16, clocks=132, lead=2).vsync()
    finding = from_wave(wave).decode()
    assert finding.timing["address_lead"] == 2 and "address_lead" not in written(finding)
    assert written(finding)["row_clocks"] == 132


def test_address_lines_that_glitch_at_a_rows_end():
    wave = GreyClockWave().configure().upload(IMAGE).vsync()
    for line in range(40):
        wave.address(line % 4).gclk(126).address(3, 0).gclk(12)
    finding = from_wave(wave).unnamed().decode()
    assert finding.facts["OE"] == "a grey clock, 138 pulses a row"
    assert (results.picture_of(finding, {}) == IMAGE).all()


def scanning(wave, image=IMAGE, passes=4):
    for _ in range(passes):
        wave.scan(image, [0, 1, 2], unit_ns=400)
    return from_wave(wave)


def test_the_commands_of_an_unknown_chip_are_listed():
    wave = PanelWave(width=32).write(0x03F0, 6).write(0x1234, 9).write(0x03F1, 6)
    finding = scanning(wave, 7 * IMAGE).decode()
    assert finding.config == {"width": 32, "height": 8}
    assert finding.listing[1:3] == ["  LE 6   03F0 03F1", "  LE 9   1234"]
    assert [line.split()[1:] for line in finding.listing[-4:]] == [
        ["6", "32", "03F0"],
        ["9", "32", "1234"],
        ["6", "32", "03F1"],
        ["0", "32", "data", "(48x)"],
    ]
    assert (results.picture_of(finding, {}) == IMAGE).all()


def test_the_width_of_the_data_latch_goes_to_a_chip_that_asks_for_it():
    wave = PanelWave(width=32)
    wave.latch_clocks = 2
    assert written(scanning(wave.write(0x03F0, 6)).decode(), chip="c8135qp")["latch_clocks"] == 2


def test_another_chip_gets_only_the_keys_that_it_takes():
    wave = PanelWave("dp3246b", width=32).write(0x0064, 11).write(0xFF00, 12)
    finding = scanning(wave).decode()
    shape = {"width": 32, "height": 8, "pins": "pico"}
    assert written(finding) == {"chip": "dp3246b", "gain": 100, **shape}
    assert written(finding, chip="hub75") == {"chip": "hub75", **shape}


def test_data_that_is_cleared_between_bits_is_no_double_edge():
    class Clearing(PanelWave):
        def shift(self, word, latch_clocks=0):
            for bits in word:
                self.put(0, bits, 30, count=6).put(CLK, 1, 20).put(CLK, 0).put(0, 0, 30, count=6)
            return self

    assert scanning(Clearing(width=32), 7 * IMAGE).decode().config == {"chip": "hub75", "width": 32, "height": 8}


def test_hub12_is_told_by_its_polarity():
    wave, image = PanelWave("hub12", 32, 16).put(OE, 0, 100), scene(16, 32)[..., 0] // 255
    for row in list(range(4)) * 4:
        bits = np.concatenate([image[row + band, x : x + 8] for x in range(0, 32, 8) for band in (12, 8, 4, 0)])
        wave.address(row).latch(1 - bits).put(OE, 1, 9000).put(OE, 0, 250)
    finding = from_wave(wave).unnamed().decode()
    assert finding.config == {"chip": "hub12", "width": 32, "height": 16}
    assert (results.picture_of(finding, {})[..., 0] == image).all()


def test_too_few_samples_are_said_to_be():
    probed = scanning(PanelWave(width=32))
    assert "clocks are probably missing" not in probed.undersampled().decode().report()
    assert "clocks are probably missing" in replace(probed, samples_per_clock=1.9).decode().report()


def test_what_is_lacking_is_said():
    finding = scanning(PanelWave(width=32)).without("a", "b", "c", "d", "e").decode()
    assert "width" not in finding.config and finding.facts["size"] == "32 clocks a line"
    assert "The row driver" in finding.report() and "The size" in finding.report()


def test_noise_is_no_panel_whatever_the_names():
    finding = replace(scanning(PanelWave(), passes=1), noise=50).decode()
    assert not finding.config and "do not behave as a panel's" in finding.report()


@pytest.mark.parametrize(
    ("kind", "frame", "pause_ns"),
    [
        ("WS2801", "FF0000 00FF00 0000FF", 600_000),
        ("APA102", "00000000 FF0000FF FF00FF00 FFFF0000 FFFFFFFF", 0),
    ],
)
def test_strips_with_a_clock(kind, frame, pause_ns):
    wave = PanelWave()
    for _ in range(4):
        wave.shift(np.unpackbits(np.frombuffer(bytes.fromhex(frame), np.uint8))).wait(pause_ns)
    finding = from_wave(wave).without("lat", "oe").unnamed().decode()
    assert kind in finding.facts["family"] and finding.facts["length"] == "3 pixels" and not finding.config
    assert (results.picture_of(finding, {}) == np.eye(3)).all()


def test_a_bus_without_a_latch_gets_its_bytes_listed():
    wave = PanelWave()
    for _ in range(5):
        wave.shift(np.unpackbits(np.frombuffer(b"\x12\xab\xff", np.uint8))).wait(50_000)
    finding = from_wave(wave).without("lat", "oe").decode()
    assert not finding.config and "24 bits  12 AB FF" in finding.report()
