"""The Home Assistant example, against Mosquitto on loopback. UMQTT_SIMPLE names micropython-lib's simple.py."""

import json
import os
import socket
import warnings
from datetime import datetime
from pathlib import Path

import pytest
from greenlet import greenlet
from ledwire_tools.deploy.rehearsal import rehearse
from ledwire_tools.deploy.setup import config_file
from ledwire_tools.emulator import FirmwareMissing
from ledwire_tools.emulator.firmware import find_pico_w_firmware
from ledwire_tools.sim import Board
from support.broker import Broker
from support.examples import EXAMPLES, reads, wired
from support.ports import SLOW
from support.udp import LOOPBACK

NAME = "ledwire_0001020304050607"
KINDS = ("light", "notify")
STRIP = {"chip": "ws2812b", "pin": 2, "width": 24, "height": 9, "gamma": 1}


@pytest.fixture
def files():
    if not (client := os.environ.get("UMQTT_SIMPLE")):
        warnings.warn("a stand-in took the place of umqtt.simple: set UMQTT_SIMPLE to test that", stacklevel=1)
        client = Path(__file__).parents[1] / "support/small_mqtt.py"
    link = (EXAMPLES / "mqtt_link.py").read_text()
    return {"lib/umqtt/simple.py": Path(client).read_text(), "mqtt_link.py": link}


class Running:
    """Runs the example on a board in steps, so that the test can act between them."""

    def __init__(self, board):
        self._board, self._test = board, greenlet.getcurrent()
        link = board.module("mqtt_link")
        link.TIMEOUT_S, link.RETRY_MS, link.PING_MS = 0.3, 200, 400
        self._script = greenlet(lambda: board.run_file(EXAMPLES / "home_assistant.py", limit_ms=60_000))

    def until(self, condition):
        for _ in range(100):
            self._board.after(50, self._test.switch)
            self._script.switch()
            self._board.flush()
            if condition():
                return
        raise AssertionError("it did not happen in 5 s")

    @property
    def pixels(self):
        return self._board.model.pixels.reshape(9, 24, 3)


def test_it_is_discovered_obeys_and_survives_the_loss_of_broker_and_wifi(files, tmp_path, capsys):
    def state():
        return json.loads(broker.retained()[light["state_topic"].replace("~", NAME)])

    def command(entity, message):
        broker.publish(entity["command_topic"].replace("~", NAME), message.encode())

    def status():
        return broker.retained().get(f"{NAME}/status")

    def shows(text):
        return reads(drawing, run.pixels[:8], text)

    start = datetime(2026, 3, 14, 8, 41)
    with Broker(tmp_path) as broker, wired(STRIP, {"mqtt_port": broker.port}, files, start_time=start) as board:
        run, drawing = Running(board), Board()
        run.until(lambda: len(broker.retained()) == 4 and shows("09:41"))
        light, notify = (json.loads(broker.retained()[f"homeassistant/{kind}/{NAME}/config"]) for kind in KINDS)
        assert light["effect_list"] == ["Clock", "Rainbow", "Lamp"] and light["device"] == notify["device"]
        assert light["unique_id"] != notify["unique_id"] and status() == "online"

        command(light, '{"state": "ON", "brightness": 51, "effect": "Lamp"}')
        run.until(lambda: (run.pixels[..., 0] == 51).all() and state()["brightness"] == 51)
        command(light, '{"effect": "Rainbow", "brightness": 255}')
        run.until(lambda: (run.pixels.max(axis=(0, 1)) == 255).all())
        for nonsense in ("{", "[1]", '{"brightness": 256}', '{"brightness": "a"}', '{"effect": "None"}'):
            command(light, nonsense)
        command(light, '{"state": "OFF"}')
        run.until(lambda: not run.pixels.any() and state()["state"] == "OFF")
        assert capsys.readouterr().out.count("Ignored") == 5 and state()["effect"] == "Rainbow"
        command(light, '{"state": "ON", "effect": "Clock"}')
        command(notify, "Tür")
        run.until(lambda: shows("Tür"))
        run.until(lambda: shows("09:41"))

        broker.stop()
        run.until(lambda: run.pixels[-1, -1, 0] and shows("09:41"))
        broker.start()  # The broker has lost its retained messages.
        run.until(lambda: len(broker.retained()) == 4 and not run.pixels[-1, -1, 0])

        wlan = board.module("network").WLAN()
        wlan.disconnect()
        run.until(lambda: status() == "offline" and run.pixels[-1, -1, 0] and shows("09:41"))
        wlan.connect("name")
        run.until(lambda: status() == "online")
        assert not board.violations


def test_a_broker_that_falls_silent_is_given_up(files, capsys):
    with socket.create_server((LOOPBACK, 0)) as server:
        with wired(STRIP, {"mqtt_port": server.getsockname()[1]}, files) as board:
            run = Running(board)
            run.until(lambda: "link" in board.globals and board.globals["link"].client.sock)
            with server.accept()[0] as connection:
                connection.sendall(b"\x20\2\0\0" + b"\x90\3\0\1\0")
                run.until(lambda: board.globals["link"].connected)
                run.until(lambda: "no answer" in capsys.readouterr().out)


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (None, "is missing; it must hold wifi_password"),
        ('{"wifi_password": "s3cret}', "not a JSON object"),
        ('["s3cret"]', "not a JSON object"),
        ('{"wifi_password": ["s3cret"]}', 'needs "wifi_password", with its value in quotes'),
    ],
)
def test_a_fault_in_the_settings_is_named_without_a_password(content, text):
    with Board(files={"settings.json": content} if content else {}) as board:
        with pytest.raises((OSError, ValueError), match=text) as raised:
            board.module("ledwire.app.settings").read("wifi_password")
        assert "s3cret" not in str(raised.value)


# The emulator has no radio, so the board never joins, and the messages go straight to the program.
WITHOUT_RADIO = """
import sys
class network:
    STA_IF = STAT_WRONG_PASSWORD = STAT_NO_AP_FOUND = 0
    class WLAN:
        PM_NONE = 0
        __init__ = active = config = isconnected = connect = disconnect = lambda *_, **__: None
sys.modules["network"] = network
from ledwire.app.wifi import Wifi
turns = iter(range(4))
def connected(wifi):
    program, turn = sys.modules["home_assistant"], next(turns)
    if turn == 1:
        program.on_message(b"/light", b'{"brightness": 99, "effect": "Rainbow"}')
    if turn == 2:
        program.on_message(b"/notify", b"The washing is done")
    if turn == 3:
        print(len(bytearray(32 * 1024)))
        raise KeyboardInterrupt
Wifi.connected = connected
try:
    import home_assistant
except KeyboardInterrupt:
    pass
"""


@pytest.mark.skipif(not SLOW, reason="it compiles the program in the emulator; set LEDWIRE_SLOW=1")
def test_with_a_64x64_panel_it_leaves_a_pico_w_a_block_for_tls(make_pico, files):
    try:
        firmware = find_pico_w_firmware("1.25.0")
    except FirmwareMissing as error:
        pytest.skip(str(error))
    files |= {name: (EXAMPLES / name).read_text() for name in ("home_assistant.py", "settings.json")}
    config = {"chip": "dp3246b", "width": 64, "height": 64, "pins": "pico_w"}
    files |= {"ledwire.json": config_file(config)} | rehearse(config, "rp2040").cache  # `ledwire install` leaves these.
    assert make_pico(files=files, uf2=firmware, fast=True).exec(WITHOUT_RADIO) == "32768\n"
