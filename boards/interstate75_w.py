"""Pimoroni Interstate 75 W, which has Wi-Fi and either an RP2040 or an RP2350."""

MCU = "rp2040"
ALSO_MCU = "rp2350"
PINS = {"rgb": (0, 1, 2, 3, 4, 5), "addr": (6, 7, 8, 9, 10), "clk": 11, "lat": 12, "oe": 13}
