"""`self_test` on every kind of display. The panels of the ESP32 and of plain pins are tested with those ports."""

import pytest
from ledwire_tools.sim import Board
from support.ports import PORTS, desk

POLL_PS = 7_300_000  # Bytecode takes about this long to read a register.


@pytest.mark.parametrize(
    ("port", "chip", "options"),
    [
        ("rp2040", "dp3246b", {"refresh_hz": 1200}),
        ("rp2350", "dp3365s", {"depth": 12}),
        ("rp2040", "fm6373", {"groups": 32}),
        ("rp2040", "icn2053", {"groups": 16}),  # the guard's marks force its CLK and LAT to read as constant
    ],
)
def test_a_panel_on_pio(port, chip, options):
    with desk(PORTS[port], chip, 16, 8, **options) as d:
        d.board.mcu.access_ps = POLL_PS
        found = d.board.module("ledwire.selftest").self_test(d.panel)
        assert found["passed"] and found["refresh_hz"] == pytest.approx(d.panel.refresh_hz, rel=0.01)


def test_a_slow_clock_and_a_pin_that_other_code_took_fail():
    with Board() as board:
        panel = board.module("ledwire.hub75").HUB75(16, 8, "pico", refresh_hz=1200)
        machine, self_test = board.module("machine"), board.module("ledwire.selftest").self_test
        board.mcu.access_ps = POLL_PS
        for each in panel._port.machines:
            machine.mem32[panel._port.register(0xC8, each)] *= 2
        found = self_test(panel)
        assert not found["passed"] and found["clock_hz"] == pytest.approx(panel.clock_hz / 2, rel=0.02)
        machine.Pin(12, machine.Pin.OUT, value=0)
        assert self_test(panel)["stuck"] == ["lat"]


@pytest.mark.parametrize("mcu", ["rp2040", "esp32s3", "esp32c3"])
@pytest.mark.parametrize(
    ("call", "bits"),
    [
        ("strip.Strip(4, 30)", 720),
        ("strip.Strip([4, 5], 30)", None),
        ("neopixel.NeoPixel(4, 30)", 720),
        ("c8620.C8620(4, 5)", 544),
    ],
)
def test_displays_that_send_frames(mcu, call, bits, capsys):
    with Board(mcu=mcu) as board:
        board.exec(f"import ledwire.{call.partition('.')[0]}\ndisplay = ledwire.{call}")
        found = board.module("ledwire.selftest").self_test(board.globals["display"])
        report = capsys.readouterr().out
        assert found["passed"] and found["clock_hz"] < 1e6 and (not bits or f"{bits} bits in" in report), report


def test_a_strips_pin_that_is_held_high_fails():
    with Board() as board:
        strip, pin = board.module("ledwire.strip").Strip(4, 30), board.module("machine").Pin
        pin(4, pin.OUT, value=1)
        found = board.module("ledwire.selftest").self_test(strip)
        assert found["stuck"] == ["GPIO 4"] and not found["passed"]
        strip.sleep()
        with pytest.raises(ValueError, match="wake"):
            board.module("ledwire.selftest").self_test(strip)


def test_the_helper_prints_one_block_with_the_config(capsys):
    with Board() as board:
        repl = board.module("ledwire.app.repl")
        repl.change(chip="ws2812b", pin=4, length=8)
        repl.self_test()
        report = dict(line.split(":", 1) for line in capsys.readouterr().out.splitlines())
        assert list(report) == "board firmware ledwire display config port stuck frame result".split()
        assert "length=8" in report["config"] and report["result"].strip() == "passed"
