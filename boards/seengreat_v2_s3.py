"""Seengreat RGB matrix adapter V2, with an ESP32-S3 in its socket."""

MCU = "esp32s3"
PINS = {"rgb": (18, 8, 17, 16, 1, 15), "addr": (7, 48, 6, 47, 2), "clk": 5, "lat": 21, "oe": 4}
