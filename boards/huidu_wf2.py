"""Huidu HD-WF2, port X1. The pin of its E line is not confirmed by every source."""

MCU = "esp32s3"
PINS = {"rgb": (2, 6, 10, 3, 7, 11), "addr": (39, 38, 37, 36, 21), "clk": 34, "lat": 33, "oe": 35}
