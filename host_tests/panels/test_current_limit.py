"""`max_ma` and `brightness` hold whatever a program calls. These tests use public names only, and watch the pins."""

import contextlib
import random

import pytest
from ledwire_tools.sim import Board
from support.ports import PORTS, SLOW

SEEDS = range(8 if SLOW else 1)
WIDTH, HEIGHT, SCAN = 16, 4, 2
LED_MA = 10
# chip: (options that keep a frame short and leave the current room to rise, values for its attributes)
PANELS = {
    "hub75": ({"depth": 6}, {}),
    "dp3246b": ({"depth": 6, "gain": 31}, {"gain": [15, 31, 255], "knee": [0, 7]}),
    "c8135qp": ({"depth": 6, "register_map": {"gain": (5, 0)}}, {"gain": [0, 20, 63]}),
    "dp3365s": ({"depth": 8, "gain": 0.25}, {"gain": [0.2, 0.25, 2], "deghost": [False, True]}),
    "dp3364s": ({"depth": 8, "no_resistor": True, "current_ma": 2}, {"current_ma": [2, 15], "knee": [0, 1]}),
    "fm6373": ({"groups": 16, "gain": 0.25}, {"gain": [0.25, 1, 2]}),
    "icn2053": ({"groups": 8, "gain": 0.25}, {"gain": [0.2, 0.25, 1.9]}),
    "sm16380sc": ({"groups": 8, "gain": 0.25}, {"gain": [0.2, 0.25, 1.9]}),
}
CASES = [("rp2040", chip) for chip in PANELS]
CASES += [("esp32", "dp3246b"), ("esp32", "dp3365s"), ("esp32s3", "hub75"), ("esp32s3", "icn2053"), ("gpio", "hub75")]
CASES += [("gpio", "icn2053")] * SLOW


def panel_config(port, chip, **options):
    return {"chip": chip, "width": WIDTH, "height": HEIGHT, "pins": port.pins} | port.options | options


def period_ms(panel):
    return 1000 / getattr(panel, "frame_hz", panel.refresh_hz)


def settled_light(board, panel):
    board.run_ms(3 * period_ms(panel))
    return board.expose(4 * period_ms(panel)).mean()


def random_call(rng, pixels, white, settings):
    """One line of a program. Frames are mostly far over the budget, or far under it."""
    level = rng.choice([0, 40, 255, 255])
    form, size = rng.choice([("rgb565", 2), ("rgb565-be", 2), ("rgb888", 3), ("xrgb8888", 4)])
    calls = [
        f"display.fill({white})",
        f"display.fill({white}); display.show()",
        "display.show()",
        f"data[:] = bytes([{level}]) * {3 * pixels}",
        f"data[:] = bytes([{level}]) * {3 * pixels}; display.show_rgb888(data)",
        f"display.show_frame(bytes([{level}]) * {size * pixels}, {form!r})",
        f"display.brightness = {rng.choice([0, 0.05, 0.5, 1, 1])}",
        "display.sleep()",
        "display.wake()",
        "display.wake()",
    ]
    return rng.choice(calls + [f"display.{name} = {rng.choice(values)}" for name, values in settings.items()])


# Each raises the light straight after a step that leaves it room to do so.
TRAPS = [
    "display.fill(0); display.show(); display.sleep(); display.fill(0xFFFF); display.wake()",
    "display.fill(0); display.show(); display.fill(0xFFFF); display.brightness = 0.9",
    "display.brightness = 0.02; display.show(); display.fill(0); display.show(); display.brightness = 1",
    "display.fill(0xFFFF); display.show()",
]


def run_program(board, rng, lines, pause_ms):
    """Ctrl-C cuts about one line in six short."""
    for line in lines:
        with contextlib.suppress(KeyboardInterrupt):
            if rng.random() < 1 / 6:
                board.interrupt(rng.uniform(0, 2 * pause_ms))
                line += f"; time.sleep_us({int(2000 * pause_ms) + 50})"
            board.exec(line)
        board.run_ms(rng.choice([0, 0, 2.5]) * pause_ms)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("port_name", "chip"), CASES)
def test_a_panel_keeps_to_max_ma_through_random_calls(port_name, chip, seed):
    port, (options, settings), rng = PORTS[port_name], PANELS[chip], random.Random(f"{port_name} {chip} {seed}")
    config = panel_config(port, chip, **options)
    with Board(config, port.mcu, port.version) as board:
        board.mcu.access_ps = port.access_ps or board.mcu.access_ps
        ledwire = board.module("ledwire")
        panel = ledwire.open(config)
        panel.fill(0xFFFF)
        panel.show()
        budget = settled_light(board, panel) / 8
        max_ma = WIDTH * HEIGHT * 3 * LED_MA * panel.lit_share / SCAN / 8
        panel = ledwire.open(config | {"max_ma": max_ma, "led_ma": LED_MA})
        panel.fill(0xFFFF)
        panel.show()
        white = settled_light(board, panel)
        period, excess, metering = period_ms(panel), [0], True

        def meter():
            """Adds up the charge beyond the budget, in periods. A period that straddles two frames can borrow one."""
            if metering:
                board.flush()
                excess.append(max(0, excess[-1] + board.model.take_light().mean() / budget - 1.03))
                board.after(period, meter)

        board.model.take_light()
        board.after(period, meter)
        board.globals.update(display=panel, data=bytearray(3 * WIDTH * HEIGHT), time=board.module("time"))
        for line in TRAPS:
            board.exec(line)
            board.run_ms(3 * period)
        for name, values in settings.items():
            for value in (values[-1], options.get(name, values[0])):
                setattr(panel, name, value)
        run_program(board, rng, [random_call(rng, WIDTH * HEIGHT, 0xFFFF, settings) for _ in range(30)], period)
        for name, values in reversed(settings.items()):
            setattr(panel, name, options.get(name, values[0]))
        board.exec("display.wake(); display.brightness = 1; display.fill(0xFFFF); display.show()")
        board.run_ms(4 * period)
        assert max(excess) < 1
        metering = False
        assert white > 0 and settled_light(board, panel) == pytest.approx(white, rel=0.1)


@pytest.mark.parametrize("chip", ["dp3365s", "fm6373"])
def test_rounding_at_a_low_depth_stays_within_max_ma(chip):
    config = panel_config(PORTS["rp2040"], chip, depth=5, clock_hz=8e6)
    with Board(config, quick=True) as board:
        lights, limit = [], {}
        for _ in range(2):
            panel = board.module("ledwire").open(config | limit)
            panel.fill(0xFFFF)
            panel.show()
            lights.append(settled_light(board, panel))
            limit = {"led_ma": LED_MA, "max_ma": WIDTH * HEIGHT * 3 * LED_MA * panel.lit_share / SCAN * 2.6 / 31}
        assert 0 < lights[1] / lights[0] <= 2.6 / 31


@pytest.mark.parametrize("limit", [{}, {"max_ma": 9000}], ids=["plain", "limited"])
@pytest.mark.parametrize(("port_name", "chip"), [case for case in CASES if case[1] in ("dp3365s", "icn2053")])
def test_brightness_applies_after_drawing(port_name, chip, limit):
    port = PORTS[port_name]
    config = panel_config(port, chip, **limit, **({"groups": 8} if chip == "icn2053" else {"depth": 10}))
    with Board(config, port.mcu, port.version) as board:
        board.mcu.access_ps = port.access_ps or board.mcu.access_ps
        panel = board.module("ledwire").open(config)
        panel.fill(0xFFFF)
        panel.show()
        full = settled_light(board, panel)
        for turn, brightness in enumerate((0, 1, 0.05, 0.5)):
            panel.pixel(turn, 0, 0xFFFE)
            panel.brightness = brightness
            assert settled_light(board, panel) / full == pytest.approx(brightness, rel=0.08)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("mcu", "chip", "options"),
    [
        ("rp2040", "rz18", {}),
        ("rp2040", "sk6812-rgbw", {"dither": True}),
        ("esp32", "ws2812b", {"white_balance": (1, 0.9, 0.7)}),
        ("esp32s3", "ws2811", {"gamma": "cie"}),
        ("esp32c3", "ws2815", {}),
    ],
)
def test_a_strip_keeps_to_max_ma_through_random_calls(mcu, chip, options, seed):
    length, max_ma, rng = 10, 100, random.Random(f"{mcu} {chip} {seed}")
    config = {"chip": chip, "pin": 4, "length": length, "max_ma": max_ma, "led_ma": LED_MA} | options
    with Board(config, mcu) as board:
        strip = board.module("ledwire").open(config)
        board.globals.update(display=strip, data=bytearray(3 * length), time=board.module("time"))
        drawn_ma = []
        lines = [random_call(rng, length, (255, 255, 255), {}) for _ in range(60)]
        for line in ["display.fill((255, 255, 255)); display.show(); display.wait()"] * 3 + lines:
            run_program(board, rng, [line], 0.5)
            board.flush()
            drawn_ma.append(length + board.model.pixels.sum() / 255 * LED_MA)
        assert 0.9 * max_ma < max(drawn_ma) <= max_ma
