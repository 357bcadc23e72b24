"""Finds out which microcontroller is plugged in, for a board that is sold with an RP2040 or an RP2350."""

import contextlib
import glob
import os
import string
from dataclasses import dataclass
from pathlib import Path

from ledwire_tools import device
from ledwire_tools.errors import UserError

# Where a system mounts the drive of a board that is in BOOTSEL mode.
DRIVES = ["/Volumes/RP*", "/media/RP*", "/media/*/RP*", "/run/media/*/RP*"]
if os.name == "nt":
    DRIVES = [f"{letter}:/" for letter in string.ascii_uppercase[3:]]
_BOARD_IDS = {"Board-ID: RPI-RP2": "rp2040", "Board-ID: RP2350": "rp2350"}
_HAS_RADIO = "try:\n from network import WLAN\n print(True)\nexcept ImportError:\n pass"


@dataclass(frozen=True)
class Plugged:
    mcu: str
    where: str
    radio: bool = False  # this is False if it has no radio, or if that cannot be told


def plugged_in(port: str | None) -> Plugged | None:
    """Return the board on `port`, or else the only one that is in BOOTSEL mode or runs MicroPython."""
    if port:
        return _running(port)
    if waiting := _in_bootsel():
        return waiting[0] if len({each.mcu for each in waiting}) == 1 else None
    with contextlib.suppress(UserError):
        return _running(None)
    return None


def _in_bootsel() -> list[Plugged]:
    found = []
    for drive in (path for pattern in DRIVES for path in glob.glob(pattern)):
        with contextlib.suppress(OSError):
            text = Path(drive, "INFO_UF2.TXT").read_text(encoding="ascii", errors="replace")
            found += [Plugged(mcu, drive) for mark, mcu in _BOARD_IDS.items() if mark in text]
    return found


def _running(port: str | None) -> Plugged:
    with device.connect(port) as board:
        return Plugged(board.identify().mcu, board.port, "True" in board.exec(_HAS_RADIO))
