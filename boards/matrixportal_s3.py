"""Adafruit MatrixPortal S3."""

MCU = "esp32s3"
PINS = {"rgb": (42, 41, 40, 38, 39, 37), "addr": (45, 36, 48, 35, 21), "clk": 2, "lat": 47, "oe": 14}
