"""Opens a large panel across a soft reset, on an ESP32 without PSRAM.

Making a plan leaves about 10 kB of names all over the heap, and only a reset frees them. A 64x64 panel may then find no
room, although it fits a fresh board. So the configs to try are left in files, for `boot` to open after a reset.
"""

import os

import machine
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ledwire.hints import Config

_FOLDER = const("/.ledwire")
_WAITING = const("retry")
_UNDER_WAY = _FOLDER + "/trying"
# Each config is opened twice. The first start stores its plan, so that the second has the whole heap.
_TRIES = const(2)


def reset_and_try(configs: "list[Config]") -> None:
    """Reset the board, so that `boot` opens the first of `configs` that fits. Return if they cannot be stored."""
    from ledwire.config import save

    if _FOLDER[1:] not in os.listdir("/"):
        os.mkdir(_FOLDER)
    try:
        for number in range(_TRIES * len(configs)):
            save(configs[number // _TRIES], "%s/%s%d" % (_FOLDER, _WAITING, number))
    except (OSError, ValueError, MemoryError):  # The file system is full, or a `layout` is a function.
        return _forget()
    _reset_if_waiting()


def open_next(open_config: "Callable[[str], None]") -> None:
    """Call `open_config` with the next config's path. Reset again after a first try, or after a failure."""
    path = _waiting()[0]
    is_first_try = not int(path[-1]) % _TRIES
    os.rename(path, _UNDER_WAY)  # It leaves the list first, so that the resets cannot go on for ever.
    try:
        open_config(_UNDER_WAY)
    except Exception as error:
        if not is_first_try:
            print("ledwire:", error)
        _reset_if_waiting()
        raise
    if is_first_try:
        _reset_if_waiting()
    _forget()


def _reset_if_waiting() -> None:
    if _waiting():
        print("ledwire: resetting the board, to free the RAM that the display needs")
        machine.soft_reset()


def _forget() -> None:
    """Drop the configs that are waiting."""
    for path in _waiting():
        os.remove(path)


def _waiting() -> "list[str]":
    return sorted(_FOLDER + "/" + name for name in os.listdir(_FOLDER) if name[:-1] == _WAITING)
