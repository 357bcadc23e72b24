"""`ledwire sim --live`, as a process on loopback and in a real browser."""

import contextlib
import http.client
import re
import shutil
import signal
import subprocess
import sys
import warnings

import numpy as np
import pytest
from ledwire_tools.view.live.runner import _View
from ledwire_tools.view.session import RunSettings, with_session
from PIL import Image
from playwright.sync_api import expect, sync_playwright

SCRIPT = """
import time
from machine import ADC, Pin, bitstream
from ledwire.strip import Strip
strip, button, knob = Strip(2, 3, gamma=1), Pin(15, Pin.IN, Pin.PULL_UP), ADC(26)
with open("notes.txt", "a") as notes:
    notes.write("a file that the script writes must not restart it")
print(open("word.txt").read(), len(open("notes.txt").read()))
while button.value():
    time.sleep_ms(50)
strip[0], strip[2] = (255, 0, 0), (0, 0, knob.read_u16() >> 8)
strip.show()
time.sleep_ms(5)
bitstream(Pin(2, Pin.OUT), 0, (100, 100, 100, 100), b"a")
raise ValueError("<i>the end</i>")
"""
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


@contextlib.contextmanager
def serving(folder, *options, script="script.py"):
    """Gives the page's port."""
    run = "import signal, sys; from ledwire_tools.cli import main; signal.signal(2, signal.default_int_handler)"
    command = [sys.executable, "-c", f"{run}; sys.exit(main())", "sim", script, "--live", "--no-browser", *options]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield int(re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())[1])
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=30)
    assert process.returncode == 0


@pytest.fixture
def live(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "word.txt").write_text("<b>first</b>")
    with serving(tmp_path, "--port", "0") as port:
        yield port


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        warnings.warn("the live view was NOT tested in a browser: install Chromium", stacklevel=1)
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=chromium, args=[only_loopback])
        expect.set_options(timeout=180_000)  # the simulator may have to be compiled first
        yield browser.new_context().new_page()
        browser.close()


def test_only_its_own_page_is_served(live):
    def status(path, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", live, timeout=30)
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            connection.close()
            return response.status

    assert status("/") == status("/page.js", Host=f"localhost:{live}") == 200
    assert status("/board", Origin=f"http://127.0.0.1:{live}", **UPGRADE) == 101
    assert status("/", Host=f"other.test:{live}") == 403
    for origin in ("http://other.test", "null", "http://127.0.0.1:1"):
        assert status("/board", Origin=origin, **UPGRADE) == 403
    assert status("/script.py") == status("/server.py") == 404


def test_a_project_in_the_browser(page, live, tmp_path):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(f"http://127.0.0.1:{live}/")
    output = page.locator("#output")
    expect(output).to_have_text("<b>first</b> 49")
    expect(page.locator("#notes")).to_contain_text("show() was never called")

    page.get_by_role("slider", name="GPIO 26").fill("65535")
    page.get_by_role("button", name="GPIO 15").click()
    expect(output).to_contain_text("ValueError: <i>the end</i>")
    expect(page.locator("#current")).to_have_text("about 43 mA")
    expect(page.locator("#rules")).to_contain_text("t0h: strip 0")
    assert output.locator("b, i").count() == 0
    assert output.inner_text().startswith("<b>first</b> 49")

    with page.expect_download() as download:
        page.get_by_role("button", name="Save PNG").click()
    with Image.open(download.value.path()) as saved:
        leds = np.asarray(saved.convert("RGB"))[saved.height // 2, saved.width // 6 :: saved.width // 3]
    assert np.argwhere(leds > 200).tolist() == [[0, 0], [2, 2]]

    (tmp_path / "word.txt").write_text("second")
    expect(output).to_have_text("second 98")
    expect(page.locator("#broken")).to_have_text("none")
    assert all(url.startswith((f"http://127.0.0.1:{live}/", "data:")) for url in fetched)


INPUTS = """
import time
from machine import ADC, I2C, Pin
from neopixel import NeoPixel
strips, button, knob, bus = [NeoPixel(Pin(2), 3), NeoPixel(Pin(3), 5)], Pin(15, Pin.IN, Pin.PULL_UP), ADC(26), I2C(0)
bus.writeto(0x23, b"\\x10")
said = None
while True:
    for strip, colour in zip(strips, ((255, 0, 0), (0, 0, 255))):
        strip.fill(colour)
        strip.write()
    now = knob.read_u16() >> 8, button.value(), int.from_bytes(bus.readfrom(0x23, 2), "big")
    if now != said:
        print(*now, end=";")
        said = now
    time.sleep_ms(99)
"""
CENTRES = """canvases => canvases.map(
    each => [...each.getContext("2d").getImageData(each.width / 2, each.height / 2, 1, 1).data].map(v => v >> 7))"""


def test_inputs_and_displays_across_tabs_reloads_and_a_new_server(page, tmp_path):
    def last_said(text):
        expect(page.get_by_role("log", name="Output")).to_have_text(re.compile(f"(^|;){text};$"))

    (tmp_path / "script.py").write_text(INPUTS)
    knob, restart = page.get_by_role("slider", name="GPIO 26"), page.get_by_role("button", name="Restart")
    with serving(tmp_path, "--device", "bh1750") as port:
        page.goto(f"http://127.0.0.1:{port}/")
        last_said("0 1 360")
        expect(page.locator("#fps")).to_have_text(re.compile("^(9|10|11) a second"))
        expect(page.locator("#load")).to_have_text(re.compile("about [12] % busy"))
        expect(page.locator("#heap")).to_have_text(re.compile(r"about 23\d kB"))
        expect(page.locator("#current")).to_have_text("about 168 mA")
        assert page.locator("canvas").evaluate_all(CENTRES) == [[1, 0, 0, 1], [0, 0, 1, 1]]
        expect(page.locator("#notes")).to_be_empty()

        page.get_by_role("button", name="GPIO 15").dispatch_event("pointerdown")
        last_said("0 0 360")
        page.reload()
        last_said("0 1 360")

        other = page.context.new_page()
        other.goto(page.url)
        other.get_by_role("slider", name="Light").fill("1000")
        other.get_by_role("slider", name="GPIO 26").fill("50000")
        expect(knob).to_have_value("50000")
        other.close()
        knob.press("ArrowRight")
        last_said(f"{50655 >> 8} 1 1200")

    expect(restart).to_be_disabled()
    expect(knob).to_be_disabled()
    assert page.locator("canvas").evaluate_all(CENTRES) == [[0, 0, 0, 1]] * 2
    with serving(tmp_path, "--device", "bh1750") as next_port:
        assert next_port == port
        expect(restart).to_be_enabled()
        last_said(f"{50655 >> 8} 1 1200")


FILES = """
import machine, os
if "settings.txt" not in os.listdir():
    with open("settings.txt", "w") as file:
        file.write("default")
print(open("settings.txt").read(), "ledwire.json" in os.listdir(), machine.reset_cause())
from parts import TIMEOUT
if machine.reset_cause() != machine.WDT_RESET:
    machine.WDT(timeout=TIMEOUT)
    raise ValueError
"""


def test_what_restarts_a_script_and_its_error_on_a_phone(page, tmp_path):
    script = "a_very_long_name_" * 5 + ".py"
    (tmp_path / script).write_text(FILES)
    (tmp_path / "ledwire.json").write_text('{"chip": "ws2812b", "pin": 2, "length": 8}')
    page.set_viewport_size({"width": 390, "height": 700})
    output = page.locator("#output")
    with serving(tmp_path, "--port", "0", script=script) as port:
        page.goto(f"http://127.0.0.1:{port}/")
        expect(output).to_contain_text("no module named 'parts'")
        expect(page.get_by_role("button", name="Save PNG")).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert output.bounding_box()["y"] < 250

        (tmp_path / "settings.txt").write_text("edited")
        expect(output).to_contain_text("edited True 1")
        expect(output).to_contain_text("no module named 'parts'")
        (tmp_path / "parts").mkdir()
        (tmp_path / "parts/__init__.py").write_text("TIMEOUT = 100")
        expect(output).to_contain_text(re.compile("ValueError.*edited True 3", re.DOTALL))
        (tmp_path / "ledwire.json").unlink()
        expect(output).to_contain_text("edited False 1")


def test_the_first_reading_of_the_current_is_as_good_as_the_last(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import ledwire\nd = ledwire.open(); d.rect(0, 0, 64, 12, 0xFFFF, 1); d.show()"
    )
    readings = []

    def watch(config, camera):
        view = _View(config, camera)
        camera.on_shot.append(lambda _: readings.append(view.current_ma(settled=False)))

    def run(session):
        session.on_filmed.append(watch)
        session.run(1000, lambda: session.board.run_ms(60))

    with_session(RunSettings(script, {"chip": "hub75", "width": 64, "height": 64, "pins": "pico"}, None), run)
    lit = [reading for reading in readings if reading]
    assert len(lit) > 3 and lit == pytest.approx([lit[-1]] * len(lit), rel=0.02)
