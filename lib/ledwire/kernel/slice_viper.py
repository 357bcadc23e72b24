"""Turns pixels into words of bit planes, on every CPU but Arm. plan/slicer.py describes its job and its runs."""

import micropython


@micropython.viper
def slice_pixels(pixels, words, runs, jobs):
    base = int(_sweep(pixels, words, runs, jobs, 0))
    while base:
        base = int(_sweep(pixels, words, runs, jobs, base))


@micropython.viper
def _sweep(pixels: ptr8, words: ptr32, runs: ptr16, jobs, base: int) -> int:
    """Do the job that begins at word `base`, and return where the next begins, or 0."""
    job = ptr32(jobs)
    places = ptr8(jobs)
    head = base << 2
    size = places[head + 6]
    paired = job[base + 8]
    line = job[base + 3] >> 2
    second = job[base + 5] >> 2
    table = base + (job[base + 6] >> 2)
    variant = (job[base + 7] & 0xFFFF ^ 0x8000) - 0x8000
    half = 0 if paired else 3
    last = places[head + half + 1]
    run = 0
    while runs[run + 4]:
        upper = runs[run] * size
        lower = runs[run + 1] * size
        step = ((runs[run + 2] ^ 0x8000) - 0x8000) * size
        at = runs[run + 3] + (job[base + 4] >> 2)
        count = runs[run + 4]
        while count:
            if size == 2:
                colour = pixels[upper + variant] | pixels[upper + 1 - variant] << 8
                top = uint(job[table + (colour & 31)] | job[table + 32 + (colour >> 11)])
                top |= uint(job[table + 64 + (colour >> 5 & 63)])
                colour = pixels[lower + variant] | pixels[lower + 1 - variant] << 8
                other = table if paired else table + 128
                bottom = uint(job[other + (colour & 31)] | job[other + 32 + (colour >> 11)])
                bottom |= uint(job[other + 64 + (colour >> 5 & 63)])
            elif variant:
                top = uint(job[table + pixels[upper]] | job[table + variant + pixels[upper + 1]])
                top |= uint(job[table + 2 * variant + pixels[upper + 2]])
                other = table + 256 * half
                bottom = uint(job[other + pixels[lower]] | job[other + variant + pixels[lower + 1]])
                bottom |= uint(job[other + 2 * variant + pixels[lower + 2]])
            else:
                top = uint(job[table + pixels[upper]]) >> last << places[head + 0]
                top |= uint(job[table + pixels[upper + 1]]) >> last << places[head + 1]
                top |= uint(job[table + pixels[upper + 2]]) >> last << places[head + 2]
                bottom = uint(job[table + pixels[lower]]) >> last << places[head + half]
                bottom |= uint(job[table + pixels[lower + 1]]) >> last << places[head + half + 1]
                bottom |= uint(job[table + pixels[lower + 2]]) >> last << places[head + half + 2]
            if paired:
                # Trade the upper pixel's odd planes for the lower pixel's even ones.
                traded = (top >> 3 ^ bottom) & uint(paired)
                words[at + second] = bottom ^ traded
                words[at] = top ^ traded << 3
            else:
                words[at] = top | bottom
            upper += step
            lower += step
            at += line
            count -= 1
        run += 5
    return base + (job[base + 2] >> 2) if job[base + 2] else 0
