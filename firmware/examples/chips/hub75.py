"""Text on a 64x32 panel with plain shift registers."""

from ledwire.hub75 import HUB75

panel = HUB75(64, 32, pins="pico", brightness=0.5)
panel.rect(0, 0, panel.width, panel.height, panel.rgb(0, 0, 255))
panel.text("hello", 12, 12, panel.rgb(255, 255, 0))
panel.show()
