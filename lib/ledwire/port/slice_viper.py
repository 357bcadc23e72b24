"""The pixel kernel for every CPU but Arm. port/slicer.py describes its job and its runs."""

import micropython


@micropython.viper
def slice_viper(pixels: ptr8, words: ptr32, runs: ptr16, job_buffer):
    job = ptr32(job_buffer)
    places = ptr8(job_buffer)
    size = places[6]
    paired = places[7]
    line = job[3] >> 2
    second = job[5] >> 2
    last = places[2] if paired else places[5]
    run = 0
    while run < job[2] >> 1:
        upper = runs[run] * size
        lower = runs[run + 1] * size
        step = ((runs[run + 2] ^ 0x8000) - 0x8000) * size
        at = runs[run + 3] + (job[4] >> 2)
        count = runs[run + 4]
        half = 0 if paired else 3
        while count:
            if size == 3:
                top = uint(job[6 + pixels[upper]]) >> last << places[0]
                top |= uint(job[6 + pixels[upper + 1]]) >> last << places[1]
                top |= uint(job[6 + pixels[upper + 2]]) >> last << places[2]
                bottom = uint(job[6 + pixels[lower]]) >> last << places[half]
                bottom |= uint(job[6 + pixels[lower + 1]]) >> last << places[half + 1]
                bottom |= uint(job[6 + pixels[lower + 2]]) >> last << places[half + 2]
            else:
                colour = pixels[upper] | pixels[upper + 1] << 8
                top = uint(job[6 + (colour & 31)] | job[38 + (colour >> 11)] | job[70 + (colour >> 5 & 63)])
                colour = pixels[lower] | pixels[lower + 1] << 8
                table = 6 if paired else 134
                bottom = uint(job[table + (colour & 31)] | job[table + 32 + (colour >> 11)])
                bottom |= uint(job[table + 64 + (colour >> 5 & 63)])
            if paired:
                # Trade the upper pixel's odd planes for the lower pixel's even ones.
                traded = (top >> 3 ^ bottom) & uint(0x071C71C7)
                words[at + second] = bottom ^ traded
                words[at] = top ^ traded << 3
            else:
                words[at] = top | bottom
            upper += step
            lower += step
            at += line
            count -= 1
        run += 5
