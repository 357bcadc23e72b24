"""Shows what xLights, FPP, LedFx, WLED or `ledwire send --to` sends. Until then, it shows the board's address."""

import time

import ledwire
from ledwire import draw
from ledwire.app.ddp import Receiver  # or from ledwire.app.sacn or ledwire.app.artnet
from ledwire.app.wifi import Wifi

NETWORK, PASSWORD = "name", "password"
HOST, PORT = "0.0.0.0", 4048  # all of the board's addresses; 5568 for E1.31, 6454 for Art-Net
RGBW = False  # whether the sender gives four bytes a pixel
DARK_AFTER_S = 60  # without a frame; None keeps the last one lit

wifi = Wifi(NETWORK, PASSWORD)
display = ledwire.open()
canvas = getattr(display, "canvas", display)
room = bytearray(3 * display.width * display.height)  # keeps the receiver's frame a place in one piece


def notice(text: str, colour: str) -> "draw.Scroller":
    """A strip that is too low for text shows a slice of it, which still tells yellow from green."""
    canvas.fill(0)
    return draw.Scroller(canvas, text, None, colour, "small" if canvas.height < 8 else "medium", speed=20)


ticker = notice("Joining " + NETWORK, "yellow")
while not wifi.connected():
    if ticker.update():
        display.show()
    time.sleep_ms(10)

del room
with Receiver(display, host=HOST, port=PORT, rgbw=RGBW) as receiver:
    ticker = notice(wifi.address, "green")
    while not receiver.poll():
        wifi.connected()  # which joins again if need be
        if ticker.update():
            display.show()
        time.sleep_ms(2)

    last_frame, lit = time.ticks_ms(), True
    while True:
        if receiver.poll(20):
            last_frame, lit = time.ticks_ms(), True
        elif lit and DARK_AFTER_S and time.ticks_diff(time.ticks_ms(), last_frame) > 1000 * DARK_AFTER_S:
            canvas.fill(0)
            display.show()
            lit = False
        wifi.connected()
