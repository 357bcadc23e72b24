"""A clock and notice board that Home Assistant finds by MQTT. It needs mqtt_link.py beside it, and 17x5 pixels."""

import binascii
import json
import time

import ledwire
import machine
import ntptime
from ledwire import draw
from ledwire.app import settings
from ledwire.app.timezone import local_time
from ledwire.app.wifi import Wifi
from mqtt_link import Link

EFFECTS, STARTED = ["Clock", "Rainbow", "Lamp"], time.ticks_ms()
RAINBOW = ("red", "orange", "yellow", "green", "cyan", "blue", "magenta")

config = settings.read("wifi_name", "wifi_password", "mqtt_broker", "mqtt_user", "mqtt_password")
wifi = Wifi(config["wifi_name"], config["wifi_password"])
name = "ledwire_" + binascii.hexlify(machine.unique_id()).decode()
power, brightness, effect, notice, shown, sync_at, time_is_set = "ON", 255, "Clock", None, (), 0, False


def on_message(topic: bytes, message: bytes) -> None:
    global power, brightness, effect, notice, shown
    try:
        if topic.endswith(b"/notify"):
            canvas.fill(0)
            notice, shown = draw.Scroller(canvas, message.decode()[:255], None, "white", font), ()
            return
        command = json.loads(message)
        new = command.get("state", power), command.get("brightness", brightness), command.get("effect", effect)
        if new[0] not in ("ON", "OFF") or new[1] not in range(256) or new[2] not in EFFECTS:
            raise ValueError("no such state, brightness or effect")
        power, brightness, effect = new
        display.brightness, shown = max_brightness * brightness / 255, ()
    except (ValueError, TypeError, AttributeError) as error:
        print("Ignored a message:", error)


link, display = Link(name, config, on_message), ledwire.open()
canvas, max_brightness = getattr(display, "canvas", display), display.brightness
font = "large" if canvas.width >= 32 and canvas.height >= 14 else "medium" if canvas.height >= 8 else "small"
common = {"~": name, "availability_topic": "~/status", "device": {"identifiers": [name], "name": "LED display"}}
light = {"name": None, "schema": "json", "state_topic": "~/state", "supported_color_modes": ["brightness"]}
for kind, own in ("light", dict(light, effect=True, effect_list=EFFECTS)), ("notify", {"name": "Notice"}):
    entity = dict(common, unique_id=name + "_" + kind, command_topic="~/set/" + kind, **own)
    link.retained["homeassistant/%s/%s/config" % (kind, name)] = json.dumps(entity)
STATE = '{"state": "%s", "brightness": %d, "color_mode": "brightness", "effect": "%s"}'

while True:
    link.retained[name + "/state"] = STATE % (power, brightness, effect)
    online = wifi.connected()
    if online and time.time() >= sync_at:
        try:
            ntptime.settime()
            time_is_set, sync_at = True, time.time() + 3600
        except (OSError, ValueError):
            sync_at = time.time() + 20
    link.keep(online)
    notice = notice if notice and notice.laps < 2 and power == "ON" else None
    now = time.gmtime(local_time(time.time(), config.get("hours_from_utc", 0), config.get("summer_time")))
    step = time.ticks_diff(time.ticks_ms(), STARTED) // 100 if effect == "Rainbow" else 0
    screen: tuple = "%02d:%02d" % now[3:5] if time_is_set else "--:--", link.connected, step
    if notice and notice.update():
        display.show()
    elif not notice and screen != shown:
        canvas.fill(draw.colour(canvas, "gold") if power == "ON" and effect == "Lamp" else 0)
        if power == "ON" and effect == "Rainbow":
            for x in range(canvas.width):
                canvas.vline(x, 0, canvas.height, draw.colour(canvas, RAINBOW[(x + step) // 4 % len(RAINBOW)]))
        elif power == "ON" and effect == "Clock":
            top = (canvas.height - draw.measure(screen[0], font)[1]) // 2
            draw.text(canvas, screen[0], (canvas.width + 1) // 2, top, "orange", font, align="centre")
            if not link.connected:
                canvas.pixel(canvas.width - 1, canvas.height - 1, draw.colour(canvas, "red"))
        display.show()
        shown = screen
    time.sleep_ms(10)
