"""Keeps a board on a Wi-Fi network, without ever making its program wait."""

import time

from micropython import const

from ledwire.check import refuse

try:
    import network
except ImportError:
    raise OSError("this firmware has no Wi-Fi; a Pico W needs the firmware that is made for it")

_RETRY_MS = const(20_000)  # how long one attempt to join may take
_CAUSES = {network.STAT_WRONG_PASSWORD: "wrong password", network.STAT_NO_AP_FOUND: "no such network on 2.4 GHz"}


class Wifi:
    """Begins to join the network `name`, and returns at once.

    Create it before the display, so that the radio gets the memory that it needs.
    """

    def __init__(self, name: str, password: str = "") -> None:
        if not isinstance(name, str) or not name:
            raise refuse("name", name, "the network's name, in quotes")
        if not isinstance(password, str):
            raise refuse("password", type(password), "text, in quotes")
        self._name, self._password, self._joined = name, password, False
        self._wlan = wlan = network.WLAN(network.STA_IF)
        wlan.active(True)
        wlan.config(pm=wlan.PM_NONE)  # A radio that saves power gets its packets late and in bursts.
        self._since = time.ticks_ms()
        if not wlan.isconnected():  # The board is still on the network after a soft reset.
            self._join()

    @property
    def address(self) -> str:
        """Return the board's IP address, or 0.0.0.0 while it has none."""
        return self._wlan.ifconfig()[0]

    def connected(self) -> bool:
        """Return whether the board is on the network. Call it often: it prints each change, and rejoins when due."""
        joined, now = self._wlan.isconnected(), time.ticks_ms()
        if joined != self._joined:
            print("Wi-Fi: joined as " + self.address if joined else "Wi-Fi: lost")
            self._joined, self._since = joined, now
        elif not joined and not 0 <= time.ticks_diff(now, self._since) < _RETRY_MS:
            print("Wi-Fi: cannot join %r: %s" % (self._name, _CAUSES.get(self._wlan.status(), "no answer")))
            self._since = now
            self._join()
        return joined

    def _join(self) -> None:
        try:
            self._wlan.disconnect()  # An ESP32 refuses to connect while it is still trying.
            self._wlan.connect(self._name, self._password)
        except OSError as error:
            print("Wi-Fi:", error)
