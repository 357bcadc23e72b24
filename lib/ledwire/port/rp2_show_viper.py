"""`Rp2Scan.show`. As bytecode, these few lines would add a tenth to the time of the kernel.

It avoids method calls and comparisons: their Thumb code looks like a heap address, and so keeps garbage alive.
"""

import micropython
from micropython import const

# Of the cells that rp2_scan_code.py lists.
_FRONT = const(0)
_FIRST_LIST = const(4)
_LIST_BYTES = const(7)
_LIST_POINTER = const(8)
_SCALE = const(9)


@micropython.viper
def show_frame(port, pixels, pixel_bytes: int, scale: int):
    cells = ptr32(port.cells)
    ptr8(pixels)  # raises TypeError if it is no buffer, which the kernel would not
    reading = ptr32(cells[_LIST_POINTER] << 2)[0] - cells[_FRONT]
    if (reading | cells[_LIST_BYTES] - 1 - reading) >> 31:  # DMA is not yet in the list last shown
        settle = port.__class__.settle
        settle(port)
    back = 0 if cells[_FRONT] - cells[_FIRST_LIST] else 1
    kernel = port.kernel
    kernel(pixels, cells[_FIRST_LIST + 1 + back], port.runs, port.jobs[pixel_bytes])
    # A current limit must hold for whichever frame is on the panel.
    if scale - cells[_SCALE] >> 31:  # dimmer
        dim = port.__class__.dim
        dim(port, scale)
    cells[_FRONT] = cells[_FIRST_LIST] + back * cells[_LIST_BYTES]
    if cells[_SCALE] - scale >> 31:  # brighter
        settle = port.__class__.settle
        settle(port)
        dim = port.__class__.dim
        dim(port, scale)
