"""Text on a 64x64 DP3246B panel, at half the LED current. Most such panels have SM5368 row drivers."""

from ledwire.dp3246b import DP3246B

panel = DP3246B(64, 64, pins="interstate75", rows="sm5368")
panel.gain = 127
panel.text("DP3246B", 4, 28, panel.rgb(255, 0, 255))
panel.show()
