"""Colour bars on a 64x32 C8135QP panel, kept within a 2 A supply."""

from ledwire.c8135qp import C8135QP

panel = C8135QP(64, 32, pins="pico", max_ma=2000)
for bar in range(8):
    panel.fill_rect(8 * bar, 0, 8, panel.height, panel.rgb(255 * (bar & 1), 255 * (bar >> 1 & 1), 255 * (bar >> 2)))
panel.show()
