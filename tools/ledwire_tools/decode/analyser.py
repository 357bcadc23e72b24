"""A simulated logic analyser, which gives the tests and the benchmark their captures."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.sim.wires import Trace

Samples = NDArray[np.uint16]
_PART = 1 << 19  # samples


def sample(trace: Trace, pins: Sequence[int], rate_hz: float) -> Samples:
    """Bit n of each sample is the nth of these pins."""
    levels = np.zeros(len(trace.levels), np.uint16)
    for bit, pin in enumerate(pins):
        levels |= (trace.levels >> np.uint64(pin) & np.uint64(1)).astype(np.uint16) << bit
    firsts = np.ceil((np.append(trace.times, trace.end_ps) - trace.times[0]) * (rate_hz / 1e12)).astype(np.int64)
    return np.repeat(levels, np.diff(firsts))


def write_sr(path: Path, samples: Samples, names: Sequence[str], rate_hz: float) -> None:
    probes = "".join(f"probe{number}={name}\n" for number, name in enumerate(names, 1))
    device = f"capturefile=logic-1\ntotal probes={len(names)}\nsamplerate={round(rate_hz)} Hz\n{probes}unitsize=2\n"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", f"[global]\nsigrok version=0.5.2\n\n[device 1]\n{device}")
        for number, start in enumerate(range(0, len(samples), _PART), 1):
            archive.writestr(f"logic-1-{number}", samples[start : start + _PART].astype("<u2").tobytes())
