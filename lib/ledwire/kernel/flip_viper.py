"""`Rp2Scan.show`: fills the hidden frame and turns DMA to it. As bytecode it would add a tenth to the kernel's time.

It avoids method calls and comparisons: their Thumb code looks like a heap address, and so keeps garbage alive.
"""

from array import array

import micropython
from micropython import const

# The words of a flip state.
_FRONT = const(0)
_FIRST_LIST = const(1)
_LIST_BYTES = const(2)
_TO_SECOND_LIST = const(3)
_FRAMES = const(4)
_LIST_POINTER = const(6)


def flip_state(lists, list_bytes, frames, list_pointer):
    """From the addresses of each frame's list of lines, of the frames, and of the register that walks a list.

    Its first word is the list to show, which DMA reads at the start of each refresh.
    """
    return array("I", [lists[0], lists[0], list_bytes, lists[-1] - lists[0], frames[0], frames[-1], list_pointer >> 2])


@micropython.viper
def show_frame(port, pixels, form: int, scale: int):
    state = ptr32(port.flip)
    ptr8(pixels)  # raises TypeError if it is no buffer, which the kernel would not
    reading = ptr32(state[_LIST_POINTER] << 2)[0] - state[_FRONT]
    if (reading | state[_LIST_BYTES] - 1 - reading) >> 31:  # DMA is not yet in the list last shown
        settle = port.__class__.settle
        settle(port)
    back = 0 if state[_FRONT] - state[_FIRST_LIST] else 1
    # A current limit must hold for whichever frame is on the panel.
    change = scale - int(port.scale)
    if change >> 31:  # dimmer
        dim = port.__class__.dim
        dim(port, scale)
    kernel = port.kernel
    kernel(pixels, state[_FRAMES + back], port.runs, port.jobs[form])
    state[_FRONT] = state[_FIRST_LIST] + back * state[_TO_SECOND_LIST]
    if 0 - change >> 31:  # brighter, for which `dim` awaits the new frame
        dim = port.__class__.dim
        dim(port, scale)
