"""Lets a program keep room in Python's heap on an ESP32, where a display can take other RAM instead."""


class Reserve:
    """What displays leave of that heap."""

    count = 0  # bytes for the program
    for_receiver = False  # whether they also hold room for a network receiver. app/esp32_room.py sets this
    held: "list[bytearray]" = []  # that room, until the receiver is made


def reserve(count: int) -> None:
    """Let later displays leave `count` bytes of Python's heap to the program, where they have other RAM to take."""
    Reserve.count = max(Reserve.count, count)
