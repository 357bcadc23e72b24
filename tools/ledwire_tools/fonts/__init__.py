"""Reads TTF, OTF, BDF and PCF fonts, and writes them in the two forms that `ledwire.draw` takes."""
