"""Watches a pin faster than bytecode can."""

import micropython


@micropython.viper
def pin_moves(inputs: ptr32, pin: int, samples: int) -> bool:
    """Tell whether a pin's bit of the input registers changes within this many reads."""
    first = inputs[pin >> 5]
    while samples:
        if (inputs[pin >> 5] ^ first) >> (pin & 31) & 1:
            return True
        samples -= 1
    return False
