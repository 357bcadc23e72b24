"""Waveshare ESP32-S3-RGB-Matrix."""

MCU = "esp32s3"
PINS = {"rgb": (4, 5, 6, 7, 15, 16), "addr": (18, 8, 3, 42, 9), "clk": 41, "lat": 40, "oe": 2}
