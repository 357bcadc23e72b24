"""`machine.lightsleep()` without `sleep()` on the ESP32 family, whose pads have settings of their own for it."""

from dataclasses import replace

import numpy as np
import pytest
from ledwire_tools.sim import Board
from support.ports import PORTS, desk, noise

ESP32, S3 = PORTS["esp32"], PORTS["esp32s3"]


def light_in_lightsleep(board):
    """The brightest LED's share of the time, and the pins' levels, from just after the clocks have stopped."""
    seen = []

    def begin():
        board.model.take_light()

    def end():
        seen.extend([board.model.take_light().max(), [board.mcu.pin_read(pin) for pin in range(22)]])

    board.after(0.5, begin)
    board.after(2.5, end)
    board.exec("import machine; machine.lightsleep(3)")
    return seen


def show_white(d):
    d.panel.fill(0xFFFF)
    d.panel.show()
    d.run(2.3)


@pytest.mark.parametrize("chip", ["hub75", "dp3246b", "hub12"])
@pytest.mark.parametrize("port", [ESP32, S3], ids=["esp32", "esp32s3"])
def test_a_bit_plane_panel_is_dark_wherever_the_refresh_stops(port, chip):
    rng = np.random.default_rng(1)
    wiring = {"pins": {"rgb": [4], "addr": [5, 18], "clk": 19, "lat": 21, "oe": 13}} if chip == "hub12" else {}
    with desk(port, chip, 32, 16, depth=3, **wiring) as d:
        show_white(d)
        before = d.light(4).mean()
        for _ in range(6):
            d.run(rng.uniform(0, 1))
            assert light_in_lightsleep(d.board)[0] == 0
        assert d.light(4).mean() == pytest.approx(before, rel=0.02) and before > 0


def test_every_output_of_a_plain_esp32_can_be_oe():
    """Its IO_MUX registers lie in no order, and the pads that the RTC shares take their pulls from elsewhere."""
    outputs = [0, 2, 4, 5, *range(12, 24), 25, 26, 27, 32, 33]
    for oe in outputs:
        others = [pin for pin in outputs if pin != oe]
        pins = {"rgb": others[:6], "addr": others[6:7], "clk": others[7], "lat": others[8], "oe": oe}
        with desk(ESP32, "hub75", 16, 4, depth=1, refresh_hz=5000, pins=pins) as d:
            show_white(d)
            while d.board.mcu.pin_read(oe):
                d.board.run_ms(0.003)
            assert light_in_lightsleep(d.board)[0] == 0, oe


@pytest.mark.parametrize("port", [ESP32, S3], ids=["esp32", "esp32s3"])
def test_oe_is_only_pulled_while_the_panel_is_lit(port):
    """A pull-down on the panel can beat the pad's weak pull-up, so `sleep()` and `deinit()` must leave OE driven."""
    with desk(port, "hub75", 16, 4, depth=3) as d:
        pads, oe = d.board.mcu._hardware.gpio.io_mux, d.model.pins["oe"]
        show_white(d)
        for call, released in ((d.panel.sleep, False), (d.panel.wake, True), (d.panel.deinit, False)):
            call()
            assert (oe in pads.released_in_sleep(0)) == released
            assert light_in_lightsleep(d.board)[0] == 0


@pytest.mark.parametrize("mcu", ["esp32s3", "esp32c3", "esp32c6"])
def test_the_gpio_port_is_dark(mcu):
    pins = {"rgb": [0, 1, 2, 3, 4, 5], "addr": [6], "clk": 7, "lat": 8, "oe": 9}
    with desk(replace(PORTS["gpio"], mcu=mcu), "hub75", 16, 4, depth=2, pins=pins) as d:
        picture = noise(d.panel) | 0xC0
        d.panel.show_rgb888(picture.tobytes())
        assert d.light().max() > 0
        light, levels = light_in_lightsleep(d.board)
        assert light == 0 and levels[pins["oe"]] == 1


@pytest.mark.parametrize(("mcu", "level"), [("esp32", 1), ("esp32s2", 1), ("esp32s3", 0), ("esp32c3", 0)])
def test_the_stock_firmware_lets_outputs_float_on_some_microcontrollers(mcu, level):
    with Board({"chip": "ws2812b", "pin": 4, "length": 1}, mcu=mcu) as board:
        board.exec("from machine import Pin, lightsleep; Pin(5, Pin.OUT, value=1)")
        seen = []
        board.after(1.5, lambda: seen.append(board.mcu.pin_read(5)))
        board.exec("lightsleep(3)")
        assert seen == [level] and board.mcu.pin_read(5) == 1
