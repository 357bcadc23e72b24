"""The FM6373's family, the ICN2053's and the SM16380SC."""

import re

import numpy as np
import pytest
from ledwire_tools import paths
from ledwire_tools.sim import Board
from ledwire_tools.sim.wiring import connect
from support.ports import PORTS, RP2040, SLOW, Port, desk, every_port, noise
from support.seeing import shows

KEYED = ("fm6373", "icnd2055", "icnd1065l", "sm16380sh")
COUNTING = ("icn2053", "icnd2153", "fm6353", "fm6363", "sm16380sc")
ESP32 = PORTS["esp32"]
CLK, OE, ADDRESS_A = 11, 13, 6
each_family = pytest.mark.parametrize("chip", ["fm6373", "icn2053", "sm16380sc"])
both_players = pytest.mark.parametrize("port", [RP2040, ESP32], ids=["rp2", "tape"])


def frame_widths(d):
    """The commands of the last whole frame."""
    widths = [command.width for command in d.model.commands]
    starts = [at for at, width in enumerate(widths) if width == 3]
    return widths[starts[-2] : starts[-1]]


@pytest.mark.parametrize("chip", KEYED + COUNTING)
def test_a_picture_and_the_table_arrive(chip):
    with desk(RP2040, chip, 32, 8, groups=8) as d:
        d.try_noise()
        table = {number: each if len(set(each)) > 1 else each[0] for number, each in d.panel.registers.items()}
        assert d.model.registers == table
        assert d.model.grey_levels == 1 << d.panel.depth
        assert d.model.frame_hz == pytest.approx(d.panel.frame_hz, rel=0.001)
        assert d.model.pass_hz == pytest.approx(d.panel.refresh_hz, rel=0.001)
        assert d.model.lit_share <= d.panel.lit_share  # which `max_ma` relies on


@every_port
@each_family
def test_every_port(port, chip):
    with desk(port, chip, 16, 4, rows="sm5368", groups=4) as d:
        d.try_noise()
        d.try_noise(1)
        d.panel.deinit()
        d.assert_dark()


@pytest.mark.parametrize(("chip", "height", "scan"), [("fm6373", 64, 32), ("fm6363", 128, 64), ("icn2053", 2, 1)])
def test_scans(chip, height, scan):
    pins = {"rgb": [0, 1, 2, 3, 4, 5], "addr": [6, 7, 8, 9, 10, 14], "clk": 11, "lat": 12, "oe": 13}
    with desk(RP2040, chip, 16, height, pins=pins, groups=None if scan == 1 else 4) as d:
        d.try_noise()
        assert d.model.settings.scan == scan


@pytest.mark.parametrize("sys_hz", [48_000_000, 133_000_000, 200_000_000])
def test_the_grey_clock_on_scattered_pins_at_any_speed(sys_hz):
    pins = {"rgb": [0, 3, 6, 9, 12, 17], "addr": [18, 20], "clk": 21, "lat": 22, "oe": 19}
    with desk(RP2040, "fm6363", 16, 8, pins=pins, groups=8, board={"sys_hz": sys_hz}) as d:
        d.try_noise()


@pytest.mark.parametrize(
    ("chip", "options", "widths"),
    [
        ("fm6373", {}, [3, 11, 14, 5, 5, 5, 5, 5]),
        ("fm6373", {"heal": False}, [3, 11, 14, 5, 5, 5, 5, 5]),
        ("sm16380sh", {"le11": False, "f003": True}, [3, 14, 5, 5, 5, 5, 5, 5]),
        ("fm6363", {}, [3, 14, 4, 14, 6, 14, 8, 14, 10, 14, 2, 14, 12]),
        ("sm16380sc", {}, [3, 14, 4, 14, 8, 14, 16, 14, 12, 14, 6, 14, 15, 14, 11]),
    ],
)
@both_players
def test_the_commands_of_a_frame(port, chip, options, widths):
    with desk(port, chip, 16, 4, groups=8, **options) as d:
        d.try_noise()
        assert frame_widths(d) == widths


@both_players
def test_the_scan_may_begin_before_the_words(port):
    with desk(port, "fm6373", 16, 4, groups=8, w12="before-words", tolerated=["scan-during-write"]) as d:
        d.try_noise()
        d.model.assume(w12="after-words")
        d.run(2)
        assert "scan-during-write" in {violation.rule for violation in d.model.violations}
        d.model.assume(w12="before-words")
        d.model.violations.clear()


@both_players
@pytest.mark.parametrize(("chip", "depth"), [("fm6373", 13), ("icnd1065l", 12), ("fm6363", 13)])
def test_left_aligned_values(port, chip, depth):
    with desk(port, chip, 16, 4, groups=8, align="left") as d:
        d.try_noise()
        d.panel.fill(0xFFFF)
        d.panel.show()
        d.model.assume(align="right", grey_bits=16)
        assert (d.levels() == (1 << depth) - 1 << 16 - depth).all()


@pytest.mark.parametrize(
    ("chip", "options", "counts"),
    [
        ("icn2053", {}, [138, 138, 138, 138]),
        ("fm6363", {"extra_pulses": 4}, [78, 74, 74, 74]),
        ("fm6363", {"registers": {1: 0x41B0}}, [78, 78, 78, 78]),
        ("sm16380sc", {"extra_pulses": 3}, [134, 131, 131, 131]),
        ("sm16380sc", {"registers": {1: 0xC0B0}}, [259, 259, 259, 259]),
    ],
)
def test_grey_clocks_of_each_row(chip, options, counts):
    with desk(RP2040, chip, 16, 4, groups=3, **options) as d:
        d.try_noise()
        trace = d.board.record(3 * d.period_ms)
        moves = np.sort(np.concatenate([trace.edges(ADDRESS_A, 0), trace.edges(ADDRESS_A, 1)]))
        first = np.diff(moves)[:6].argmax() + 1  # the last row of a frame waits for the commands
        seen = np.diff(np.searchsorted(trace.edges(OE, 1), moves))
        assert seen[first : first + 4].tolist() == counts
        assert len(set(np.diff(trace.edges(CLK, 1)))) == 1


@pytest.mark.parametrize(
    ("chip", "least", "register", "half"),
    [
        ("fm6373", 0.22, 0x1C, 0x5F),
        ("icnd1065l", 0.5, 0x1C, 0x20),
        ("sm16380sh", 0.125, 0x16, 0x20),
        ("fm6363", 0.125, 2, 0xE680),
        ("sm16380sc", 0.125, 1, 0xE0A0),
    ],
)
def test_gain(chip, least, register, half):
    with desk(RP2040, chip, 16, 4, groups=8, gain=1) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        full = d.light().mean()
        for gain in (least, 0.8, 1.9, 0.5):
            d.panel.gain = gain
            assert d.panel.gain == pytest.approx(gain, rel=0.03)
            assert d.light().mean() == pytest.approx(full * gain, rel=0.03)
        d.run(len(d.panel.registers))  # healing must not bring the old gain back
        assert d.model.registers[register] == half
        for gain in (least - 0.01, 2.1, "1"):
            with pytest.raises(ValueError, match="gain="):
                d.panel.gain = gain


@pytest.mark.parametrize(
    ("port", "chip", "options", "heals"),
    [
        (RP2040, "fm6373", {}, True),
        (RP2040, "fm6373", {"heal": False}, False),
        (ESP32, "fm6373", {}, False),
        (ESP32, "fm6373", {"heal": True}, True),
        (ESP32, "icn2053", {}, True),
    ],
)
def test_a_panel_that_is_plugged_in_late(port, chip, options, heals):
    with desk(port, chip, 16, 4, groups=8, registers={4: (1, 2, 3)}, **options) as d:
        d.panel.gain = 0.5
        picture = noise(d.panel)
        d.panel.show_rgb888(picture.tobytes())
        d.run(2)
        (late,), _ = connect(d.config, seed=9)
        with d.board.listening(late):
            d.run(len(d.panel.registers) + 3)
            late.take_light()
            d.run(1)
        assert (late.take_light().max() > 0) == heals
        if heals:
            assert late.registers == d.model.registers and late.registers[4] == (1, 2, 3)
            assert (late.frames[-1].grey == d.expected(picture)).all()


@pytest.mark.parametrize("version", [(1, 23, 0), (1, 27, 0)])
@pytest.mark.parametrize("chip", ["fm6373", "icn2053", "fm6363"])
def test_a_soft_reset_leaves_no_row_lit(chip, version):
    with desk(Port("rp2040", "pico", version), chip, 16, 4, groups=8) as d:
        for share in np.random.default_rng(3).uniform(0, 1, 12 if SLOW else 3):
            d.panel.fill(0xFFFF)
            d.panel.show()
            d.run(2 + share)
            d.board.soft_reset()
            d.board.run_ms(1)
            assert not d.model.lit
            d.assert_dark()
            d.start()
            d.run(2)
            d.model.violations.clear()
            d.try_noise()
            assert d.board.violations == []


@pytest.mark.parametrize(
    ("chip", "options", "message"),
    [
        ("fm6373", {"registers": {2: 0x1F}}, r"registers\[0x02\].*scan.*8 as given"),
        ("fm6373", {"registers": {3: 256}}, r"registers\[0x03\]=256"),
        ("fm6373", {"groups": 1}, "groups=1: must be at least 5"),
        ("fm6373", {"row_clocks": 20}, "row_clocks=20: must be a multiple of 4 from 24"),
        ("fm6373", {"groups": "8"}, "groups='8': must be a whole number from 1 to 512"),
        ("icn2053", {"address_lead": 0}, "address_lead=0"),
        ("fm6373", {"w12": "cycle"}, "w12='cycle'"),
        ("fm6373", {"align": "middle"}, "align='middle'"),
        ("fm6373", {"refresh_hz": 50_000}, "refresh_hz=50000: must be at most"),
        ("fm6373", {"double_edge": True}, "FM6373 has no such option"),
        ("icn2053", {"registers": {6: 0}}, "register=6: must be a whole number from 1 to 5"),
        ("icn2053", {"registers": {1: 0x1F70}}, r"registers\[0x01\].*scan"),
        ("icn2053", {"row_clocks": 128}, "row_clocks=128"),
        ("icn2053", {"height": 128, "rows": "sm5368"}, "scan=64: must be a whole number from 1 to 32"),
        ("sm16380sc", {"registers": {1: (0xE3B0, 0xC3B0, 0xE3B0)}}, "the same mode for all colours"),
    ],
)
def test_refusals(chip, options, message):
    with desk(RP2040, chip, start=False) as d:
        with pytest.raises(ValueError, match=message):
            d.start(**options)
        assert not d.model.commands


@every_port
@pytest.mark.parametrize("chip", ["dp3365s", "fm6373", "icn2053"])
def test_white_balance_the_cie_curve_and_every_format(port, chip):
    balance, options = (1, 0.75, 0.5), {"depth": 8} if chip == "dp3365s" else {"groups": 4}
    with desk(port, chip, 16, 4, gamma="cie", white_balance=balance, **options) as d:
        for seed, name in enumerate(["rgb565", "rgb565-be", "rgb888", "xrgb8888"]):
            picture, most = noise(d.panel, seed).astype(int), 255
            if name.startswith("rgb565"):
                picture, most = picture >> (3, 2, 3), np.array([31, 63, 31])
                data = (picture @ (1 << 11, 1 << 5, 1)).astype(">u2" if name.endswith("be") else "<u2")
            else:
                data = picture.astype(np.uint8) if name == "rgb888" else (picture @ (1 << 16, 1 << 8, 1)).astype("<u4")
            d.panel.show_frame(data.tobytes(), name)
            lightness = picture / most
            light = np.where(lightness > 0.08, ((lightness + 0.16) / 1.16) ** 3, lightness / 9.033)
            assert np.abs(d.levels() - light * balance * (2**d.panel.depth - 1)).max() < 0.6, name


@pytest.mark.parametrize(
    ("chip", "width", "height", "options", "frame_hz", "lit_share"),
    [
        ("dp3365s", 128, 64, {}, 71, 0.5),
        ("dp3365s", 128, 64, {"refresh_hz": 6000}, 93, 0.65),
        ("dp3365s", 128, 64, {"row_clocks": 61}, 100, 0.69),
        ("dp3365s", 192, 64, {"clock_hz": 12.5e6}, 68, 0.47),  # any faster, and no frame fits between two uploads
        ("dp3365s", 64, 32, {}, 143, 0.5),
        ("fm6373", 384, 32, {}, 67, 0.77),
    ],
)
def test_the_frame_rate_leaves_time_to_write_a_frame(chip, width, height, options, frame_hz, lit_share):
    with desk(RP2040, chip, width, height, **options) as d:
        assert frame_hz <= d.panel.frame_hz < 1.05 * frame_hz and d.panel.lit_share >= lit_share


def snippets(chip):
    return re.findall(r"```python\n(.*?)```", (paths.LIB.parent / f"docs/{chip}.md").read_text(), re.DOTALL)


@pytest.mark.parametrize(("chip", "width"), [("fm6373", 128), ("icn2053", 128), ("sm16380sc", 64)])
def test_the_first_snippet_of_a_page(chip, width):
    with Board({"chip": chip, "width": width, "height": width // 2, "pins": "interstate75"}) as board:
        board.exec(snippets(chip)[0])
        assert shows(board, board.globals["panel"], settle_ms=35, ms=17) and board.violations == []
        assert board.globals["panel"].frame_hz >= 60


@pytest.mark.parametrize(
    ("page", "name", "chip", "options"),
    [
        ("fm6373", "FM6373_32", "fm6373", {}),
        ("fm6373", "FM6373_64", "fm6373", {"depth": 12}),
        ("fm6373", "ICND1065L_32", "icnd1065l", {"height": 64, "depth": 11}),
        ("icn2053", "ICN2053_BRIGHT", "icn2053", {}),
        ("icn2053", "FM6363C", "fm6363", {"height": 64}),
    ],
)
def test_the_other_tables_of_a_page(page, name, chip, options):
    tables = {}
    exec(snippets(page)[1], tables)
    with desk(RP2040, chip, **{"width": 16, "height": 4, **options}, groups=4, registers=tables[name]) as d:
        d.try_noise()
        assert d.model.registers.items() >= tables[name].items()


@pytest.mark.skipif(not SLOW, reason="the emulator's own PIO and DMA are slow, so this runs only with LEDWIRE_SLOW=1")
@pytest.mark.parametrize(("chip", "module"), [("fm6373", "fm6373"), ("fm6363", "icn2053")])
def test_on_stock_firmware(make_pico, chip, module):
    pico = make_pico({"chip": chip, "width": 16, "height": 8, "pins": "pico"}, fast=False)
    pico.exec(f"""
import micropython
from ledwire.{module} import {chip.upper()}
panel = {chip.upper()}(16, 8, "pico", gamma=1, groups=8, clock_hz=4_000_000)
data = bytes(range(192)) * 2
panel.gain = 0.5
micropython.heap_lock(); panel.show(); panel.show_rgb888(data); micropython.heap_unlock()
""")
    pico.run_ms(4)
    assert np.abs(pico.model.frames[-1].grey.ravel() - np.tile(np.arange(192), 2) / 255 * 8191).max() < 1
    assert pico.model.registers[0x1C if chip == "fm6373" else 2] == (0x5F if chip == "fm6373" else 0xE680)
    assert pico.violations == []
