"""Shows what xLights, FPP, LedFx, WLED or `ledwire send --to` sends. Until then, it shows the board's address."""

import time

import ledwire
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
began = time.ticks_ms()


def scroll(text: str, colour: "tuple[int, int, int]") -> None:
    """Show one step of a moving text. A strip that is too low for letters still shows their colour."""
    x = canvas.width - time.ticks_diff(time.ticks_ms(), began) // 50 % (canvas.width + 8 * len(text))
    canvas.fill(0)
    if canvas.height < 8:
        from ledwire import draw

        draw.text(canvas, text, x, 0, colour, "small")
    else:  # The firmware's font takes no RAM, of which an ESP32 has little beside a panel and Wi-Fi.
        canvas.text(text, x, (canvas.height - 7) // 2, canvas.rgb(*colour))
    display.show()


while not wifi.connected():
    scroll("Joining " + config["wifi_name"], (255, 255, 0))
    time.sleep_ms(50)

with Receiver(display, host=HOST, port=PORT, rgbw=RGBW, sync=SYNC) as receiver:
    while not receiver.poll(50):
        wifi.connected()  # This rejoins the network if need be.
        scroll(wifi.address, (0, 255, 0))

    last_frame, lit = time.ticks_ms(), True
    while True:
        if receiver.poll(20):
            last_frame, lit = time.ticks_ms(), True
        elif lit and DARK_AFTER_S and time.ticks_diff(time.ticks_ms(), last_frame) > 1000 * DARK_AFTER_S:
            canvas.fill(0)
            display.show()
            lit = False
        wifi.connected()
