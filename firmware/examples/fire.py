"""Flames, on a folded strip or any other display of 4 rows or more. Give a strip "max_ma" in its config."""

import random
import time

import ledwire

FRAME_MS = 40
REACH = 1.0  # how far up the hottest flames get, as a share of the height

display = ledwire.open()
width, height = display.width, display.height
cooling = int(2 * 255 / (REACH * height)) + 1  # the most that a flame loses in one row


def glow(level: int) -> bytes:
    """From black through red and yellow to nearly white."""
    return bytes((min(3 * level, 255), max(0, min(2 * level - 220, 230)), max(0, 3 * level - 660)))


colours = [glow(level) for level in range(256)]
heat = bytearray(width * height) + b"\xc0" * width  # the last row is the embers, below the display
frame = bytearray(3 * width * height)


def burn() -> None:
    """Each pixel takes the heat from below it, a little to one side, and cools by chance."""
    for at in range(width * height, len(heat)):
        heat[at] = min(max(heat[at] + random.randint(-60, 70), 0), 255)
    for y in range(height):
        below = width * (y + 1)
        for x in range(width):
            chance = random.getrandbits(16)
            level = (3 * heat[below + x] + heat[below + (x + chance % 3 - 1) % width]) // 4
            at = below - width + x
            heat[at] = level = max(level - (cooling * chance >> 16), 0)
            frame[3 * at], frame[3 * at + 1], frame[3 * at + 2] = colours[level]


while True:
    began = time.ticks_ms()
    burn()
    display.show_rgb888(frame)
    time.sleep_ms(max(FRAME_MS - time.ticks_diff(time.ticks_ms(), began), 0))
