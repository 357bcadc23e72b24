"""Huidu HD-WF4, port X3."""

MCU = "esp32s3"
PINS = {"rgb": (2, 6, 10, 3, 7, 11), "addr": (39, 38, 37, 36, 21), "clk": 34, "lat": 33, "oe": 35, "enable": (14,)}
