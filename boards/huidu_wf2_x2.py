"""Huidu HD-WF2, port X2, which has no E line."""

MCU = "esp32s3"
PINS = {"rgb": (4, 8, 12, 5, 9, 13), "addr": (39, 38, 37, 36), "clk": 34, "lat": 33, "oe": 35}
