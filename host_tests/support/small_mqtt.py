"""Board code that stands in for micropython-lib's `umqtt.simple` where that is not at hand: QoS 0, and no login."""

import socket


class MQTTException(Exception):
    pass


def _field(text):
    return len(text).to_bytes(2, "big") + text.encode()


class MQTTClient:
    def __init__(self, name, host, port, user, password, keepalive, ssl):
        self._name, self._address, self._keepalive, self.sock = name, (host, port), keepalive, None

    def set_last_will(self, topic, message, retain):
        self._will = _field(topic) + _field(message)

    def set_callback(self, callback):
        self._callback = callback

    def connect(self, timeout):
        self.sock = socket.socket()
        self.sock.settimeout(timeout)
        self.sock.connect(self._address)
        self._send(0x10, _field("MQTT") + bytes([4, 0x26, 0, self._keepalive]) + _field(self._name) + self._will)
        self.wait_msg()

    def subscribe(self, topic):
        self._send(0x82, b"\0\1" + _field(topic) + b"\0")

    def publish(self, topic, message, retain):
        self._send(0x30 | retain, _field(topic) + message)

    def ping(self):
        self._send(0xC0, b"")

    def wait_msg(self):
        kind, length = self.sock.read(1)[0], self.sock.read(1)[0]
        body = self.sock.read(length if length < 128 else length & 127 | self.sock.read(1)[0] << 7)
        if kind >> 4 == 3:
            self._callback(body[2 : 2 + body[1]], body[2 + body[1] :])

    def _send(self, kind, body):
        length = [len(body)] if len(body) < 128 else [len(body) & 127 | 128, len(body) >> 7]
        self.sock.write(bytes([kind] + length) + body)
