"""Flames, on a strip matrix or any other display. For a strip, set "max_ma" in the config to protect the supply."""

import time

import ledwire
from ledwire import fx

SPEED = 1.0
COLOURS = "fire"  # You can also list your own, from cold to hot: ["black", "navy", "cyan", "white"]

display = ledwire.open()
fire = fx.Effect(display, "fire", speed=SPEED, palette=COLOURS)

while True:
    if fire.update():
        display.show()
    time.sleep_ms(1)
