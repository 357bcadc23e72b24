"""After a soft reset, boot.py darkens every panel and touches no other pin."""

import numpy as np
import pytest
from ledwire_tools.bundler.bundle import Bundle
from ledwire_tools.deploy import guard
from ledwire_tools.deploy.setup import Setup
from ledwire_tools.sim import Board
from support.booting import run_boot_py
from support.ports import PORTS, Port, desk

DMA_PORTS = {name: port for name, port in PORTS.items() if name != "gpio"}
OWN_PINS = {"rgb": [4, 5, 12, 13, 14, 15], "addr": [16, 17], "clk": 18, "lat": 19, "oe": 21}
PANELS = {
    "hub75": {"width": 16, "height": 4, "depth": 5},
    "hub12": {"width": 32, "height": 16},
    "icn2053": {"width": 16, "height": 4, "groups": 8},
    "fm6363": {"width": 16, "height": 4, "groups": 8},
    "sm16380sc": {"width": 16, "height": 4, "groups": 8},
}


def reset_with_a_row_lit(d):
    """Soft-reset a white panel at random moments, until one leaves a row lit."""
    for share in np.random.default_rng(1).uniform(0, 1, 12):
        d.start().fill(0xFFFF)
        d.panel.show()
        d.run(1 + share)
        if d.board.mcu.platform == "rp2":  # a machine that Python has claimed is stopped wherever it is
            d.board.exec("import rp2; rp2.StateMachine(3)")
        d.board.soft_reset()
        d.panel = None
        d.board.run_ms(0.1)
        if d.model.lit:
            return
    pytest.fail("no reset left a row lit, so there is nothing to test")


@pytest.mark.parametrize(
    ("port", "chip"),
    [(port, chip) for port in DMA_PORTS for chip in ("hub75", "hub12", "icn2053")]
    + [("esp32", "fm6363"), ("rp2040", "sm16380sc")],
)
def test_a_row_that_a_soft_reset_left_lit_goes_dark(port, chip):
    with desk(DMA_PORTS[port], chip, start=False, pins=OWN_PINS, board={"quick": True}, **PANELS[chip]) as d:
        reset_with_a_row_lit(d)
        run_boot_py(d.board)
        assert not d.model.lit
        d.assert_dark()
        d.start()
        d.run(2)
        d.model.violations.clear()  # of the line that the reset cut short
        if chip != "hub12":
            d.try_noise()


@pytest.mark.parametrize("chip", ["hub75", "hub12", "icn2053"])
@pytest.mark.parametrize("mcu", ["rp2040", "rp2350"])
def test_plain_pins_that_the_second_core_left_in_mid_row_go_dark(mcu, chip):
    """The simulator's threads do not stop inside the pump, so the test moves the pins as the pump would."""
    port = Port(mcu, "pico", options={"backend": "gpio"})
    with desk(port, chip, pins=OWN_PINS, clock_hz=2_000_000, **PANELS[chip]) as d:
        d.board.soft_reset()
        d.panel, dark = None, int(chip == "hub75")
        oe, lat = (d.board.module("machine").Pin(OWN_PINS[name]) for name in ("oe", "lat"))
        oe(1 - dark), lat(1)
        run_boot_py(d.board)
        assert (oe(), lat()) == (dark, chip != "icn2053")
        d.model.violations.clear()


def pins_set_up_by_boot_py(board, monkeypatch):
    seen, pin_init = [], board.mcu.pin_init
    monkeypatch.setattr(board.mcu, "pin_init", lambda pin, *rest: seen.append(pin) or pin_init(pin, *rest))
    (board.root / guard.GUARD_SOURCE).write_bytes(guard.guard_source())
    board.exec("import ledwire_guard")  # as boot.py does, but an exception shows
    assert "ledwire_guard" not in board.module("sys").modules
    monkeypatch.undo()
    return seen


@pytest.mark.parametrize("port", DMA_PORTS.values(), ids=DMA_PORTS)
def test_only_the_pins_of_a_panel_that_was_running_are_touched(port, monkeypatch):
    with desk(port, "hub75", pins=OWN_PINS, **PANELS["hub75"]) as d:
        d.board.soft_reset()
        assert pins_set_up_by_boot_py(d.board, monkeypatch) == [OWN_PINS["oe"]]
        d.start().deinit()
        # Other code takes the same pin and, on an ESP32, the same signal: it is the one that carries sound.
        d.board.exec(
            "import rp2, machine; machine.Pin(21, machine.Pin.ALT, alt=6)"
            if d.board.mcu.platform == "rp2"
            else "from machine import I2S, Pin\n"
            "I2S(1, sck=Pin(18), ws=Pin(19), sd=Pin(21), mode=I2S.TX, bits=16, format=I2S.MONO, rate=8000, ibuf=4096)"
        )
        d.board.soft_reset()
        assert pins_set_up_by_boot_py(d.board, monkeypatch) == []
        d.start()
        d.board.hard_reset()
        d.panel = None
        assert pins_set_up_by_boot_py(d.board, monkeypatch) == []
        d.model.violations.clear()


def test_a_chip_without_a_parallel_output_is_left_alone(monkeypatch):
    with Board(mcu="esp32c3") as board:
        assert pins_set_up_by_boot_py(board, monkeypatch) == [] and not board.violations


def test_a_copied_in_driver_is_darkened_without_the_library():
    config = {"chip": "hub75", "pins": OWN_PINS, **PANELS["hub75"]}
    files = {"driver.py": Bundle("hub75", Setup(config, None), "esp32").source()}
    with Board(config, "esp32", lib=None, files=files, quick=True) as board:
        board.exec(f"from driver import HUB75\npanel = HUB75(16, 4, {OWN_PINS}, depth=5)\npanel.fill(-1)\npanel.show()")
        board.run_ms(2)
        while not board.model.lit:
            board.run_ms(0.003)
        board.soft_reset()
        assert board.expose(1).max() > 0
        run_boot_py(board)
        assert board.expose(1).max() == 0


def test_on_stock_firmware(make_pico):
    config = {"chip": "hub75", "pins": "pico", "width": 16, "height": 4}
    files = {"boot.py": guard.boot_file(b"mine = 1"), guard.GUARD[1:]: guard.compiled_guard()}
    with make_pico(config, files=files, fast=True) as pico:
        pico.exec(f"import ledwire, rp2\npanel = ledwire.open({config})\npanel.fill(0xFFFF)\npanel.show()")
        pico.exec("rp2.StateMachine(3)")
        pico.run_ms(2)
        # Stop the machines in a lit row, as the reset is about to do at a moment that the test cannot choose.
        for _ in range(10):
            pico.exec("import machine; machine.mem32[0x50200000] = 0xC; machine.mem32[0x50200000] = 0")
            if pico.model.lit:
                break
        assert pico.model.lit
        pico.soft_reset()
        assert not pico.model.lit and pico.expose(1).max() == 0
        assert pico.exec("import sys; print(mine, 'ledwire_guard' in sys.modules)") == "1 False\n"
