"""Brings a two-wire bus to rest from any state."""

from time import sleep_us

from machine import Pin


def end_transfer(clk: int, din: "list[int]") -> None:
    """Send a STOP, which makes a chip drop what a reset or a Ctrl-C left unfinished, and leave every line high."""
    for pins, level in (([clk], 1), (din, 0), (din, 1)):
        sleep_us(1)
        for pin in pins:
            Pin(pin, Pin.OUT, value=level)
    sleep_us(1)
