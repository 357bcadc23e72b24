"""Fills a bit-plane panel's lists of lines."""

import micropython

SET_UP_ONLY = True


@micropython.viper
def fill_rows(entries: ptr32, first: int, count: int, rows: int, step: int):
    """Repeat the `count` entries at `first` for each further row, `step` higher each time."""
    end = first + count * (rows - 1)
    while first < end:
        # Firmware 1.26 and 1.27 would scale a bare `first` in place.
        entries[first + count] = entries[first + 0] + step
        first += 1
