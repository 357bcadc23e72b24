"""Adafruit Feather RP2350 with the RGB matrix wing, which has no E line."""

MCU = "rp2350"
PINS = {"rgb": (6, 5, 9, 11, 10, 4), "addr": (25, 24, 29, 28), "clk": 7, "lat": 1, "oe": 0}
