"""Huidu HD-WF2, port X1. One source says that the pin of its E line is unconfirmed."""

MCU = "esp32s3"
PINS = {"rgb": (2, 6, 10, 3, 7, 11), "addr": (39, 38, 37, 36, 21), "clk": 34, "lat": 33, "oe": 35}
