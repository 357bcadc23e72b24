"""The programs of firmware/examples on a simulated board, and what they talk to. Everything stays on loopback."""

import json
import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
from ledwire_tools import paths
from ledwire_tools.sim import Board, TimeUp
from numpy.lib.stride_tricks import sliding_window_view
from support.udp import LOOPBACK

EXAMPLES = paths.FIRMWARE / "examples"
_OUTWARD = ("SERVER", "HOST")  # settings that, as they stand, lead beyond loopback


def wired(config, settings=None, files=None, **options):
    settings = json.loads((EXAMPLES / "settings.json").read_text()) | {"mqtt_broker": LOOPBACK} | (settings or {})
    files = {"ledwire.json": json.dumps(config), "settings.json": json.dumps(settings)} | (files or {})
    return Board(config, files=files, quick=True, **options)


def reads(board, pixels, text, font=None):
    """Whether the text stands somewhere among the pixels."""
    draw, framebuf = board.module("ledwire.draw"), board.module("framebuf")
    width, height = draw.measure(text, font)
    canvas = framebuf.FrameBuffer(letters := bytearray(width * height), width, height, framebuf.GS8)
    canvas.rgb = max
    draw.text(canvas, text, font=font)
    wanted = np.reshape(letters, (height, width))[:, :-1] > 0
    return (sliding_window_view(pixels.any(axis=2), wanted.shape) == wanted).all(axis=(2, 3)).any()


def run_example(board, name, ms, **settings):
    """Run it for `ms` with other values for its settings, as a user would edit them in."""
    source = (EXAMPLES / f"{name}.py").read_text()
    assert [key for key in _OUTWARD if re.search(rf"^{key}\b", source, re.MULTILINE) and key not in settings] == []
    assert [key for key in settings if not re.search(rf"^[A-Z_, ]*\b{key}\b[A-Z_, ]* = ", source, re.MULTILINE)] == []
    end = list(re.finditer(r"^[A-Z][A-Z_, ]* = .*\n", source, re.MULTILINE))[-1].end()
    edits = "".join(f"{key} = {value!r}\n" for key, value in settings.items())
    with suppress(TimeUp):
        board.exec(source[:end] + edits + source[end:], limit_ms=ms)
        raise AssertionError(f"{name}.py has ended")


def weather(temperature, code, wind):
    current = {"interval": 900, "temperature_2m": temperature, "weather_code": code, "wind_speed_10m": wind}
    return 200, json.dumps({"current_units": {"temperature_2m": "°C"}, "current": current}).encode()


@contextmanager
def serving(answers):
    """Gives a web server's URL and the paths asked for. It answers with each (status, body), then with the last."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = answers[min(len(asked), len(answers) - 1)]
            asked.append(self.path)
            if status:  # or else it hangs up
                self.send_response(status)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer((LOOPBACK, 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://{LOOPBACK}:{server.server_port}", asked
        finally:
            server.shutdown()


def press(board, pin, at_ms, bounces=0):
    """Hold a button down for 60 ms."""
    for bounce in range(2 * bounces + 1):
        board.after(at_ms + bounce / 2, lambda bounce=bounce: board.inputs.drive(pin, None if bounce % 2 else 0))
    board.after(at_ms + 60, lambda: board.inputs.drive(pin, None))
