"""Adafruit Feather RP2040 with the RGB matrix wing, which has no E line."""

MCU = "rp2040"
PINS = {"rgb": (8, 7, 9, 11, 10, 12), "addr": (25, 24, 29, 28), "clk": 13, "lat": 1, "oe": 0}
