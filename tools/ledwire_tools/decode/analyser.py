"""A simulated logic analyser, which gives the tests and the benchmark their captures."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.sim.wires import Trace

Samples = NDArray[np.uint16]
_PART = 1 << 19  # This many samples are written at a time.


def sample(trace: Trace, pins: Sequence[int], rate_hz: float) -> Samples:
    """Sample a trace at this rate. Bit n of each sample is the nth of these pins."""
    levels = np.zeros(len(trace.levels), np.uint16)
    for bit, pin in enumerate(pins):
        levels |= (trace.levels >> np.uint64(pin) & np.uint64(1)).astype(np.uint16) << bit
    firsts = np.ceil((np.append(trace.times, trace.end_ps) - trace.times[0]) * (rate_hz / 1e12)).astype(np.int64)
    return np.repeat(levels, np.diff(firsts))


def _levels_as_text(samples: Samples, count: int) -> NDArray[np.uint8]:
    return (samples[:, None] >> np.arange(count, dtype=np.uint16) & 1).astype(np.uint8) + ord("0")


def write_csv(path: Path, samples: Samples, names: Sequence[str], rate_hz: float) -> None:
    """Write a CSV as sigrok exports it, with a line for every sample."""
    with path.open("wb") as file:
        file.write(f"; Channels ({len(names)}/16): {', '.join(names)}\n; Samplerate: {rate_hz / 1e6} MHz\n".encode())
        file.write(b",".join([b"logic"] * len(names)) + b"\n")
        for start in range(0, len(samples), _PART):
            levels = _levels_as_text(samples[start : start + _PART], len(names))
            lines = np.full((len(levels), 2 * len(names)), ord(","), np.uint8)
            lines[:, ::2], lines[:, -1] = levels, ord("\n")
            file.write(lines.tobytes())


def write_vcd(path: Path, samples: Samples, names: Sequence[str], rate_hz: float) -> None:
    """Write a VCD as sigrok exports it, with a line for every change, but with times of a fixed width."""
    codes = np.arange(len(names)) + ord("!")
    variables = "".join(f"$var wire 1 {chr(code)} {name} $end\n" for code, name in zip(codes, names, strict=True))
    comment = f"$comment\n  Acquisition with {len(names)}/16 channels at {round(rate_hz)} Hz\n$end\n"
    flips = samples ^ np.append(~samples[:1], samples[:-1])
    with path.open("wb") as file:
        file.write(f"{comment}$timescale 100 ps $end\n{variables}$enddefinitions $end\n".encode())
        for start in range(0, len(samples), _PART):
            at = start + np.flatnonzero(flips[start : start + _PART])
            digits = np.rint(at * 1e10 / rate_hz).astype(np.int64)[:, None] // 10 ** np.arange(10, -1, -1) % 10
            words = np.stack(np.broadcast_arrays(ord(" "), _levels_as_text(samples[at], len(names)), codes), axis=2)
            words[_levels_as_text(flips[at], len(names)) == ord("0")] = 0
            ends = np.ones((len(at), 1), np.uint8)
            lines = np.hstack([ends * ord("#"), digits + ord("0"), words.reshape(len(at), 3 * len(names)), ends * 10])
            file.write(lines[lines != 0].astype(np.uint8).tobytes())
        file.write(f"#{round(len(samples) * 1e10 / rate_hz)}\n".encode())


def write_sr(path: Path, samples: Samples, names: Sequence[str], rate_hz: float) -> None:
    probes = "".join(f"probe{number}={name}\n" for number, name in enumerate(names, 1))
    device = f"capturefile=logic-1\ntotal probes={len(names)}\nsamplerate={round(rate_hz)} Hz\n{probes}unitsize=2\n"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", f"[global]\nsigrok version=0.5.2\n\n[device 1]\n{device}")
        for number, start in enumerate(range(0, len(samples), _PART), 1):
            archive.writestr(f"logic-1-{number}", samples[start : start + _PART].astype("<u2").tobytes())
