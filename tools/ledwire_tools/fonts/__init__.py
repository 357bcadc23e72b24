"""Reads TTF, OTF and BDF fonts, and writes them in the two forms that `ledwire.draw` takes."""
