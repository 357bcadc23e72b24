"""Huidu HD-WF4, port X2."""

MCU = "esp32s3"
PINS = {"rgb": (4, 8, 12, 5, 9, 13), "addr": (39, 38, 37, 36, 21), "clk": 34, "lat": 33, "oe": 35, "enable": (45,)}
