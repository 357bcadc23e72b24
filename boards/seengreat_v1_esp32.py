"""Seengreat RGB matrix adapter V1, with an ESP32 in its socket. Address line B is on the serial console's RX pin."""

MCU = "esp32"
PINS = {"rgb": (18, 25, 5, 17, 33, 16), "addr": (4, 3, 0, 21, 32), "clk": 2, "lat": 19, "oe": 15}
