"""The picture asked for is the picture that the LEDs emit, on every port."""

import numpy as np
import pytest
from support.ports import RP2040, desk, every_port, noise

LATCHING = ("hub75", "fm6126a", "fm6127", "dp3246b", "c8135qp")


@every_port
@pytest.mark.parametrize("chip", [*LATCHING, "dp3365s"])
def test_both_kinds_of_frame(port, chip):
    with desk(port, chip) as d:
        assert d.levels().max() == 0
        d.try_noise()
        assert not any(d.panel.buffer)
        parts = noise(d.panel, 1) >> np.array([3, 2, 3], np.uint8)
        d.panel.buffer[:] = (parts.astype("<u2") << np.array([11, 5, 0], "<u2")).sum(2).astype("<u2").tobytes()
        d.panel.show()
        d.panel.fill(0)  # show() has taken its copy
        d.assert_shows(parts, np.array([31, 63, 31]))


@every_port
@pytest.mark.parametrize("depth", [1, 2, 5, 6, 9, 10, 11, 12])
def test_depths(port, depth):
    with desk(port, "dp3246b", 16, 4, depth=depth) as d:
        d.try_noise()


@every_port
@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
def test_figures_are_those_at_the_pins(port, chip):
    with desk(port, chip) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        d.levels()
        light = d.light()
        assert d.model.refresh_hz == pytest.approx(d.panel.refresh_hz, rel=0.01)
        gain = d.panel.gain / 2 if d.spwm else 1
        assert light.mean() == pytest.approx(d.panel.lit_share * gain, rel=0.03)


@every_port
@pytest.mark.parametrize("chip", ["hub75", "dp3365s"])
def test_brightness_acts_at_once_and_keeps_the_refresh(port, chip):
    with desk(port, chip) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        full = d.light().mean()
        for brightness in (0.5, 0.1, 1):
            d.panel.brightness = brightness
            assert d.light().mean() / full == pytest.approx(brightness, abs=0.02)
            d.levels()
            assert d.model.refresh_hz * d.cycle == pytest.approx(d.panel.refresh_hz, rel=0.01)
        d.panel.brightness = 0
        assert d.light().max() == 0


@every_port
@pytest.mark.parametrize(
    ("chip", "options"), [("dp3246b", {}), ("c8135qp", {"depth": 10}), ("dp3246b", {"depth": 12}), ("dp3365s", {})]
)
def test_light_never_falls_as_the_level_rises_and_greys_are_neutral(port, chip, options):
    with desk(port, chip, 128, 2, **options) as d:
        d.panel.show_rgb888(bytes(level for level in range(256) for _ in "rgb"))
        for brightness in (1, 0.73, 0.37, 0.11, 0.04, 0.01):
            d.panel.brightness = brightness
            light = d.levels().reshape(256, 3)
            assert (np.diff(light[:, 0]) >= 0).all() and light[-1, 0] > 0, brightness
            assert (light == light[:, :1]).all()


def test_every_percent_of_brightness_is_monotonic():
    with desk(RP2040, "dp3246b", 128, 2, gamma=1, refresh_hz=12_000, clock_hz=21e6) as d:
        d.panel.show_rgb888(bytes(level for level in range(256) for _ in "rgb"))
        whites = []
        for percent in range(1, 101):
            d.panel.brightness = percent / 100
            assert (np.diff(d.levels().reshape(256, 3)[:, 0]) >= 0).all(), percent
            whites.append(d.model.lit_share * ((d.model.registers[1] & 0xFF) + 1))
        assert whites == sorted(whites) and whites[0] > 0


def test_gamma_at_depth_10_keeps_most_levels_apart():
    with desk(RP2040, "dp3246b", 128, 2, depth=10) as d:
        d.panel.show_rgb888(bytes(level for level in range(256) for _ in "rgb"))
        assert len(np.unique(d.levels())) >= 230


@every_port
@pytest.mark.parametrize("chip", ["hub75", "dp3246b", "dp3365s"])
@pytest.mark.parametrize("rows", ["binary", "sm5368"])
def test_one_pixel_lights_no_other(port, chip, rows):
    with desk(port, chip, 16, 8, rows=rows) as d:
        for x, y in ((5, 0), (15, 3), (0, 6)):
            d.panel.fill(0)
            d.panel.pixel(x, y, 0xFFFF)
            d.panel.show()
            assert np.argwhere(d.light().max(axis=2)).tolist() == [[y, x]]


def test_a_slow_row_switch_ghosts_until_row_ns_covers_it():
    for row_ns, lit in ((1000, 2), (6000, 1)):
        with desk(RP2040, "hub75", 16, 8, row_ns=row_ns) as d:
            d.model.row_lag_ns = 6000
            d.panel.pixel(3, 2, 0xFFFF)
            d.panel.show()
            assert np.count_nonzero(d.light().max(axis=2)) == lit


@every_port
@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
def test_every_refresh_holds_exactly_one_frame(port, chip):
    rng = np.random.default_rng(5)
    with desk(port, chip, 16, 8, gamma=1, **({} if chip == "dp3365s" else {"depth": 8})) as d:
        d.levels()
        if d.spwm:
            before = len(d.model.frames)
        else:
            per_refresh = d.model.pulses_per_refresh
            d.model.log_pulses()
        greys = list(range(11, 250, 17))
        for index, grey in enumerate(greys):
            d.panel.show_rgb888(bytes([grey]) * 3 * 16 * 8)
            if index > 4:  # the first come back to back
                d.run(rng.uniform(0, 2.5))
        d.run(3)
        if d.spwm:
            frames = [frame.grey / 8191 * 255 for frame in d.model.frames[before:]]
        else:
            pulses = d.model.pulses
            first = next(n for n in range(1, len(pulses)) if pulses[n].row < pulses[n - 1].row)
            starts = range(first, len(pulses) - per_refresh, per_refresh)
            frames = [d.model.picture(pulses[start : start + per_refresh]) * 255 for start in starts]
        assert all(np.ptp(frame) < 1e-6 for frame in frames)
        seen = [greys[np.abs(greys - frame[0, 0, 0]).argmin()] for frame in frames if frame.any()]
        assert seen == sorted(seen) and sorted(set(seen)) == greys


@every_port
@pytest.mark.parametrize("chip", ["dp3246b", "dp3365s"])
def test_max_ma_dims_only_what_exceeds_it(port, chip):
    with desk(port, chip, 16, 8, max_ma=200, led_ma=20) as d:

        def drawn_ma():
            return d.light().sum() * 20 / 4 / (d.panel.gain / 2 if d.spwm else 1)

        pumped = 0.75 if port.options else 1  # the budget must hold too if a program pumps the GPIO port without pause
        d.panel.fill(0xFFFF)
        d.panel.show()
        assert 180 < drawn_ma() / pumped <= 202
        d.panel.fill(0)
        d.panel.pixel(1, 1, 0xFFFF)
        d.panel.show()
        assert drawn_ma() == pytest.approx(3 * 20 / 4 * d.panel.lit_share, rel=0.05)
        d.panel.show_rgb888(b"\xff" * 3 * 16 * 8)
        d.panel.brightness = 1
        assert 180 < drawn_ma() / pumped <= 202


def test_max_ma_follows_the_gain():
    with desk(RP2040, "dp3246b", 16, 8, max_ma=200, rext_ohm=930, gain=63) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        for gain in (63, 255, 127):
            d.panel.gain = gain
            assert 180 < d.light().sum() * 20 / 4 <= 202


@every_port
@pytest.mark.parametrize("chip", ["hub75", "dp3365s"])
def test_show_async_lets_other_tasks_run(port, chip):
    with desk(port, chip, 16, 8) as d:
        d.board.globals["panel"] = d.panel
        printed = d.board.exec("""
import asyncio
turns = 0
async def other():
    global turns
    while True:
        turns += 1
        await asyncio.sleep_ms(0)
async def main():
    task = asyncio.create_task(other())
    for colour in (0x001F, 0x07E0, 0xF800):
        panel.fill(colour)
        await panel.show_async()
    task.cancel()
asyncio.run(main())
print(turns)
""")
        assert int(printed) >= 3
        d.assert_shows(np.broadcast_to([255, 0, 0], (8, 16, 3)))


def test_nano_gui_contract():
    with desk(RP2040, "hub75", 16, 8, depth=8) as d:
        import framebuf

        panel = d.panel
        panel.palette.fg(type(panel).rgb(255, 0, 0))
        panel.palette.bg(panel.rgb(0, 0, 255))
        panel.blit(framebuf.FrameBuffer(bytearray(b"\x80"), 2, 1, framebuf.MONO_HLSB), 0, 0, -1, panel.palette)
        panel.show()
        assert d.levels()[0, :2].round().tolist() == [[255, 0, 0], [0, 0, 255]]
        assert not hasattr(panel, "lut")
