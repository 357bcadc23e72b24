"""A clock that sets itself over Wi-Fi, and keeps going when Wi-Fi is down. It needs 17x5 or 8x11 pixels."""

import time

import ledwire
import ntptime
from ledwire import draw
from ledwire.app import settings
from ledwire.app.timezone import local_time
from ledwire.app.wifi import Wifi

DAYS = "Mon Tue Wed Thu Fri Sat Sun".split()
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()

config = settings.read("wifi_name", "wifi_password")
wifi = Wifi(config["wifi_name"], config["wifi_password"])
zone = config.get("hours_from_utc", 0), config.get("summer_time")
for font in ("small", "medium", "large"):  # On an ESP32, a font that loads after the panel can take Wi-Fi's RAM.
    draw.measure("", font)
display = ledwire.open()
canvas = getattr(display, "canvas", display)


def show(digits: str, date: str, doubtful: bool) -> None:
    """Show the time in the largest font that fits, and the date if there is room. A red dot marks a `doubtful` time."""
    font = "small"
    if canvas.width < 17:
        digits = digits.replace(":", "\n")
    for larger in ("medium", "large"):
        width, height = draw.measure(digits, larger)
        if width <= canvas.width + 1 and height <= canvas.height:
            font = larger
    middle, height = (canvas.width + 1) // 2, draw.measure(digits, font)[1]
    with_date = canvas.width >= 40 and canvas.height >= height + 8
    top = (canvas.height - height - 7 * with_date) // 2
    canvas.fill(0)
    draw.text(canvas, digits, middle, top, "orange", font, align="centre")
    if with_date:
        draw.text(canvas, date, middle, top + height + 2, "skyblue", "small", align="centre")
    if doubtful:
        canvas.pixel(canvas.width - 1, canvas.height - 1, draw.colour(canvas, "red"))
    display.show()


time_is_set, failed, sync_at, shown = False, False, 0, None
while True:
    online = wifi.connected()
    if online and time.time() >= sync_at:
        try:
            ntptime.settime()
            time_is_set, failed = True, False
        except (OSError, ValueError) as error:
            print("No time from the server:", error)
            failed = True
        sync_at = time.time() + (20 if failed else 3600)
    _, month, day, hour, minute, _, weekday, _ = time.gmtime(local_time(time.time(), *zone))
    date = "%s %d %s" % (DAYS[weekday], day, MONTHS[month - 1])
    screen = ("%02d:%02d" % (hour, minute), date, failed or not online) if time_is_set else ("--:--", "", True)
    if screen != shown:
        show(*screen)
        shown = screen
    time.sleep_ms(250)
