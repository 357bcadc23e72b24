"""Lets a program keep room in Python's heap on an ESP32, where a display can take other RAM instead."""

reserved = [0, 0]  # bytes, and bytes for each pixel


def reserve(count: int = 0, per_pixel: int = 0) -> None:
    """Let later displays leave `count` bytes of Python's heap to the program, or `per_pixel` bytes for each of their
    pixels if that is more. They do so only where they have other RAM to take."""
    reserved[:] = [max(reserved[0], count), max(reserved[1], per_pixel)]
