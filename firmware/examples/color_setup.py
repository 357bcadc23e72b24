"""The set-up file that nano-gui imports. It gives nano-gui the panel or strip matrix that the config describes."""

import ledwire

display = ledwire.open()  # Use this for what nano-gui does not offer, such as display.brightness.
ssd = getattr(display, "canvas", display)
SSD = type(ssd)
