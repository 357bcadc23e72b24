"""A ring on a 64x32 FM6126A panel, wired pin by pin."""

from ledwire.hub75 import FM6126A

pins = {"rgb": (0, 1, 2, 3, 4, 5), "addr": (6, 7, 8, 9), "clk": 11, "lat": 12, "oe": 13}
panel = FM6126A(64, 32, pins=pins)
panel.ellipse(32, 16, 14, 14, panel.rgb(0, 255, 255))
panel.show()
