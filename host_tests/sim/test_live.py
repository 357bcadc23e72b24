"""`ledwire sim --live`, as a process on loopback and in a real browser."""

import http.client
import re
import shutil
import signal
import subprocess
import sys
import warnings

import numpy as np
import pytest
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


@pytest.fixture
def live(tmp_path):
    """The page's port."""
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "word.txt").write_text("<b>first</b>")
    run = "import signal, sys; from ledwire_tools.cli import main; signal.signal(2, signal.default_int_handler)"
    command = [sys.executable, "-c", f"{run}; sys.exit(main())", "sim", "script.py", "--live", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield int(re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())[1])
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=30)
    assert process.returncode == 0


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
        yield browser.new_page()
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
