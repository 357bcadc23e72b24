"""Kernels that write a tape. port/tape/__init__.py describes it. A block holds 1024 words, and none checks a bound."""

import micropython
from micropython import const

_AT_5_BITS = const(256)  # places in the array of plan/levels.py
_AT_6_BITS = const(288)
_SET = const(352)
_PER_BLOCK = const(170)


@micropython.viper
def set_cell(block: ptr32, at: int, value: int):
    """One store, so that DMA never sees half of it."""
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
    """For each level, scaled by scale / 1024: a word for every four lanes, with its lane's plane as bit 0 of a byte."""
    for entry in range(count):
        level = levels[entry] * scale + 512 >> 10
        lane = 0
        while lane < lanes:
            word = level >> planes[lane] & 1 | (level >> planes[lane + 1] & 1) << 8
            word |= (level >> planes[lane + 2] & 1) << 16 | (level >> planes[lane + 3] & 1) << 24
            table[(lane >> 2) * count + entry] = word
            lane += 4


@micropython.viper
def gather_row(
    table: ptr32, pixels: ptr8, form: int, runs: ptr16, count: int, row: int, out: ptr32, words: int, levels: int
):
    """For each clock of one row address: `words` words, whose bytes are the six colour lines in each lane.

    A run is six halfwords: first address, addresses, upper pixel, lower pixel, step, and its clock's index in `out`.
    """
    size = form & 7
    swap = form >> 3
    red = 2 if size == 4 else 0
    stride = _SET if levels > _SET else 0
    run = 0
    while run < count:
        steps = row - runs[run]
        if steps >= 0 and steps < runs[run + 1]:
            steps *= runs[run + 4]
            upper = (runs[run + 2] + steps & 0xFFFF) * size
            lower = (runs[run + 3] + steps & 0xFFFF) * size
            if size > 2:
                r1 = pixels[upper + red]
                g1 = stride + pixels[upper + 1]
                b1 = 2 * stride + pixels[upper + 2 - red]
                r2 = pixels[lower + red]
                g2 = stride + pixels[lower + 1]
                b2 = 2 * stride + pixels[lower + 2 - red]
            else:
                upper = pixels[upper + swap] | pixels[upper + 1 - swap] << 8
                lower = pixels[lower + swap] | pixels[lower + 1 - swap] << 8
                r1 = _AT_5_BITS + (upper >> 11)
                g1 = _AT_6_BITS + stride + (upper >> 5 & 63)
                b1 = _AT_5_BITS + 2 * stride + (upper & 31)
                r2 = _AT_5_BITS + (lower >> 11)
                g2 = _AT_6_BITS + stride + (lower >> 5 & 63)
                b2 = _AT_5_BITS + 2 * stride + (lower & 31)
            at = runs[run + 5] * words
            end = at + words
            part = 0
            while at < end:
                top = table[part + r1] | table[part + g1] << 1 | table[part + b1] << 2
                out[at] = top | table[part + r2] << 3 | table[part + g2] << 4 | table[part + b2] << 5
                part += levels
                at += 1
        run += 6


@micropython.viper
def weave(at: int, last: int, source: ptr8, blocks, lines: ptr32, base: int, ticks: int, step: int, form: int):
    """Set the colour lines of `ticks` ticks for the lines from `at` up to `last`, from every `step`th byte of `source`.

    A line is two words: its place after `base`, and its first byte. Bit 0 of `form` is a tape's `swap`, bit 1 its
    `wide`, and bit 2 keeps STILL and REST. The first arguments live in registers, so the inner loops reuse them.
    """
    line = at
    final = last
    swap = (form & 1) << 1
    wide = form >> 1 & 1
    while line < final:
        first = base + lines[2 * line] << wide
        last = lines[2 * line + 1]
        count = ticks << wide
        while count > 0:
            out = ptr8(blocks[first >> 10])
            at = (first & 1023) << 1
            end = at + 2 * count
            if end > 2048:
                end = 2048
            first += end - at >> 1
            count -= end - at >> 1
            if form < 2:
                while at < end:
                    out[at ^ swap] = source[last]
                    last += step
                    at += 2
            while at < end:
                out[at ^ swap] = out[at ^ swap] & 0xC0 | source[last]
                if wide:
                    at += 2
                    out[at ^ swap] = out[at ^ swap] & 0xC0 | source[last]
                last += step
                at += 2
        line += 1


@micropython.viper
def relight(blocks, job: ptr32, kinds: ptr8, idle: ptr32, lights: ptr32, slots: ptr8, lengths: ptr32):
    """Give each light of a refresh its slot's length. port/tape/scan.py describes the two kinds of pieces.

    The job is: first descriptor, descriptors, first place, ticks in half an idle buffer, wide, swap. A descriptor
    can point only at an even tick, so a light that would end on an odd one comes a tick early.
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
                    start = lights[light] - (lights[light] + length & 1) << wide
                    stop = start + (length << wide)
                    light += 1
                    due = lights[light] - 1 << wide
                if time >= start and time < stop:
                    words[at ^ swap] = words[at ^ swap] | 0x8000
                else:
                    words[at ^ swap] = words[at ^ swap] & 0x7FFF
                time += 1
                at += 1
