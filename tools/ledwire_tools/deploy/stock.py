"""Fetches stock MicroPython firmware, and keeps it for the next time."""

import os
import urllib.request
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path

from ledwire_tools.errors import UserError

SITE = "https://micropython.org/resources/firmware"
_RELEASE = "20260406-v1.28.0"  # before 1.26, a Pico W queues only one UDP packet
_MAX_BYTES = 16 << 20
_GENERIC = {
    "rp2040": "RPI_PICO",
    "rp2350": "RPI_PICO2",
    "esp32": "ESP32_GENERIC",
    "esp32s3": "ESP32_GENERIC_S3",
    "esp32c3": "ESP32_GENERIC_C3",
}
_WITH_RADIO = {"rp2040": "RPI_PICO_W", "rp2350": "RPI_PICO2_W"}
_BY_BOARD = {
    ("feather_rp2040", "rp2040"): "ADAFRUIT_FEATHER_RP2040",
    ("interstate75", "rp2350"): "RPI_PICO2_W",  # it is not made without a radio
    **{(board, "esp32s3"): "ESP32_GENERIC_S3-SPIRAM_OCT" for board in ("apollo_m1", "moonhub75", "waveshare_s3")},
}


def stock_build(board: str, mcu: str, radio: bool = False) -> str:
    """Return MicroPython's name for the board's firmware. A board whose name ends in _w has a radio."""
    if (radio or board.endswith("_w")) and mcu in _WITH_RADIO:
        return _WITH_RADIO[mcu]
    return _BY_BOARD.get((board, mcu)) or _GENERIC[mcu]


def stock_firmware(build: str, check: Callable[[bytes, str], object], release: str = _RELEASE) -> Path:
    """Return the path of a build, downloading it if need be. It is kept only if `check(data, url)` does not raise."""
    name = f"{build}-{release}.{'bin' if build.startswith('ESP32') else 'uf2'}"
    kept = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "ledwire", name)
    if kept.is_file():
        return kept
    url = f"{SITE}/{name}"
    print(f"downloading {url}")
    try:
        with urllib.request.urlopen(url, timeout=30) as response:
            data = response.read(_MAX_BYTES)
            if response.length or response.read(1):
                raise OSError("the answer is cut short or too long")
    except (OSError, HTTPException) as error:
        raise UserError(f"cannot download {url} ({error}): fetch it yourself and give it as --firmware") from None
    check(data, url)
    kept.parent.mkdir(parents=True, exist_ok=True)
    draft = kept.with_suffix(".part")
    draft.write_bytes(data)
    return draft.replace(kept)
