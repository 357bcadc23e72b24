"""Kernels that write a tape. kernel/tape.py describes it. A block holds 1024 words, and none checks a bound.

Viper keeps only a function's first two arguments in registers, so the inner loops reuse those. And it spills an
operand while it works the next one out, so the larger comes first.
"""

import micropython
from micropython import const

# Viper is quick only with a module's own constants, so these repeat those of levels.py and tape.py.
_FIVE_BITS = const(256)
_SIX_BITS = const(288)
_LEVELS_IN_SET = const(352)
_PER_BLOCK = const(170)
_STILL = const(0x40)
_LOW_NIBBLES = const(0x07070707)


@micropython.viper
def set_cell(block: ptr32, at: int, value: int):
    """Write a word in one store, so that DMA never sees half of it."""
    block[at + 0] = value


@micropython.viper
def cell_at(block: ptr32, at: int) -> int:
    return block[at + 0]


@micropython.viper
def paint_words(blocks, first: int, count: int, swap: int, keep: int, bits: int, clock: int):
    """Set `bits` in `count` words, after clearing all but `keep`. Word n also gets bit n % 4 of `clock` as bit 6."""
    while count > 0:
        words = ptr16(blocks[first >> 10])
        at = first & 1023
        end = at + count
        if end > 1024:
            end = 1024
        first += end - at
        count -= end - at
        while at < end:
            words[at ^ swap] = words[at ^ swap] & keep | bits | (clock >> (at & 3) & 1) << 6
            at += 1


@micropython.viper
def fill_lanes(table: ptr32, levels: ptr16, count: int, planes: ptr8, lanes: int, scale: int):
    """For each level, scaled by scale / 1024: a word for every eight lanes, with a lane's plane as bit 0 of a nibble.

    The first four lanes have the low nibbles.
    """
    for entry in range(count):
        level = levels[entry] * scale + 512 >> 10
        word = 0
        for lane in range(lanes):
            word |= (level >> planes[lane] & 1) << 8 * (lane & 3) + (lane & 4)
            if lane & 7 == 7:
                table[(lane >> 3) * count + entry] = word
                word = 0


@micropython.viper
def gather_row(run: ptr16, row: int, count: int, pixels: ptr8, form: int, table: ptr32, levels: int, out: ptr32):
    """For each clock of one row address: eight bytes, which are the six colour lines in the eight lanes of `table`.

    A run is six halfwords: first address, addresses, upper pixel, lower pixel, step, and its clock's word in `out`.
    """
    address = row
    size = form & 7
    words = ptr16(pixels)
    apart = 4 * _LEVELS_IN_SET if levels > _LEVELS_IN_SET else 0
    reds = ptr32(int(table) + (4 * _FIVE_BITS if size == 2 else 0))
    greens = ptr32(int(table) + (4 * _SIX_BITS if size == 2 else 0) + apart)
    blues = ptr32(int(reds) + 2 * apart)
    red = ptr8(int(pixels) + (2 if size == 4 else 0))
    green = ptr8(int(pixels) + 1)
    blue = ptr8(int(pixels) + (0 if size == 4 else 2))
    end = int(run) + 2 * count
    while int(run) != end:
        row = run[0]
        row = address - row
        if uint(row) < uint(run[1]):
            row *= run[4]
            lower = run[3] + row & 0xFFFF
            upper = run[2] + row & 0xFFFF
            if form == 2:
                row = words[upper]
                upper = 2 * (2 * blues[row & 31] + greens[row >> 5 & 63]) + reds[row >> 11]
                row = words[lower]
                lower = 2 * (2 * blues[row & 31] + greens[row >> 5 & 63]) + reds[row >> 11]
            elif size == 2:
                row = words[upper] * 0x10001  # the swapped word lies in its middle
                upper = 2 * (2 * blues[row >> 8 & 31] + greens[row >> 13 & 63]) + reds[row >> 3 & 31]
                row = words[lower] * 0x10001
                lower = 2 * (2 * blues[row >> 8 & 31] + greens[row >> 13 & 63]) + reds[row >> 3 & 31]
            else:
                row = upper * size
                upper = 2 * (2 * blues[blue[row]] + greens[green[row]]) + reds[red[row]]
                row = lower * size
                lower = 2 * (2 * blues[blue[row]] + greens[green[row]]) + reds[red[row]]
            word = run[5]
            out[word] = (lower & _LOW_NIBBLES) * 8 | upper & _LOW_NIBBLES
            out[word + 1] = lower >> 1 & 8 * _LOW_NIBBLES | upper >> 4 & _LOW_NIBBLES
        run = ptr16(int(run) + 12)


@micropython.viper
def weave(
    out: ptr8, source: ptr8, blocks, lines: ptr32, line: int, last: int, base: int, ticks: int, step: int, form: int
):
    """Colour `ticks` ticks for the lines from `line` up to `last`, from each `step`th byte of `source`.

    A line is two words: its place after `base`, and its first byte. Bit 0 of `form` is a tape's `swap`, bit 1 its
    `wide`, and bit 2 keeps STILL and REST in every word. `out` is only a register.
    """
    row = int(source)
    swap = form & 1
    wide = form >> 1 & 1
    stride = step << 1 - wide  # in `source`, from one word to the next but one
    quick = form < 4 and stride == 16
    number = -1
    block = 0
    while line < last:
        first = lines[2 * line] + base << wide
        byte = lines[2 * line + 1] + row
        left = ticks << wide
        while left:
            if first >> 10 != number:
                number = first >> 10
                block = int(ptr8(blocks[number]))
            at = first & 1023
            count = 1024 - at
            if count > left:
                count = left
            if quick and count >= 16:
                count &= -16
                # Every second word, and then the others: so the steps are even, however the halves are swapped.
                odd = 0
                while odd < 2:
                    out = ptr8(2 * (at + odd ^ swap) + block)
                    source = ptr8(byte if wide else 8 * odd + byte)
                    end = 2 * count + int(out)
                    if odd < wide:  # the clock is low
                        while int(out) != end:
                            out[0] = source[0] | _STILL
                            out[4] = source[16] | _STILL
                            out[8] = source[32] | _STILL
                            out[12] = source[48] | _STILL
                            out[16] = source[64] | _STILL
                            out[20] = source[80] | _STILL
                            out[24] = source[96] | _STILL
                            out[28] = source[112] | _STILL
                            out = ptr8(int(out) + 32)
                            source = ptr8(int(source) + 128)
                    while int(out) != end:
                        out[0] = source[0]
                        out[4] = source[16]
                        out[8] = source[32]
                        out[12] = source[48]
                        out[16] = source[64]
                        out[20] = source[80]
                        out[24] = source[96]
                        out[28] = source[112]
                        out = ptr8(int(out) + 32)
                        source = ptr8(int(source) + 128)
                    odd += 1
            else:
                out = ptr8(block)
                source = ptr8(byte)
                for word in range(count):
                    end = 2 * (at + word ^ swap)
                    out[end] = source[(word >> wide) * step] | out[end] & 0xC0
            first += count
            left -= count
            byte += (count >> wide) * step
        line += 1


@micropython.viper
def relight(blocks, job: ptr32, kinds: ptr8, idle: ptr32, lights: ptr32, slots: ptr8, lengths: ptr32):
    """Give each light of a refresh its slot's length. port/tape/scan.py describes the two kinds of pieces.

    The job is: first descriptor, descriptors, first place, ticks in half an idle buffer, wide, swap, and 1 if lengths
    count pairs of words. A descriptor can point only at an even count, so a light that would end on an odd one comes
    one early.
    """
    wide = job[4]
    swap = job[5]
    first = job[2] << wide
    half = job[3] << wide
    time = 0  # in words
    start = 0
    stop = 0
    light = 0
    due = lights[0] - 1 << wide
    for piece in range(job[1]):
        block = (job[0] + piece) // _PER_BLOCK
        cell = 3 * (job[0] + piece - block * _PER_BLOCK)
        cells = ptr32(blocks[block])
        count = cells[cell] >> 13 & 0x7FF
        if kinds[piece]:
            lit = stop - time
            if lit < 0:
                lit = 0
            if lit > half:
                lit = half
            cells[cell + 1] = idle[kinds[piece] - 1] + 2 * (half - lit)
            time += count
        else:
            words = ptr16(blocks[first >> 10])
            at = first & 1023
            first += count
            count += at
            while at < count:
                if time == due:
                    length = lengths[slots[light]]
                    start = lights[light] << wide - job[6]
                    start = start - (start + length & 1) << job[6]
                    stop = start + (length << job[6])
                    light += 1
                    due = lights[light] - 1 << wide
                if time >= start and time < stop:
                    words[at ^ swap] = words[at ^ swap] | 0x8000
                else:
                    words[at ^ swap] = words[at ^ swap] & 0x7FFF
                time += 1
                at += 1
