"""A real Mosquitto on loopback, and a small MQTT client that stands in for Home Assistant."""

import shutil
import socket
import subprocess
import time
import warnings
from contextlib import contextmanager

import pytest
from support.udp import LOOPBACK


def free_tcp_port():
    with socket.create_server((LOOPBACK, 0)) as server:
        return server.getsockname()[1]


class Broker:
    def __init__(self, folder):
        self._program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
        if not self._program:
            warnings.warn("MQTT was NOT tested against a broker: install Mosquitto", stacklevel=1)
            pytest.skip("Mosquitto is not installed")
        self.port, self._config = free_tcp_port(), folder / "mosquitto.conf"
        self._config.write_text(f"listener {self.port} {LOOPBACK}\nallow_anonymous true\nlog_dest none\n")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.stop()

    def start(self):
        self._process = subprocess.Popen([self._program, "-c", self._config])
        for _ in range(500):
            try:
                return socket.create_connection((LOOPBACK, self.port)).close()
            except ConnectionError:
                time.sleep(0.01)
        self.stop()
        raise AssertionError("Mosquitto did not start")

    def stop(self):
        self._process.kill()
        self._process.wait()

    def publish(self, topic, message):
        with self._connect() as (connection, packets):
            connection.sendall(_packet(0x32, _text(topic) + b"\0\1" + message))
            assert _read(packets)[0] == 0x40

    def retained(self):
        """Return every retained message by its topic."""
        found = {}
        with self._connect() as (connection, packets):
            connection.sendall(_packet(0x82, b"\0\1" + _text("#") + b"\0") + _packet(0xC0, b""))
            while (packet := _read(packets))[0] != 0xD0:  # the answer to the ping comes last
                if packet[0] >> 4 == 3:
                    end = 2 + int.from_bytes(packet[1][:2])
                    found[packet[1][2:end].decode()] = packet[1][end:].decode()
        return found

    @contextmanager
    def _connect(self):
        with socket.create_connection((LOOPBACK, self.port), 10) as connection, connection.makefile("rb") as packets:
            connection.sendall(_packet(0x10, _text("MQTT") + b"\4\2\0\0" + _text("test")))
            assert _read(packets) == (0x20, b"\0\0")
            yield connection, packets


def _text(text):
    return len(text).to_bytes(2) + text.encode()


def _packet(kind, body):
    length = [len(body)] if len(body) < 128 else [len(body) & 127 | 128, len(body) >> 7]
    return bytes([kind, *length]) + body


def _read(packets):
    kind, length = packets.read(2)
    if length > 127:
        length = length & 127 | packets.read(1)[0] << 7
    return kind, packets.read(length)
