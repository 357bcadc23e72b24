"""Brings a two-wire bus to rest from any state."""

import sys
from time import sleep_us

from machine import Pin

# For at least 1 us. An ESP32 takes 5 us off every sleep, and then counts whole microseconds.
BUS_PAUSE_US = 7 if sys.platform == "esp32" else 2


def end_transfer(clk: int, din: "list[int]") -> None:
    """Send a STOP, which makes a chip drop what a reset or a Ctrl-C left unfinished, and leave every line high."""
    for pins, level in (([clk], 1), (din, 0), (din, 1)):
        sleep_us(BUS_PAUSE_US)
        for pin in pins:
            Pin(pin, Pin.OUT, value=level)
    sleep_us(BUS_PAUSE_US)
