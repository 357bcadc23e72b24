"""The pins of an ESP32 that a display may not have."""

import pytest
from ledwire_tools.sim import Board
from support.ports import Port, desk

PINS = {"rgb": (2, 4, 5, 12, 13, 14), "addr": (15,), "clk": 0, "lat": 19, "oe": 21}
PANEL = {"chip": "hub75", "width": 16, "height": 4, "depth": 2}


def displays_on(pin):
    panel = PANEL | {"pins": PINS | {"lat": pin}}
    strip, matrix = {"chip": "ws2812b", "pin": pin, "length": 8}, {"chip": "c8620", "clk": 4, "din": pin}
    return [panel, panel | {"backend": "gpio"}, strip, matrix]


@pytest.mark.parametrize(
    ("mcu", "taken"),
    [("esp32", range(6, 12)), ("esp32-psram", range(6, 12)), ("esp32-pico", (6, 9, 10, 11, 16, 17, 18, 23))],
)
def test_the_pins_of_flash_and_psram_are_refused(mcu, taken):
    with Board(mcu=mcu, trace=True) as board:
        for pin in taken:
            for config in displays_on(pin) if pin == 6 else displays_on(pin)[2:3]:
                with pytest.raises(ValueError, match=f"={pin}: .*flash or PSRAM"):
                    board.module("ledwire").open(config)
        with pytest.raises(ValueError, match="flash"):
            board.module("ledwire.neopixel").NeoPixel(board.module("machine").Pin(11), 8)
        assert not board.trace.levels.any() and board.violations == []


def test_a_module_that_has_7_and_8_free_may_use_them():
    with desk(Port("esp32-pico", PINS | {"lat": 7, "oe": 8}), "hub75", 16, 4, depth=2) as d:
        d.try_noise()


def test_the_simulator_reports_a_flash_pin_that_is_driven():
    with Board(mcu="esp32") as board:
        board.exec("from machine import Pin; Pin(9, Pin.OUT)")
        assert [violation.rule for violation in board.violations] == ["flash-pin"]


@pytest.mark.parametrize(
    ("mcu", "pin", "warned"), [("esp32", 1, 1), ("esp32", 3, 1), ("esp32", 25, 0), ("esp32s3", 3, 0)]
)
def test_the_consoles_pins_work_with_a_warning(mcu, pin, warned):
    with Board(mcu=mcu) as board:
        for config in displays_on(pin)[2:]:
            printed = board.exec(f"import ledwire; ledwire.open({config}).deinit()")
            assert printed.count(f"GPIO {pin} is the serial console's") == warned
