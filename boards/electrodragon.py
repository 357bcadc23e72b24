"""ElectroDragon ESP32 DMA board."""

MCU = "esp32"
PINS = {"rgb": (25, 26, 27, 14, 12, 13), "addr": (23, 19, 5, 17, 18), "clk": 16, "lat": 4, "oe": 15}
