"""Seengreat RGB matrix adapter V2, with an ESP32 in its socket."""

MCU = "esp32"
PINS = {"rgb": (18, 17, 19, 21, 23, 27), "addr": (26, 16, 25, 4, 22), "clk": 33, "lat": 2, "oe": 32}
