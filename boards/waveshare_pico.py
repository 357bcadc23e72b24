"""Waveshare Pico-RGB-Matrix."""

MCU = "rp2040"
PINS = {"rgb": (2, 3, 4, 5, 8, 9), "addr": (10, 16, 18, 20, 22), "clk": 11, "lat": 12, "oe": 13}
