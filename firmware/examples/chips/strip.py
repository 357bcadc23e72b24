"""Red, green and blue in turn along 30 pixels. For other strips, name the chip: "ws2812b", "ws2811", "ws2815"."""

from ledwire.strip import Strip

strip = Strip(2, 30, chip="rz18", brightness=0.5)
colours = ((255, 0, 0), (0, 255, 0), (0, 0, 255))
for led in range(len(strip)):
    strip[led] = colours[led % 3]
strip.show()
