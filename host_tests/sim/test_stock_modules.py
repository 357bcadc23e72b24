"""What a program written for a real board uses beside the display. Its network is loopback only."""

import json
import socket
import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from ledwire_tools.sim import Board, TimeUp

PRELUDE = "import _thread, framebuf, machine, neopixel, network, ntptime, requests, time\nfrom machine import *\n"
PANEL = {"chip": "hub75", "width": 16, "height": 8}
BLINK = """
import rp2
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def blink():
    set(pins, 1)
    set(pins, 0)
rp2.StateMachine(0, blink, freq=20_000, set_base=Pin(2)).active(1)
"""
both_ports = pytest.mark.parametrize("board", ["rp2040", "esp32"], indirect=True)


@pytest.fixture
def board(request):
    with Board(mcu=getattr(request, "param", None), start_time=datetime(2031, 5, 6, 7, 8, 9)) as board:
        board.exec(PRELUDE)
        yield board


@pytest.mark.parametrize("mcu", ["rp2040", "esp32"])
def test_neopixel_lights_a_strip(mcu):
    with Board({"chip": "ws2812b", "pin": 2, "length": 3}, mcu) as board:
        board.exec(PRELUDE + "n = neopixel.NeoPixel(Pin(2), 3); n.fill((1, 2, 3)); n[-1] = 256 + 9, 8, 7; n.write()")
        board.run_ms(1)
        assert board.model.pixels.tolist() == [[[1, 2, 3], [1, 2, 3], [9, 8, 7]]]
        assert board.violations == []


def test_a_file_replaces_a_frozen_module_and_old_names_work():
    with Board(files={"neopixel.py": "own = True"}) as board:
        assert board.module("neopixel").own
        for name in ("requests", "asyncio", "json", "time", "machine"):
            assert board.module(f"u{name}") is board.module(name)


@both_ports
def test_wifi_joins_and_takes_its_share_of_the_chip(board):
    before = board.resources()
    with pytest.raises(OSError):
        board.exec("network.WLAN(network.STA_IF).connect('home', 'secret')")
    assert board.exec("w = network.WLAN(); w.active(True); print(w.status() == network.STAT_IDLE)") == "True\n"
    printed = board.exec("""
w.config(pm=w.PM_NONE, hostname="sign")
w.connect("home", "secret")
print(network.WLAN().isconnected(), w.status() == network.STAT_GOT_IP, w.ifconfig()[0], w.config("essid"))
w.disconnect()
print(w.isconnected(), w.ipconfig("addr4")[0], network.hostname())
""")
    assert printed == "True True 127.0.0.1 home\nFalse 0.0.0.0 sign\n"
    assert board.resources() != before


@both_ports
def test_ntptime_corrects_the_clock(board):
    board.exec("RTC().datetime((2024, 2, 28, 0, 23, 59, 59, 0)); time.sleep(2)")
    assert board.exec("print(time.localtime())") == "(2024, 2, 29, 0, 0, 1, 3, 60)\n"
    assert board.exec("ntptime.settime(); print(RTC().datetime()[:7])") == "(2031, 5, 6, 1, 7, 8, 11)\n"
    assert board.exec("print(ntptime.time() - time.mktime(time.localtime()))") == "0\n"


@pytest.mark.parametrize(("minor", "fields"), [(24, (2024, 2, 28, 0, 7, 8, 9, 0)), (25, (2024, 2, 28, 7, 8, 9, 0, 0))])
def test_an_esp32s_rtc_init_takes_the_fields_of_its_version(minor, fields):
    with Board(mcu="esp32", version=(1, minor, 0)) as board:
        board.module("machine").RTC().init(fields)
        assert board.module("time").localtime()[:6] == (2024, 2, 28, 7, 8, 9)


def test_a_pico_w_sets_its_country_through_rp2():
    with Board() as board:
        assert board.exec("import network, rp2; rp2.country('DE'); print(network.country())") == "DE\n"


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            moved = {"/moved": "/here", "/away": f"http://localhost:{self.server.server_port}/here"}.get(self.path)
            self.send_response(302 if moved else 200)
            self.send_header("Location", moved or "")
            self.end_headers()
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            self.wfile.write(json.dumps([self.command, self.path, body]).encode())

        do_POST = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_requests_reach_the_named_host_only(board, server):
    requests = board.module("requests")
    reply = requests.post(f"{server}/a?b=c", json={"n": 1})
    assert (reply.status_code, reply.reason, reply.json()) == (200, b"OK", ["POST", "/a?b=c", '{"n": 1}'])
    assert requests.get(f"{server}/moved").json() == ["GET", "/here", ""]
    with pytest.raises(OSError, match="only hosts that the script names"):
        requests.get(f"{server}/away")
    with pytest.raises(ValueError, match="Unsupported protocol: file:"):
        requests.get("file:///note.txt")


def test_board_time_passes_while_a_server_waits(board):
    board.exec("""
import select, socket
server = socket.socket()
server.bind(socket.getaddrinfo("127.0.0.1", 0)[0][-1])
server.listen(1)
poller = select.poll()
poller.register(server, select.POLLIN)
""")
    assert board.exec("print(poller.poll(5), time.ticks_ms())") == "[] 5\n"
    with pytest.raises(TimeUp):
        board.exec("server.accept()", limit_ms=5)
    with pytest.raises(OSError, match="ETIMEDOUT"):
        board.exec("server.settimeout(0.002); server.accept()")
    with board.globals["server"] as server, socket.create_connection(server.getsockname()) as client:
        client.sendall(b"GET /\r\nabc")
        printed = board.exec("""
print(poller.poll() == [(server, select.POLLIN)])
peer = server.accept()[0]
print(peer.makefile("rwb", 0).readline(), peer.read(2))
peer.setblocking(False)
print(peer.read(9), peer.read(9), peer.send("gr") + peer.write("ün"))
peer.close()
""")
        assert printed == "True\nb'GET /\\r\\n' b'ab'\nb'c' None 5\n"
        assert client.recv(9, socket.MSG_WAITALL) == "grün".encode()


@both_ports
def test_buttons_knobs_and_outputs(board):
    knob = 26 if board.mcu.platform == "rp2" else 34
    board.exec("Pin(4, Pin.IN, Pin.PULL_UP).irq(lambda pin: led(not led()), Pin.IRQ_FALLING)")
    board.exec(f"led = Signal(5, Pin.OUT, value=0, invert=True); knob = ADC(Pin({knob}))")
    assert board.levels >> 5 & 1
    board.inputs.drive(4, 0)
    board.inputs.set_adc(knob, 0x8000)
    assert board.exec("time.sleep_ms(1); print(led.value(), knob.read_u16() >> 8)") == "1 128\n"
    assert (
        board.exec("p = PWM(Pin(13), freq=1000, duty_u16=16384); print(p.freq(), p.duty_ns() // 1000)") == "1000 250\n"
    )
    with pytest.raises(ValueError, match="freq"):
        board.exec("p.freq(0)")


def test_threads_run_side_by_side_and_share_a_lock(board):
    printed = board.exec("""
lock = _thread.allocate_lock()
def other(word):
    time.sleep_ms(2)
    print(word, lock.acquire(0), time.ticks_ms())
    with lock:
        print(word, time.ticks_ms())
    1 / 0
with lock:
    _thread.start_new_thread(other, ("second",))
    time.sleep_ms(5)
while time.ticks_ms() < 7: pass
""")
    assert printed.startswith("second False 2\nsecond 5\nUnhandled exception in thread")
    assert "ZeroDivisionError" in printed


def test_a_reset_ends_the_second_core_without_its_clean_up(board):
    board.exec("""
def spin(pin):
    try:
        while True: pin.toggle(); time.sleep_us(100)
    finally:
        Pin(3, Pin.OUT, value=1)
_thread.start_new_thread(spin, (Pin(2, Pin.OUT),))
""")
    with pytest.raises(OSError, match="core1 in use"):
        board.exec("_thread.start_new_thread(print, ())")
    assert len(board.record(2).edges(2)) == 10
    board.soft_reset()
    assert len(board.record(2).times) == 1
    assert not board.levels & 8


def test_freq_changes_the_pace_of_pio_until_a_light_sleep(board):
    def period_us():
        return np.diff(board.record(2).edges(2)).mean() / 1e6

    board.exec(BLINK + "freq(250_000_000)")
    assert period_us() == pytest.approx(50)
    with board.recording() as recording:
        board.exec("lightsleep(10)")
    assert len(recording.trace().times) <= 2
    assert period_us() == pytest.approx(100)


@pytest.mark.parametrize("pins", ["pico", "esp32_devkit"])
def test_light_sleep_stops_a_panel_in_mid_scan(pins):
    config = PANEL | {"pins": pins}
    with Board(config) as board:
        board.exec(PRELUDE + f"import ledwire; d = ledwire.open({config}); d.fill(0xFFFF); d.show(); time.sleep_ms(5)")
        with board.recording() as recording:
            board.exec("lightsleep(5); time.sleep_ms(1)")
        assert np.diff(recording.trace().times).max() >= 5e9
        assert board.expose(5).min() > 0.1


@pytest.mark.parametrize(
    ("board", "source", "cause", "year"),
    [
        ("rp2040", "deepsleep(30)", "WDT_RESET", 2021),
        ("rp2040", "WDT(timeout=30); time.sleep(1)", "WDT_RESET", 2021),
        ("esp32", "deepsleep(30)", "DEEPSLEEP_RESET", 2031),
    ],
    indirect=["board"],
)
def test_a_hard_reset_lets_go_of_everything(board, source, cause, year):
    idle = board.resources()
    board.exec(BLINK if board.mcu.platform == "rp2" else "Pin(2, Pin.OUT, value=1)")
    with pytest.raises(SystemExit):
        board.exec(source)
    assert board.now_ns == pytest.approx(30e6, rel=0.02)
    assert (board.levels, board.resources(), "Pin" in board.globals) == (0, idle, False)
    assert board.exec(PRELUDE + f"print(reset_cause() == {cause}, time.localtime()[0])") == f"True {year}\n"


def test_sleep_without_a_time_waits_for_a_pin(board):
    with pytest.raises(TimeUp):
        board.exec("lightsleep()", limit_ms=5)
    board.after(3, lambda: board.inputs.drive(4, 1))
    assert board.exec("Pin(4, Pin.IN).irq(lambda pin: print('woken')); lightsleep()") == "woken\n"


def test_a_frame_buffer_is_read_from_and_written_to_a_file(board):
    printed = board.exec("""
a, b = [framebuf.FrameBuffer(bytearray(data), 2, 1, framebuf.GS8) for data in (b"ab", 2)]
with open("picture", "wb") as file: file.write(a)
with open("picture", "rb") as file: file.readinto(b)
print(bytes(b))
""")
    assert printed == "b'ab'\n"
