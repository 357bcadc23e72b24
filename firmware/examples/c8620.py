"""A letter on an 8x8 C8620 matrix."""

from ledwire.c8620 import C8620

matrix = C8620(clk=2, din=3, current_ma=15)
matrix.text("A", 0, 0, 255)
matrix.show()
