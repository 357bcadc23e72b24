"""Flames, on a folded strip or any other display. Give a strip "max_ma" in its config."""

import time

import ledwire
from ledwire import fx

SPEED = 1.0
COLOURS = "fire"  # or your own, from cold to hot: ["black", "navy", "cyan", "white"]

display = ledwire.open()
fire = fx.Effect(display, "fire", speed=SPEED, palette=COLOURS)

while True:
    if fire.update():
        display.show()
    time.sleep_ms(1)
