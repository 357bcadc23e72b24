"""Keeps a connection to an MQTT broker, and reconnects when it is lost. It needs `mip install umqtt.simple`."""

import select
import sys
import time

from umqtt.simple import MQTTClient, MQTTException  # type: ignore[import-not-found]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

TIMEOUT_S, RETRY_MS, PING_MS = 3, 5000, 15_000


class TimedSocket:
    """Wraps a socket to keep its timeout, which the MQTT client would remove by calling `setblocking`."""

    def __init__(self, socket: "Any") -> None:
        self.read, self.write, self.close = socket.read, socket.write, socket.close

    def setblocking(self, blocking: bool) -> None:
        pass


class Link:
    """Publishes "online" or "offline" at `name`/status, and passes messages for `name`/set/... to `on_message`."""

    def __init__(self, name: str, config: "dict[str, Any]", on_message: "Callable[[bytes, bytes], None]") -> None:
        tls = None
        if config.get("mqtt_ca"):
            import ssl

            tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            tls.verify_mode = ssl.CERT_REQUIRED  # type: ignore[attr-defined]
            tls.load_verify_locations(config["mqtt_ca"])
        user, password = (config.get(key, "").encode() for key in ("mqtt_user", "mqtt_password"))
        port = config.get("mqtt_port", 0)
        self.client = MQTTClient(name, config["mqtt_broker"], port, user, password, keepalive=60, ssl=tls)
        self.client.set_last_will(name + "/status", "offline", retain=True)
        self.client.set_callback(on_message)
        self.name, self.connected, self.heard, self.due = name, False, False, time.ticks_ms()
        self.retained = {name + "/status": "online"}
        self.reserve = bytes(36_000 if sys.platform == "rp2" else 0)  # RAM for TLS, held while the display starts

    def keep(self, online: bool) -> None:
        """Reconnect, take messages and publish changes to `retained`. Call it often; `online` says if Wi-Fi is up."""
        self.reserve = b""
        is_due = not 0 < time.ticks_diff(self.due, time.ticks_ms()) <= PING_MS
        if not self.connected and not (online and is_due):
            return
        try:
            if not self.connected:
                self.connect()
            elif not online or is_due and not self.heard:
                raise OSError("no answer" if online else "no Wi-Fi")
            if is_due:
                self.client.ping()
                self.heard, self.due = False, time.ticks_add(time.ticks_ms(), PING_MS)
            if self.incoming.poll(0):
                self.client.wait_msg()
                self.heard = True
            for topic, text in self.retained.items():
                if self.sent.get(topic) != text:
                    self.client.publish(topic, text.encode(), retain=True)
                    self.sent[topic] = text
        except (OSError, MQTTException, IndexError, AssertionError, ValueError, MemoryError) as error:
            print("MQTT:", "the broker refuses the login" if isinstance(error, MQTTException) else repr(error))
            if self.client.sock:
                self.client.sock.close()
            self.connected, self.due = False, time.ticks_add(time.ticks_ms(), RETRY_MS)

    def connect(self) -> None:
        self.client.connect(timeout=TIMEOUT_S)
        self.incoming = select.poll()
        self.incoming.register(self.client.sock, select.POLLIN)
        self.client.sock = TimedSocket(self.client.sock)
        self.client.subscribe(self.name + "/set/+")
        self.sent: "dict[str, str]" = {}
        self.connected = True
