"""ESP32 boards with the pin-out that SmartMatrix calls 'forum'."""

MCU = "esp32"
PINS = {"rgb": (2, 15, 4, 16, 27, 17), "addr": (5, 18, 19, 21, 12), "clk": 22, "lat": 26, "oe": 25}
