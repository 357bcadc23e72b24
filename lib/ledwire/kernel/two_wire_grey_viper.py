"""Turns a colour frame into the greys of a two-wire matrix."""

import micropython


@micropython.viper
def grey_from_rgb888(grey: ptr8, picture: ptr8, count: int):
    """Turn each pixel into its grey, which is the luma of Rec. 601."""
    for at in range(count):
        grey[at] = 77 * picture[3 * at] + 150 * picture[3 * at + 1] + 29 * picture[3 * at + 2] + 128 >> 8
