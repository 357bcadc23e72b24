"""Lets a program keep room in Python's heap on an ESP32, where a display can take other RAM instead."""

reserved = [0]


def reserve(count: int) -> None:
    """Let later displays leave `count` bytes of Python's heap to the program, where they have other RAM to take."""
    reserved[0] = max(reserved[0], count)
