"""MicroPython lets a bytearray change its length while a memoryview of it exists. CPython does not."""

import ctypes

_WORD = ctypes.sizeof(ctypes.c_ssize_t)
_FIRST = object.__basicsize__ // _WORD
_EXPORTS = _FIRST + 4  # In the C struct, the count of views follows the length, the capacity and two pointers.
_END = bytearray.__basicsize__ // _WORD


def swap_storage(first: bytearray, second: bytearray) -> None:
    """Exchange their contents without moving a byte, so each one's views then show the other.

    The caller must keep `second` alive and unchanged for as long as `first` has such views.
    """
    ours, theirs = ((ctypes.c_ssize_t * _END).from_address(id(each)) for each in (first, second))
    before = theirs[_EXPORTS]
    with memoryview(second):
        if theirs[_FIRST] != len(second) or theirs[_EXPORTS] != before + 1:
            raise BufferError("this Python cannot resize a bytearray that has a memoryview")
    for field in range(_FIRST, _END):
        if field != _EXPORTS:
            ours[field], theirs[field] = theirs[field], ours[field]
