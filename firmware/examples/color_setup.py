"""The set-up file that nano-gui imports: it makes the config's panel or folded strip its display."""

import ledwire

display = ledwire.open()  # for what nano-gui does not know, such as display.brightness
ssd = getattr(display, "canvas", display)
SSD = type(ssd)
