"""Shows what xLights, FPP, LedFx, WLED or `ledwire send --to` sends. Until then, it shows the board's address."""

import time

import ledwire
from ledwire import draw
from ledwire.app import settings
from ledwire.app.ddp import Receiver  # For E1.31 or Art-Net, import it from ledwire.app.sacn or ledwire.app.artnet.
from ledwire.app.wifi import Wifi

HOST, PORT = "0.0.0.0", 4048  # This listens on all of the board's addresses. E1.31 uses port 5568, and Art-Net 6454.
RGBW = False  # whether the sender gives four bytes a pixel
SYNC = False  # True makes the boards of a wall change frames together, at the sender's sync.
DARK_AFTER_S = 60  # The display goes dark after this long without a frame. None keeps the last frame lit.

config = settings.read("wifi_name", "wifi_password")
wifi = Wifi(config["wifi_name"], config["wifi_password"])
display = ledwire.open()
canvas = getattr(display, "canvas", display)
reserve = bytearray(3 * display.width * display.height)  # This reserves RAM for the receiver's frame.


def notice(text: str, colour: str) -> "draw.Scroller":
    """Clear the display and return a scrolling text. A strip that is too low for letters still shows their colour."""
    canvas.fill(0)
    return draw.Scroller(canvas, text, None, colour, "small" if canvas.height < 8 else "medium", speed=20)


ticker = notice("Joining " + config["wifi_name"], "yellow")
while not wifi.connected():
    if ticker.update():
        display.show()
    time.sleep_ms(10)

del reserve
with Receiver(display, host=HOST, port=PORT, rgbw=RGBW, sync=SYNC) as receiver:
    ticker = notice(wifi.address, "green")
    while not receiver.poll(2):
        wifi.connected()  # This rejoins the network if need be.
        if ticker.update():
            display.show()

    last_frame, lit = time.ticks_ms(), True
    while True:
        if receiver.poll(20):
            last_frame, lit = time.ticks_ms(), True
        elif lit and DARK_AFTER_S and time.ticks_diff(time.ticks_ms(), last_frame) > 1000 * DARK_AFTER_S:
            canvas.fill(0)
            display.show()
            lit = False
        wifi.connected()
