"""The examples, checked at the pins: each chip's example on that chip, and the programs on several displays."""

import struct
from datetime import datetime

import numpy as np
import pytest
from ledwire_tools.sim import Board
from support.examples import EXAMPLES, press, reads, run_example, serving, weather, wired
from support.seeing import bright_parts, lit, look, shows
from support.udp import LOOPBACK, free_port, send

PANEL = {"width": 64, "height": 32, "pins": "pico"}
WIRED = {
    "hub75": PANEL,
    "fm6126a": PANEL,
    "dp3246b": PANEL | {"height": 64, "rows": "sm5368"},
    "c8135qp": PANEL,
    "dp3365s": PANEL,
    "strip": {"chip": "rz18", "pin": 2, "length": 30},
    "c8620": {"clk": 4, "din": 5},
}


@pytest.mark.parametrize("path", sorted((EXAMPLES / "chips").glob("*.py")), ids=lambda path: path.stem)
def test_each_chips_example_lights_that_chip(path):
    with Board({"chip": path.stem} | WIRED[path.stem]) as board:
        board.run_file(path)
        if path.stem == "strip":
            assert (lit(board)[0] == np.tile(np.eye(3), (10, 1))).all()
        elif path.stem == "c8620":
            letter = np.frombuffer(bytes(board.globals["matrix"].buffer), np.uint8).reshape(8, 8) > 0
            assert letter.any() and (lit(board)[..., 0] == letter).all()
        elif path.stem == "dp3365s":
            x = np.arange(64)
            asked = (np.stack([4 * x, 0 * x, 255 - 4 * x], axis=1) / 255) ** 2.2
            assert abs(look(board, settle_ms=30, ms=30) - asked).max() < 0.1
            assert not bright_parts(board.globals["panel"])[0].any()
        else:
            assert shows(board, board.globals["panel"])
        assert not board.violations


def folded(width, height):
    return {"chip": "ws2812b", "pin": 2, "width": width, "height": height, "gamma": 1}


SLOW_PANEL = {"chip": "hub75", "width": 64, "height": 32, "pins": "pico", "clock_hz": 2_000_000, "depth": 3}
MATRICES = {"chip": "c8620", "clk": 2, "din": [3, 4, 5]}
RED, GREY, ORANGE = (255, 0, 0), (132, 130, 132), (255, 166, 0)


def watch(board, *times_ms):
    """Return a list to which a folded strip's pixels are appended at each of these times."""
    seen, (height, width, _) = [], board.model.take_light().shape
    for ms in times_ms:
        board.after(ms, lambda: seen.append(board.model.pixels.reshape(height, width, 3).copy()))
    return seen


def colours(pixels):
    return {tuple(pixel) for pixel in pixels.reshape(-1, 3).tolist() if any(pixel)}


def take_wifi_away(board, from_ms, to_ms):
    """Disconnect Wi-Fi for a while. Afterwards the program must rejoin, as the radio does not do so by itself."""
    wlan = board.module("network").WLAN()
    board.after(from_ms, lambda: (wlan.disconnect(), setattr(wlan, "connect", lambda *_: None)))
    board.after(to_ms, lambda: delattr(wlan, "connect"))


def test_every_program_is_in_the_gallery_and_fits_a_page():
    page = (EXAMPLES.parents[1] / "docs/examples.md").read_text()
    for path in EXAMPLES.glob("*.py"):
        assert f"examples/{path.name})" in page and len(path.read_text().splitlines()) <= 80


@pytest.mark.parametrize(
    ("config", "mcu", "lines"),
    [
        (SLOW_PANEL, "rp2040", {"09:41": "large", "Sat 14 Mar": "small"}),
        (folded(32, 8), "esp32", {"09:41": "medium"}),
        (folded(17, 5), "rp2350", {"09:41": "small"}),
        (folded(8, 11), "esp32s3", {"09\n41": "small"}),
        (MATRICES, "rp2040", {"09:41": "medium"}),
    ],
)
def test_the_clock_fits_its_display(config, mcu, lines):
    with wired(config, mcu=mcu, start_time=datetime(2026, 3, 14, 8, 41)) as board:
        board.module("machine").RTC().datetime((2021, 1, 1, 0, 0, 0, 0, 0))
        run_example(board, "clock", 30)
        seen = look(board, ms=20) > 0.05
        assert all(reads(board, seen, text, font) for text, font in lines.items()) and not board.violations


def test_the_clock_goes_on_without_wifi_or_server_and_sets_itself_when_they_are_back():
    def time_out():
        raise OSError(110)

    with wired(folded(24, 9), start_time=datetime(2026, 7, 1, 21, 59)) as board:
        board.module("machine").RTC().datetime((2021, 1, 1, 0, 0, 0, 0, 0))
        ntptime = board.module("ntptime")
        answer, ntptime.settime = ntptime.settime, time_out
        board.after(5000, lambda: setattr(ntptime, "settime", answer))
        take_wifi_away(board, 30_000, 65_000)
        seen = watch(board, 1000, 25_000, 62_000, 75_000)
        run_example(board, "clock", 75_100)
        assert [RED in colours(pixels) for pixels in seen] == [True, False, True, False]
        faces = ["--:--", "23:59", "00:00", "00:00"]
        assert all(reads(board, pixels[:8], face) for pixels, face in zip(seen, faces, strict=True))


@pytest.mark.parametrize(
    ("rule", "hours", "changes"),
    [
        ("EU", 1, ["2024-03-31 01:00", "2024-10-27 01:00", "2026-03-29 01:00", "2026-10-25 01:00"]),
        ("US", -5, ["2026-03-08 07:00", "2026-11-01 06:00", "2027-03-14 07:00", "2027-11-07 06:00"]),
    ],
)
def test_the_clock_changes_to_summer_time_and_back_at_the_exact_second(rule, hours, changes):
    with wired(folded(17, 5), {"summer_time": rule, "hours_from_utc": hours}) as board:
        run_example(board, "clock", 30)
        local_time, zone = board.globals["local_time"], board.globals["zone"]
        moments = [int(datetime.fromisoformat(f"{each}Z").timestamp()) + late for each in changes for late in (-1, 0)]
        assert [(local_time(utc, *zone) - utc) / 3600 - hours for utc in moments] == [0, 1, 1, 0] * 2


def test_the_weather_on_a_panel():
    with serving([weather(-3.4, 71, 11.9)]) as (url, asked), wired(SLOW_PANEL) as board:
        run_example(board, "weather", 900, SERVER=url, LATITUDE=-33.9)
        seen = lit(board, ms=20)
        assert reads(board, seen, "-3°C", "large") and reads(board, seen, "Snow") and not board.violations
        assert len(asked) == 1 and "latitude=-33.9&longitude=6.96" in asked[0]


@pytest.mark.parametrize("fault", [(500, b"{}"), (200, b"<html>"), weather(None, 0, 0), (None, b"")])
def test_the_weather_turns_grey_while_the_server_fails(fault):
    with serving([weather(21, 0, 0), fault, weather(9, 0, 0)]) as (url, asked), wired(folded(20, 5)) as board:
        seen = watch(board, *range(1200, 18_000, 60))
        run_example(board, "weather", 18_000, SERVER=url, EVERY_S=1, RETRY_S=1)
        shown = [
            (word, *colours(pixels)) for pixels in seen for word in ("21°", "9°") if reads(board, pixels, word, "small")
        ]
        assert list(dict.fromkeys(shown)) == [("21°", ORANGE), ("21°", GREY), ("9°", ORANGE)]


@pytest.mark.parametrize("config", [folded(8, 8), {"chip": "c8620", "clk": 2, "din": 3}], ids=["strip", "c8620"])
def test_the_stacker_is_won_by_a_straight_tower_and_a_bounce_is_one_press(config):
    with wired(config) as board:
        for floor in range(8):  # Each press comes before the bar's first step.
            board.after(40 + 50 * floor, lambda: board.inputs.drive(14, 0))
            board.after(41 + 50 * floor, lambda: board.inputs.drive(14, None))
            board.after(42 + 50 * floor, lambda: board.inputs.drive(14, 0))
            board.after(66 + 50 * floor, lambda: board.inputs.drive(14, None))
        run_example(board, "stacker", 600)
        assert reads(board, lit(board), "8") and not board.violations


def test_the_stacker_cuts_off_what_overhangs_and_ends_at_a_miss():
    with wired(folded(8, 8)) as board:
        seen = watch(board, 500, 1400, 1600)
        for ms in (50, 330, 1250, 1500):
            press(board, 14, ms)
        run_example(board, "stacker", 1610)
        assert seen[0].any(axis=2)[-2:].tolist() == [[0, 1, 1, 0, 0, 0, 0, 0], [1, 1, 1, 0, 0, 0, 0, 0]]
        assert reads(board, seen[1], "2") and colours(seen[2]) == {RED}


def test_the_fire_burns_upright_on_a_serpentine_and_flickers():
    config = folded(8, 8) | {"serpentine": True}
    with wired(config) as board:
        run_example(board, "fire", 600)
        first = look(board, ms=2)
        board.exec("time.sleep_ms(200); fire.draw(); display.show()")
        assert abs(look(board, ms=2) - first).max() > 0.1 and not board.violations
        rows = first.sum(axis=(1, 2))
        # No pixel has more green than red, or more blue than green.
        assert rows[-1] > rows[4] > rows[0] and (np.diff(first, axis=2) <= 0).all()


@pytest.mark.parametrize("config", [SLOW_PANEL, folded(16, 16)], ids=["panel", "strip"])
def test_color_setup_gives_nano_gui_what_it_uses(config):
    with wired(config, root=EXAMPLES) as board:
        board.exec("""
import framebuf
from color_setup import SSD, ssd
from ledwire.draw.fonts import medium
assert isinstance(ssd, framebuf.FrameBuffer) and not hasattr(SSD, "lut") and medium.max_width() < ssd.width
bits, height, width = medium.get_ch("k")
ssd.palette.bg(SSD.rgb(0, 0, 0))
ssd.palette.fg(SSD.rgb(0, 255, 0))
ssd.blit(framebuf.FrameBuffer(bytearray(bits), width, height, framebuf.MONO_HLSB), 1, ssd.height - 9, -1, ssd.palette)
ssd.show()
""")
        assert reads(board, lit(board, ms=20)[..., 1:2], "k")


def test_the_receiver_shows_its_address_then_frames_then_nothing():
    picture, port = bytes(range(240)), free_port()
    with wired(folded(16, 5)) as board:
        seen = watch(board, 760, 900, 1700, 2000)
        board.after(800, lambda: send(port, [struct.pack(">BBBBIH", 0x41, 0, 0x0B, 1, 0, 240) + picture]))
        run_example(board, "receiver", 2010, HOST=LOOPBACK, PORT=port, DARK_AFTER_S=1)
        assert reads(board, seen[0], "127.", "small")
        assert [bytes(pixels.ravel().tolist()) for pixels in seen[1:]] == [picture, picture, bytes(240)]


def test_wifi_says_why_it_cannot_join_and_tries_again():
    with Board() as board:
        network = board.module("network")
        wlan, tries = network.WLAN(), []
        wlan.connect, wlan.status = lambda *given: tries.append(given), lambda: network.STAT_WRONG_PASSWORD
        board.exec("import time; from ledwire.app.wifi import Wifi; wifi = Wifi('home', 'secret')")
        wait = "for _ in range(21): time.sleep(1); wifi.connected()"
        assert board.exec(wait, limit_ms=30_000) == "Wi-Fi: cannot join 'home': wrong password\n"
        assert tries == [("home", "secret")] * 2
        del wlan.connect
        assert board.exec(wait, limit_ms=30_000).endswith("Wi-Fi: joined as 127.0.0.1\n")
        with pytest.raises(ValueError, match="password=<class 'int'>: must be text"):
            board.exec("Wifi('home', 12345678)")
