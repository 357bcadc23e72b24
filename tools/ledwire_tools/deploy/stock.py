"""Fetches stock MicroPython firmware, and keeps it for the next time."""

import os
import urllib.request
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path

from ledwire_tools.errors import UserError

SITE = "https://micropython.org/resources/firmware"
_RELEASE = "20250415-v1.25.0"  # the one that the tests run on
_MOST_BYTES = 16 << 20
# By board, or else by its microcontroller.
_BUILDS = {
    "pico_w": "RPI_PICO_W",
    "feather_rp2040": "ADAFRUIT_FEATHER_RP2040",
    "rp2040": "RPI_PICO",
    "rp2350": "RPI_PICO2",
    "esp32": "ESP32_GENERIC",
    "esp32s3": "ESP32_GENERIC_S3",
    "esp32c3": "ESP32_GENERIC_C3",
}


def stock_firmware(board: str, mcu: str, check: Callable[[bytes, str], object]) -> Path:
    """`check(data, name)` raises for what is not firmware, which is then not kept."""
    name = f"{_BUILDS.get(board) or _BUILDS[mcu]}-{_RELEASE}.{'uf2' if mcu.startswith('rp2') else 'bin'}"
    kept = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "ledwire", name)
    if kept.is_file():
        return kept
    url = f"{SITE}/{name}"
    print(f"downloading {url}")
    try:
        with urllib.request.urlopen(url, timeout=30) as response:
            data = response.read(_MOST_BYTES)
            if response.length or response.read(1):
                raise OSError("the answer is cut short or too long")
    except (OSError, HTTPException) as error:
        raise UserError(f"cannot download {url} ({error}): fetch it yourself and give it as --firmware") from None
    check(data, url)
    kept.parent.mkdir(parents=True, exist_ok=True)
    draft = kept.with_suffix(".part")
    draft.write_bytes(data)
    return draft.replace(kept)
