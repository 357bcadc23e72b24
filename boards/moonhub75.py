"""MoonHub75."""

MCU = "esp32s3"
PINS = {"rgb": (1, 5, 6, 7, 13, 9), "addr": (16, 48, 47, 21, 38), "clk": 18, "lat": 8, "oe": 4}
