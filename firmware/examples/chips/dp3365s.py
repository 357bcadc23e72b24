"""A fade in 24-bit colour on a 64x32 DP3365S panel, which makes its greys itself."""

from ledwire.dp3365s import DP3365S

panel = DP3365S(64, 32, pins="interstate75")
row = b"".join(bytes((4 * x, 0, 255 - 4 * x)) for x in range(panel.width))
panel.show_rgb888(row * panel.height)
