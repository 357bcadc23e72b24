"""A game for one button: stop the sliding bar on the tower, and what overhangs falls off. It needs 8x8 pixels."""

import time

import ledwire
from ledwire import draw
from machine import Pin

BUTTON = 14  # The button joins this GPIO to ground. 14 is an Interstate 75's button A, and 0 is an ESP32's BOOT.
FLOORS = ("red", "orange", "yellow", "green", "cyan", "skyblue", "violet", "magenta")
FIRST_STEP_MS, LAST_STEP_MS = 200, 60

display = ledwire.open()
canvas = getattr(display, "canvas", display)
button = Pin(BUTTON, Pin.IN, Pin.PULL_UP)
cell = min(canvas.width, canvas.height) // 8
columns = canvas.width // cell
was_down = True


def pressed_within(ms: int) -> bool:
    """Wait up to `ms` for a new press. The button is read every 20 ms, which is longer than a contact bounces."""
    global was_down
    for _ in range(ms // 20):
        time.sleep_ms(20)
        before, was_down = was_down, not button.value()
        if was_down and not before:
            return True
    return False


def show_bar(floor: int, left: int, right: int) -> None:
    top, gap = canvas.height - cell * (floor + 1), int(cell > 2)
    canvas.fill_rect(0, top, canvas.width, cell, 0)
    for column in range(left, right):
        canvas.fill_rect(column * cell, top, cell - gap, cell - gap, draw.colour(canvas, FLOORS[floor]))
    display.show()


def play() -> int:
    """Play one game, and return the number of floors that stand."""
    canvas.fill(0)
    low, high, length = 0, columns, columns * 3 // 8
    for floor in range(len(FLOORS)):
        step_ms = FIRST_STEP_MS - (FIRST_STEP_MS - LAST_STEP_MS) * floor // (len(FLOORS) - 1)
        left, direction = 0, 1
        show_bar(floor, left, length)
        while not pressed_within(step_ms):
            if not 0 <= left + direction <= columns - length:
                direction = -direction
            left += direction
            show_bar(floor, left, left + length)
        low, high = max(low, left), min(high, left + length)
        length = high - low
        if length <= 0:
            return floor
        show_bar(floor, low, high)
    return len(FLOORS)


while True:
    score = play()
    font = "large" if canvas.height >= 14 else "medium"
    top = (canvas.height - draw.measure(score, font)[1]) // 2
    canvas.fill(0)
    draw.text(canvas, score, canvas.width // 2, top, "green" if score == len(FLOORS) else "white", font, align="centre")
    display.show()
    while not pressed_within(1000):
        pass
