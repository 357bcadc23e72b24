"""Adafruit Feather ESP32-S3 with the RGB matrix wing, which has no E line."""

MCU = "esp32s3"
PINS = {"rgb": (6, 5, 9, 11, 10, 12), "addr": (8, 14, 15, 16), "clk": 13, "lat": 38, "oe": 39}
