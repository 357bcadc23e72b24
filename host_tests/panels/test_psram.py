"""An RP2350 with PSRAM: the heap spills into memory that DMA must not use, and nothing makes it collect."""

import pytest
from ledwire_tools.sim import Board
from support.ports import PORTS, desk

RP2350 = PORTS["rp2350"]
GAINS = pytest.mark.parametrize(("chip", "gain"), [("dp3246b", 63), ("dp3365s", 0.5)])


@GAINS
def test_garbage_on_the_chip_stops_no_start_and_no_register_write(chip, gain):
    with desk(RP2350, chip, 16, 2, depth=6, start=False) as d:
        d.board.mcu.fill_sram(garbage=True)
        d.start()
        d.try_noise()
        before = d.model.registers
        d.board.mcu.fill_sram(garbage=True)
        d.panel.gain = gain
        d.run(1)
        assert d.model.registers != before and d.panel.gain == gain


def test_garbage_on_the_chip_stops_no_detection():
    with desk(RP2350, "dp3246b", 16, 2, depth=6) as d:
        d.board.mcu.fill_sram(garbage=True)
        d.panel.detect_open_leds()
        assert d.model.registers[2] & 0x80


@GAINS
def test_a_write_needs_no_room_on_the_chip(chip, gain):
    with desk(RP2350, chip, 16, 2, depth=6) as d:
        before = d.model.registers
        d.board.mcu.fill_sram(garbage=False)
        d.panel.gain = gain
        d.try_noise()
        assert d.model.registers != before and d.panel.gain == gain


def test_a_write_that_fails_is_not_recorded():
    with desk(RP2350, "c8135qp", 16, 2, depth=6, register_map={"gain": (11, 0)}, gain=5) as d:
        type(d.panel._controls().port).send = lambda _, commands: bytearray(1 << 40)
        with pytest.raises(MemoryError):
            d.panel.gain = 9
        assert d.panel.gain == 5


@pytest.mark.parametrize(
    ("make", "garbage", "channels"),
    [("Strip(4, 3, gamma=1)", True, 1), ("NeoPixel(4, 3)", True, 1), ("NeoPixel(4, 3)", False, 0)],
)
def test_a_strip_collects_and_a_neopixel_falls_back(make, garbage, channels):
    with Board({"chip": "ws2812b", "pin": 4, "length": 3}, mcu="rp2350") as board:
        board.mcu.fill_sram(garbage=garbage)
        board.exec(f"""
from ledwire.neopixel import NeoPixel
from ledwire.strip import Strip
strip = {make}
strip.fill((1, 2, 3))
strip.show()
strip.wait()
""")
        assert (board.model.pixels == (1, 2, 3)).all() and len(board.resources()["dma_channels"]) == channels


def test_a_c8620_collects():
    with Board({"chip": "c8620", "clk": 4, "din": 5}, mcu="rp2350") as board:
        board.mcu.fill_sram(garbage=True)
        board.exec("from ledwire.c8620 import C8620; m = C8620(4, 5, gamma=1); m.fill(9); m.show(); m.wait()")
        assert (board.model.pixels == 9).all() and board.violations == []
