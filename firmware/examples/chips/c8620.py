"""A letter on an 8x8 C8620 matrix."""

from ledwire.c8620 import C8620

matrix = C8620(clk=4, din=5, current_ma=15)
matrix.text("A", 0, 0, 255)
matrix.show()
