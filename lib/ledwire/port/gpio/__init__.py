"""Plain pins on any board, moved by the CPU or by `machine.bitstream`."""
