"""Fills a bit-plane panel's lists of lines."""

import micropython

SET_UP_ONLY = True


@micropython.viper
def fill_rows(entries: ptr32, first: int, count: int, rows: int, step: int):
    """Repeat the `count` entries at `first` for each further row, `step` higher each time."""
    end = first + count * (rows - 1)
    while first < end:
        entries[first + count] = entries[first] + step
        first += 1
