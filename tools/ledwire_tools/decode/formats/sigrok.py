"""The session files of sigrok and PulseView: a zip archive with every sample."""

import configparser
import re
import zipfile
import zlib
from typing import BinaryIO

import numpy as np

from ledwire_tools.decode.capture import Capture, Collector
from ledwire_tools.decode.formats.common import (
    CHUNK,
    FORMATS,
    MAX_BYTES,
    Progress,
    needed_rate,
    parse_rate,
    picoseconds,
)
from ledwire_tools.errors import UserError


def read(file: BinaryIO, rate_hz: float | None, progress: Progress) -> Capture:
    try:
        with zipfile.ZipFile(file) as archive:
            return _read(archive, rate_hz, progress)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise UserError(f"it is cut short or damaged ({error})") from None


def _device(archive: zipfile.ZipFile) -> dict[str, str]:
    if "metadata" not in archive.namelist():
        raise UserError(f"it is a zip archive, but no sigrok session; {FORMATS}")
    metadata = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        with archive.open("metadata") as member:
            metadata.read_string(member.read(CHUNK).decode(errors="replace"))
        return dict(metadata["device 1"])
    except (configparser.Error, KeyError):
        raise UserError("its metadata is damaged, or names no device") from None


def _parts(archive: zipfile.ZipFile, stem: str) -> list[zipfile.ZipInfo]:
    found = ((re.fullmatch(re.escape(stem) + r"(?:-(\d{1,9}))?", part.filename), part) for part in archive.infolist())
    parts = {int(name[1] or 1): part for name, part in found if name}
    if not parts:
        raise UserError("it holds no logic samples")
    if missing := set(range(1, len(parts) + 1)) - parts.keys():
        raise UserError(f"part {min(missing)} of its samples is missing")
    return [parts[number] for number in sorted(parts)]


def _read(archive: zipfile.ZipFile, rate_hz: float | None, progress: Progress) -> Capture:
    device = _device(archive)
    parts = _parts(archive, device.get("capturefile", "logic-1"))
    size = sum(part.file_size for part in parts)  # zipfile never returns more than a member declares.
    if size > MAX_BYTES:
        raise UserError(f"it unpacks to {size / 1e9:.1f} GB, and the limit is {MAX_BYTES / 1e9:g}")
    unit = int(device["unitsize"]) if device.get("unitsize") in list("12345678") else 0
    if not unit or size % unit:
        raise UserError(f"it is cut short or damaged ({size} bytes of samples, unitsize={device.get('unitsize')})")
    rate_hz = needed_rate(parse_rate(device.get("samplerate", "")) or rate_hz)
    names = {bit: device[f"probe{bit + 1}"] for bit in range(8 * unit) if f"probe{bit + 1}" in device}
    collector = Collector(list(names.values()))
    done, rest = 0, b""
    for part in parts:
        with archive.open(part) as member:
            while not collector.full and (data := member.read(CHUNK)):
                data = rest + data
                count = len(data) // unit
                rest = data[count * unit :]
                _collect(collector, data[: count * unit], unit, list(names), done, rate_hz)
                done += count
                progress(done * unit / size)
    return collector.capture(round(done * 1e12 / rate_hz), rate_hz)


def _collect(collector: Collector, data: bytes, unit: int, bits: list[int], first: int, rate_hz: float) -> None:
    if unit in (1, 2, 4, 8):
        samples = np.frombuffer(data, f"<u{unit}")
    else:
        samples = np.pad(np.frombuffer(data, np.uint8).reshape(-1, unit), ((0, 0), (0, 8 - unit))).view("<u8").ravel()
    changes = np.flatnonzero(np.diff(samples, prepend=~samples[:1]))
    samples, levels = samples[changes], np.zeros(len(changes), np.uint32)
    for channel, bit in enumerate(bits):
        levels |= (samples >> bit & 1).astype(np.uint32) << channel
    collector.add(picoseconds(first + changes, 1 / rate_hz), levels)
