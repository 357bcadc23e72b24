"""The pixel loops for PNG. A row of the file begins with its filter's number; a row of RGBA has four bytes a pixel."""

import micropython


@micropython.viper
def unfilter(row: ptr8, above: ptr8, end: int, step: int):
    """Add to each byte what its filter predicts from the bytes to the left and above. `step` is a pixel's size."""
    kind = row[0]
    for at in range(1, end):
        up = above[at]
        left = 0
        corner = 0
        if at > step:
            left = row[at - step]
            corner = above[at - step]
        guess = left  # Sub
        if kind == 2:  # Up
            guess = up
        elif kind == 3:  # Average
            guess = left + up >> 1
        elif kind == 4:  # Paeth: the neighbour that is nearest to left + up - corner
            from_left = up - corner if up > corner else corner - up
            from_up = left - corner if left > corner else corner - left
            from_corner = left + up - 2 * corner
            if from_corner < 0:
                from_corner = 0 - from_corner
            if from_left > from_up or from_left > from_corner:
                guess = up if from_up <= from_corner else corner
        row[at] = row[at] + guess


@micropython.viper
def look_up(rgba: ptr32, row: ptr8, width: int, depth: int, table: ptr32):
    """Convert a row of pixels of up to 8 bits to RGBA, through `table`."""
    for x in range(width):
        bit = x * depth
        rgba[x] = table[row[1 + (bit >> 3)] >> 8 - depth - (bit & 7) & (1 << depth) - 1]


@micropython.viper
def spread(rgba: ptr8, row: ptr8, width: int, channels: int, size: int, key: ptr8, key_bytes: int):
    """Convert a row of grey or RGB, with or without alpha, to RGBA.

    A sample has `size` bytes. A pixel that equals `key` is transparent.
    """
    step = channels * size
    apart = size if channels >= 3 else 0
    for x in range(width):
        at = 1 + x * step
        alpha = 255
        if channels & 1 == 0:
            alpha = row[at + step - size]
        elif key_bytes:
            alpha = 0
            for byte in range(key_bytes):
                if row[at + byte] != key[byte]:
                    alpha = 255
        rgba[4 * x] = row[at]
        rgba[4 * x + 1] = row[at + apart]
        rgba[4 * x + 2] = row[at + 2 * apart]
        rgba[4 * x + 3] = alpha
