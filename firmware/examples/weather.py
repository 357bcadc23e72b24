"""The weather as a ticker, from open-meteo.com. For other data, change URL and `fetch`. It needs 8x5 pixels."""

import time

import ledwire
import requests
from ledwire import draw
from ledwire.app import settings
from ledwire.app.wifi import Wifi
from ledwire.draw import Scroller

SERVER = "http://api.open-meteo.com"
LATITUDE, LONGITUDE = 50.94, 6.96
EVERY_S, RETRY_S = 600, 30

URL = "%s/v1/forecast?latitude=%s&longitude=%s&current=temperature_2m,weather_code,wind_speed_10m"
# Each word covers the WMO weather codes up to its number.
SKIES = ((1, "Clear"), (3, "Cloudy"), (48, "Fog"), (67, "Rain"), (77, "Snow"), (86, "Showers"), (99, "Thunder"))

config = settings.read("wifi_name", "wifi_password")
wifi = Wifi(config["wifi_name"], config["wifi_password"])
for font in ("medium", "large"):  # On an ESP32, code or a font that loads after the panel can take Wi-Fi's RAM.
    draw.measure("", font)
display = ledwire.open()
canvas = getattr(display, "canvas", display)
roomy = canvas.width >= 32 and canvas.height >= 24  # whether a headline fits above the ticker


def fetch() -> "tuple[str, str]":
    """Return the headline and the line that scrolls."""
    response = requests.get(URL % (SERVER, LATITUDE, LONGITUDE), timeout=5)
    try:
        if response.status_code != 200:
            raise OSError("the server says %d" % response.status_code)
        now = response.json()["current"]
    finally:
        response.close()  # The board would otherwise run out of sockets.
    sky = [word for last, word in SKIES if now["weather_code"] <= last][0]
    return "%d°C" % round(now["temperature_2m"]), "%s, wind %d km/h" % (sky, round(now["wind_speed_10m"]))


def make_ticker(headline: str, line: str, fresh: bool) -> Scroller:
    """Draw the headline and return the ticker. Weather that is not `fresh` is shown in grey."""
    canvas.fill(0)
    if not roomy:
        font = "small" if canvas.height < 8 else "medium"
        return Scroller(canvas, headline + " " + line, None, "orange" if fresh else "grey", font, speed=15)
    top = (canvas.height - 24) // 2
    draw.text(canvas, headline, canvas.width // 2, top, "orange" if fresh else "grey", "large", align="centre")
    return Scroller(canvas, line, top + 16, "skyblue" if fresh else "grey")


def run_lap(ticker: Scroller) -> None:
    """Scroll the text past once. A request would freeze the ticker, so requests are made only between laps."""
    laps = ticker.laps
    while ticker.laps == laps:
        if ticker.update():
            display.show()
        time.sleep_ms(5)
    wifi.connected()  # This rejoins the network if need be.


while not wifi.connected():
    run_lap(make_ticker("", "Joining", False))
headline, line = "", "No weather yet"
while True:
    try:
        headline, line = fetch()
        fresh = True
    except Exception as error:  # There is no network, or the answer has an unexpected shape.
        print("No weather:", repr(error))
        fresh = False
    ticker, fetch_at = make_ticker(headline, line, fresh), time.time() + (EVERY_S if fresh else RETRY_S)
    while time.time() < fetch_at:
        run_lap(ticker)
