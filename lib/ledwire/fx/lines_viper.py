"""The loops over a *line*, which is a run of pixels from any display. Each is the word 0xWWRRGGBB, or a grey.

A share is in 256ths. The arithmetic takes two of a word's bytes at a time, which leaves room for their products.
On a `folded` strip, which is laid out as a matrix, `leds` gives the LED for each pixel's place. A gap in
it reads as black, and takes no writes.

Viper keeps only the first two arguments in registers. So each loop's busiest variables are its first arguments, and the
caller passes 0 for those that are not inputs. MicroPython 1.26 and 1.27 corrupt such a variable when it indexes an
array of words, and the `+ 0` in those indices avoids that.
"""

import micropython
from micropython import const

_GAP = const(0xFFFF)
_PAIR = const(0x00FF00FF)
_SEVEN_BITS = const(0x007F007F)


@micropython.viper
def load(
    count: int,
    pixel: int,
    line: ptr32,
    data: ptr8,
    size: int,
    leds: ptr16,
    folded: int,
    place: int,
    step: int,
    bias: int,
):
    """Read every `step`th pixel of `size` bytes into `line`. `bias` fills the low bits that RGB565 lacks."""
    place += count * step
    if size == 2:
        words = ptr16(data)
        while count:
            place -= step
            pixel = words[place]
            count -= 1
            line[count + 0] = ((pixel >> 11 << 9 | pixel >> 5 & 63) << 7 | pixel & 31) << 3 | bias
    while count:
        place -= step
        count -= 1
        at = place
        if folded:
            at = leds[place]
            if at == _GAP:
                line[count + 0] = 0
                continue
        at *= size
        pixel = data[at]
        if size > 1:
            pixel = (pixel << 8 | data[at + 1]) << 8 | data[at + 2]
            if size > 3:
                pixel |= data[at + 3] << 24
        line[count + 0] = pixel


@micropython.viper
def store(
    i: int, pixel: int, line: ptr32, data: ptr8, size: int, leds: ptr16, folded: int, place: int, step: int, end: int
):
    """Write the line's pixels from `i` up to `end` to every `step`th pixel of `data`, beginning at `place`."""
    if size == 2:
        words = ptr16(data)
        while i < end:
            pixel = line[i + 0]
            words[place] = (pixel >> 19 << 6 | pixel >> 10 & 63) << 5 | pixel >> 3 & 31
            place += step
            i += 1
    while i < end:
        at = place
        pixel = line[i + 0]
        place += step
        i += 1
        if folded:
            at = leds[at]
            if at == _GAP:
                continue
        at *= size
        if size > 1:
            data[at] = pixel >> 16
            data[at + 1] = pixel >> 8
            data[at + 2] = pixel
            if size > 3:
                data[at + 3] = pixel >> 24
        else:
            data[at] = pixel


@micropython.viper
def look_up(count: int, offset: int, line: ptr32, levels: ptr8, first: int, table: ptr32):
    """Fill the line with the colours of `count` levels, from `first` on."""
    while count:
        count -= 1
        line[count + 0] = table[levels[first + count] + offset & 255]


@micropython.viper
def look_up_rgb565(count: int, offset: int, canvas: ptr16, levels: ptr8, table: ptr16):
    """Do as `look_up` does, but straight into a panel's RGB565 canvas."""
    while count:
        count -= 1
        canvas[count + 0] = table[levels[count] + offset & 255]


@micropython.viper
def mix(count: int, pair: int, line: ptr32, other: ptr32, keep: int, take: int):
    """Make each pixel the share `keep` of itself plus the share `take` of the other line's."""
    pair = _PAIR
    while count:
        count -= 1
        own = line[count + 0]
        new = other[count + 0]
        even = (own & pair) * keep + (new & pair) * take >> 8 & pair
        line[count + 0] = ((own >> 8 & pair) * keep + (new >> 8 & pair) * take >> 8 & pair) << 8 | even


@micropython.viper
def neighbours(mean: ptr32, line: ptr32, count: int):
    """Give each pixel the mean of the two beside it. At an end, the pixel stands in for the missing one."""
    low_bits = _SEVEN_BITS
    low_bits |= low_bits << 8  # The whole mask would be too large for a viper constant.
    left = line[0]
    for i in range(count):
        right = line[i + 1 if i + 1 < count else i]
        mean[i] = (left & right) + ((left ^ right) >> 1 & low_bits)
        left = line[i]


@micropython.viper
def rotate(
    i: int, place: int, spare: ptr8, data: ptr8, size: int, leds: ptr16, folded: int,
    lines: int, apart: int, length: int, step: int, by: int, first: int, end: int,
):  # fmt: skip
    """Rotate each row or column by `by` pixels. The pixels that began outside `first` to `end` become black.

    It moves one byte of the pixels at a time.
    """
    for turn in range(lines * size):
        start = turn // size * apart
        byte = turn % size
        place = start
        i = 0
        while i < length:
            if folded:
                led = leds[place + 0]
                spare[i] = 0 if led == _GAP else data[led * size + byte]
            else:
                spare[i] = data[place * size + byte]
            place += step
            i += 1
        i = 0
        while i < length:
            if i == first and i < end:
                i = end
            else:
                spare[i] = 0
                i += 1
        place = start
        i = length - by
        for _ in range(length):
            if i == length:
                i = 0
            if folded:
                led = leds[place + 0]
                if led != _GAP:
                    data[led * size + byte] = spare[i]
            else:
                data[place * size + byte] = spare[i]
            place += step
            i += 1


@micropython.viper
def shade(table: ptr32, low: int, high: int, start: int, end: int):
    """Fill a palette from `low` to `high` inclusive with a gradient between two colours."""
    span = high - low if high > low else 1
    for at in range(low, high + 1):
        take = (at - low << 8) // span
        keep = 256 - take
        even = (start & _PAIR) * keep + (end & _PAIR) * take >> 8 & _PAIR
        table[at] = (start & 0xFF00) * keep + (end & 0xFF00) * take >> 8 & 0xFF00 | even


@micropython.viper
def to_greys(greys: ptr32, table: ptr8, count: int):
    """Convert a palette to greys, with the same weights as `C8620.rgb`."""
    for at in range(count):
        greys[at] = 29 * table[4 * at] + 150 * table[4 * at + 1] + 77 * table[4 * at + 2] + 128 >> 8
