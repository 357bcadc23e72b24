"""The RP2350B's pins 30 to 47, for panels, strips and the C8620."""

import pytest
from ledwire_tools.deploy.rehearsal import rehearse
from ledwire_tools.sim import Board
from support.ports import Port, desk, driver

HIGH = {"rgb": list(range(28, 34)), "addr": [40, 41, 42], "clk": 16, "lat": 46, "oe": 47}
RP2350B = Port("rp2350b", HIGH, (1, 27, 0))


def bases(board):
    return [board.module("machine").mem32[0x50200168 + (block << 20)] for block in range(3)]


@pytest.mark.parametrize(
    ("chip", "options"),
    [
        ("hub75", {"depth": 6, "refresh_hz": 2000}),
        ("dp3246b", {"depth": 6, "refresh_hz": 2000, "double_edge": True}),
        ("fm6126a", {"depth": 6, "refresh_hz": 2000, "pins": HIGH | {"rgb": range(22, 40)}}),
        (
            "hub75",
            {"depth": 6, "refresh_hz": 2000, "pins": HIGH | {"rgb": range(6), "addr": [8, 9], "lat": 30, "oe": 31}},
        ),
        ("dp3365s", {}),
    ],
    ids=str,
)
def test_panels(chip, options):
    with desk(RP2350B, chip, 32, 8, **options) as d:
        d.try_noise()
        d.panel.deinit()
        d.assert_dark()
        assert bases(d.board) == [0, 0, 0]


@pytest.mark.parametrize("pin", [30, 47, [29, 33, 36]])
def test_strips_on_high_and_low_pins_together(pin):
    configs = [{"chip": "ws2812b", "pin": each, "length": 3} for each in (2, pin, 3)]
    with Board(configs, "rp2350b") as board:
        strips = [board.module("ledwire").open(config | {"gamma": 1}) for config in configs]
        for number, strip in enumerate(strips):
            strip.fill((number, 90, 200))
            strip.show()
            strip.wait()
        assert all((model.pixels == (number, 90, 200)).all() for number, model in enumerate(board.models))
        assert strips[1].backend == "dma" and not board.violations


@pytest.mark.parametrize("pin", [30, 40])
def test_a_neopixel_takes_its_pin_back_before_firmware_1_27(pin):
    with Board({"chip": "ws2812b", "pin": pin, "length": 3}, "rp2350b", version=(1, 26, 0)) as board:
        pixels = board.module("ledwire.neopixel").NeoPixel(pin, 3)
        for level in (7, 200):
            pixels.fill((level,) * 3)
            pixels.write()
            board.run_ms(1)
            assert (board.model.pixels == level).all()
        assert board.resources()["dma_channels"] and not board.violations  # it has not fallen back on the CPU


@pytest.mark.parametrize(("clk", "by_pio"), [(20, True), (2, False)])
def test_c8620(clk, by_pio):
    with Board(config := {"chip": "c8620", "clk": clk, "din": [39, 44]}, "rp2350b") as board:
        matrix = board.module("ledwire").open(config)
        matrix.pixel(9, 2, matrix.rgb(255, 255, 255))
        matrix.show()
        board.run_ms(20)
        assert [each.tolist() for each in board.expose(20)[..., 0].nonzero()] == [[2], [9]]
        assert (16 in bases(board)) == by_pio and not board.violations


def test_replayed_refreshes_keep_the_high_pins():
    with desk(RP2350B, "hub75", 32, 8, depth=6, refresh_hz=2000, board={"quick": True}) as d:
        d.run(10)
        d.try_noise()


def test_a_panel_starts_again_after_a_soft_reset():
    with desk(RP2350B, "hub75", 32, 8, depth=6, refresh_hz=2000) as d:
        d.try_noise()
        d.board.soft_reset()
        d.assert_dark()
        d.start()
        d.try_noise(1)
        assert bases(d.board).count(16) == 1


def test_refusals():
    with Board(mcu="rp2350b", version=(1, 27, 0)) as board:
        with pytest.raises(ValueError, match=r"\[15, .*47\].*all from 16 up"):
            driver("hub75")(32, 8, HIGH | {"clk": 15})
        strip = board.module("ledwire.strip").Strip
        for pin in (40, 41, 42):
            strip(pin, 1)
        with pytest.raises(OSError, match="holds no other program"):
            strip(43, 1)
        assert bases(board) == [16, 16, 16]
    with Board(mcu="rp2350"), pytest.raises(ValueError, match="a GPIO of this board"):
        driver("hub75")(32, 8, HIGH)


def test_install_plans_for_them():
    assert rehearse({"chip": "hub75", "width": 32, "height": 8, "pins": HIGH}, "rp2350").cache
