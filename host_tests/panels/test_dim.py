"""Dim light, white balance and frames that other libraries drew."""

import numpy as np
import pytest
from support.ports import PORTS, RP2040, desk, every_port, noise

RAMP = bytes(level for level in range(256) for _ in "rgb")


def ramp_light(d, brightness):
    """Over whole cycles, for each of the 256 greys. Ghosts and the current count."""
    d.panel.brightness = brightness
    d.levels()
    pulses = d.model.pulses[-d.model.pulses_per_refresh :]
    lit = sum(pulse.length_ps for pulse in pulses) * d.model.refresh_hz
    gain = (d.model.registers[1] & 0xFF) + 1 if d.config["chip"] == "dp3246b" else 1
    return d.model.picture().reshape(-1, 256, 3) * lit * gain


@pytest.mark.parametrize(
    ("chip", "wanted"), [("dp3246b", {1: 230, 0.1: 200, 0.05: 180, 0.01: 30}), ("hub75", {1: 230, 0.05: 120, 0.01: 30})]
)
def test_a_dim_ramp_keeps_its_greys(chip, wanted):
    with desk(RP2040, chip, 64, 64) as d:
        d.panel.show_rgb888(RAMP * 16)
        white = ramp_light(d, 1)[0, -1, 0]
        for brightness, levels in wanted.items():
            light = ramp_light(d, brightness)
            assert light == pytest.approx(np.broadcast_to(light[:1, :, :1], light.shape))  # every row, every colour
            assert (np.diff(light[0, :, 0]) >= 0).all() and len(np.unique(light[0, :, 0])) >= levels, brightness
            assert light[0, -1, 0] / white == pytest.approx(brightness, rel=0.05)
            assert d.model.refresh_hz >= 70


@pytest.mark.parametrize(("options", "least"), [({}, 0.95), ({"max_ma": 100_000}, 0.85)])
def test_white_on_an_esp32_comes_near_the_brightness_and_never_passes_it(options, least):
    with desk(PORTS["esp32"], "hub75", 16, 32, refresh_hz=600, **options) as d:
        d.panel.show_rgb888(RAMP * 2)
        white, shares = ramp_light(d, 1)[0, -1, 0], []
        for brightness in (0.2, 0.05, 0.035):
            light = ramp_light(d, brightness)[0, :, 0]
            assert (np.diff(light) >= 0).all()
            shares.append(light[-1] / white / brightness)
        assert least < min(shares) and max(shares) < 1.001
        assert (min(shares) < 0.95) == bool(options), "a current limit holds for every plane, so none is lengthened"


def test_rows_take_turns_at_a_short_plane():
    with desk(RP2040, "hub75", 16, 16, brightness=0.03) as d:
        d.levels()
        pulses = d.model.pulses
        begins = [n for n in range(1, len(pulses)) if pulses[n].row < pulses[n - 1].row]
        refreshes = [pulses[begin:end] for begin, end in zip(begins, begins[1:], strict=False)]
        assert len({sum(pulse.length_ps for pulse in each) for each in refreshes}) == 1
        assert len({sum(pulse.length_ps for pulse in each if pulse.row == 0) for each in refreshes}) > 1


@pytest.mark.parametrize(
    ("options", "turns"), [({"dither": False}, 1), ({"refresh_hz": 120}, 1), ({"refresh_hz": 200}, 2), ({}, 4)]
)
def test_nothing_repeats_below_70_hz_and_dither_can_be_refused(options, turns):
    with desk(RP2040, "hub75", 16, 16, brightness=0.004, **options) as d:
        d.levels()
        assert d.model.refresh_hz == pytest.approx(d.panel.refresh_hz / turns, rel=0.01) and d.model.refresh_hz >= 70


@pytest.mark.parametrize(
    ("size", "options", "depth"),
    [
        ((64, 64), {}, 10),
        ((128, 64), {}, 8),
        ((64, 64), {"refresh_hz": 700}, 8),
        ((64, 32), {"pins": "waveshare_pico"}, 8),
    ],
)
def test_the_default_depth_is_10_only_where_that_is_cheap(size, options, depth):
    with desk(RP2040, "hub75", *size, **options) as d:
        assert d.panel.depth == depth and d.panel.refresh_hz >= 300


@pytest.mark.parametrize("port", [RP2040, PORTS["esp32"]])
def test_gain_does_a_part_of_the_dimming_and_the_users_gain_stays(port):
    with desk(port, "dp3246b", 16, 8, brightness=0.2, rext_ohm=1000) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        assert d.model.registers[1] == d.panel.registers[1] == 63 and d.panel.gain == 255
        dim = d.light().mean()
        d.panel.brightness = 1
        full = d.light().mean()
        assert d.model.registers[1] == 255 and dim / full == pytest.approx(0.2, rel=0.02)
        d.panel.brightness = 0.1
        for gain, code, share in ((127, 31, 0.5), (100, 49, 101 / 256), (20, 20, 21 / 256), (223, 223, 0.75)):
            d.panel.gain = gain
            assert (d.panel.gain, d.model.registers[1]) == (gain, code)
            assert d.light().mean() / full == pytest.approx(0.1 * share, rel=0.05)


def test_a_fade_is_never_brighter_on_the_way():
    with desk(RP2040, "dp3246b", 16, 8, brightness=0.5, refresh_hz=2000) as d:
        d.panel.fill(0xFFFF)
        d.panel.show()
        half, seen = d.light().mean(), []
        for brightness in (0.52, 0.5):
            for step in range(1, 40):
                d.board.after(step * d.period_ms, lambda: seen.append(d.model.take_light().mean()))
            d.model.take_light()
            d.panel.brightness = brightness
            d.run(40)
        assert len(seen) == 78 and max(seen) < 1.06 * half


def test_a_current_limit_knows_that_the_gain_has_dimmed():
    with desk(RP2040, "dp3246b", 16, 8) as d:
        d.panel.fill(0xFFFF)
        lights = []
        for brightness in (1, 0.25, 0.05):
            d.start(max_ma=170, led_ma=20, brightness=brightness).fill(0xFFFF)
            d.panel.show()
            lights.append(d.light(4).sum() * 20 / 4)  # a quarter of the rows shines at a time
        assert lights[:2] == pytest.approx([170, 170], rel=0.03) and lights[2] < 100


@pytest.mark.parametrize("linear", [False, True], ids=["vendor", "datasheet"])
def test_current_ma_rises_steadily_and_never_passes_what_was_asked(linear):
    with desk(RP2040, "dp3246b", 16, 2, rext_ohm=1000, refresh_hz=10_000) as d:
        d.model.linear_gain, currents = linear, []
        for asked in np.linspace(0.1, 17.6, 60).tolist():
            d.panel.current_ma = asked
            currents.append(float(np.max(d.model.current_ma)))
            assert currents[-1] <= d.panel.current_ma + 1e-6 <= asked + 1e-3
        assert currents == sorted(currents) and currents[-1] == pytest.approx(17.6)


def test_a_gain_above_the_chips_maximum_is_refused():
    with desk(RP2040, "dp3246b", 16, 2, rext_ohm=400, start=False) as d:
        with pytest.raises(ValueError, match="gain=255.*35 mA"):
            d.start(gain=255)
        assert d.start().current_ma == pytest.approx(35, abs=0.2)  # the default gives way
        d.start(current_ma=35)
        with pytest.raises(ValueError, match="gain=210.*35 mA"):
            d.panel.gain = 210
        assert d.panel.gain == d.model.registers[1] == 202


def frames_of(picture):
    """In every format, from a picture that RGB565 can hold."""
    red, green, blue = (picture[..., colour].astype(np.uint16) for colour in range(3))
    packed = red >> 3 << 11 | green >> 2 << 5 | blue >> 3
    spare = np.full(picture.shape[:2] + (1,), 0xA5, np.uint8)
    return {
        "rgb565": (packed.astype("<u2"), picture >> np.array([3, 2, 3]), np.array([31, 63, 31])),
        "rgb565-be": (packed.astype(">u2"), picture >> np.array([3, 2, 3]), np.array([31, 63, 31])),
        "rgb888": (picture, picture, 255),
        "xrgb8888": (np.concatenate([picture[..., ::-1], spare], axis=2), picture, 255),
    }


@every_port
@pytest.mark.parametrize("balance", [None, (1, 0.9, 0.6)])
def test_every_format_with_and_without_a_white_balance(port, balance):
    with desk(
        port, "hub75", 16, 4, white_balance=balance, depth=6, refresh_hz=3000 * (port.options == {}) or None
    ) as d:
        for seed, name in enumerate(("rgb565", "rgb565-be", "rgb888", "xrgb8888")):
            data, values, most = frames_of(noise(d.panel, seed))[name]
            d.panel.show_frame(data.tobytes(), name)
            expected = (values / most) ** 2.2 * 63 * np.array(balance or 1)
            assert np.abs(d.levels() - expected).max() < 0.9, name
        assert not any(d.panel.buffer)


@pytest.mark.parametrize(("port", "options"), [(RP2040, {}), (PORTS["esp32"], {"depth": 10})])
def test_cie_lightness(port, options):
    with desk(port, "hub75", 128, 2, gamma="cie", **options) as d:
        d.panel.show_rgb888(RAMP)
        luminance = d.levels().reshape(256, 3)[:, 0] / 1023
        lightness = np.where(luminance > 0.008856, 116 * np.cbrt(luminance) - 16, 903.3 * luminance)
        assert lightness == pytest.approx(np.arange(256) / 2.55, abs=0.6)


def test_bad_frames_and_balances_are_refused():
    with desk(RP2040, "hub75", 16, 2) as d:
        for data, name, says in (
            (bytes(64), "bgr565", "format='bgr565'.*rgb565-be"),
            (bytes(96), "xrgb8888", r"len\(data\)=96.*128, 4 bytes"),
            (memoryview(bytes(65))[1:], "rgb565-be", "odd address"),
            ([0] * 64, "rgb565", "list"),
        ):
            with pytest.raises(ValueError, match=says):
                d.panel.show_frame(data, name)
        for options in ({"white_balance": (1, 1)}, {"white_balance": (1, 2, 1)}, {"gamma": "srgb"}, {"dither": "yes"}):
            with pytest.raises(ValueError, match=next(iter(options))):
                d.start(**options)
