"""Seengreat RGB matrix adapter V1, with an ESP32-S3 in its socket. It uses GPIO 35 to 37, as octal PSRAM does."""

MCU = "esp32s3"
PINS = {"rgb": (37, 6, 36, 35, 5, 0), "addr": (45, 1, 48, 2, 4), "clk": 47, "lat": 38, "oe": 21}
