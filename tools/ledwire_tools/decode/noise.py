"""Leaves out the noise that lines pick up before a controller is powered, and when a probe comes off."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ledwire_tools.decode.capture import Capture, share

_BLOCK = 256  # A block is this many changes.
_AT_ONCE = 1024 * _BLOCK
_SLICES = 256  # The capture's time is cut into this many slices.


def _random_blocks(capture: Capture) -> NDArray[np.bool_]:
    """Mark the blocks in which all lines change about equally often, and not in step as parallel strips do.

    That is noise, because a panel always has some slow lines.
    """
    found, every = [], sum(1 << channel for channel in capture.active)
    for start in range(0, len(capture.levels), _AT_ONCE):
        levels = capture.levels[start : start + _AT_ONCE + 1]
        flips = (levels[1:] ^ levels[:-1])[: (len(levels) - 1) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
        blocks = np.bitwise_or.reduce(flips, axis=1) == every
        flips = flips[blocks]
        counts = np.array([np.count_nonzero(flips & 1 << channel, axis=1) for channel in capture.active])
        blocks[blocks] = (counts.min(axis=0) > 0.55 * counts.max(axis=0)) & ((flips == every).mean(axis=1) < 0.25)
        found.append(blocks)
    return np.concatenate(found)


def _border(capture: Capture, block: int, otherwise: int) -> int:
    """Return the time of a pause between noise and signal near the start of this block.

    If there is none, return the time of the first (`otherwise` is 0) or last (-1) change of the two blocks around it.
    """
    times = capture.times[(block - 1) * _BLOCK : (block + 1) * _BLOCK + 1]
    gaps = np.diff(times)
    at = int(gaps.argmax())
    return int(times[at] + gaps[at] // 2 if gaps[at] > 100 * np.median(gaps) else times[otherwise])


def _longest_clean_part(capture: Capture) -> Capture:
    if len(capture.active) < 3:
        return capture
    noisy = _random_blocks(capture)
    if noisy.all() or not noisy.any():
        return capture
    bounds = np.flatnonzero(np.diff(noisy, prepend=True, append=True)).reshape(-1, 2)
    first, last = bounds[np.diff(bounds).argmax()].tolist()
    if last - first < 4:
        return capture
    start = _border(capture, first, -1) if first else 0
    end = _border(capture, last, 0) if last < len(noisy) else capture.end_ps
    return capture.between(start, end)


def _without_noisy_end(capture: Capture) -> Capture:
    """Cut off an end in which a steady line is far busier than before. Noise on only some lines looks like that."""
    if len(capture.times) < 3:
        return capture
    bounds = np.linspace(capture.times[1], capture.times[-1] + 1, _SLICES + 1).astype(np.int64)
    noisy = np.zeros(_SLICES, bool)
    for channel in capture.active:
        counts = np.diff(np.searchsorted(capture.edges(channel), bounds))
        usual = counts[: _SLICES * 3 // 4]
        if share(usual > 0) > 0.25:
            noisy |= counts > 4 * usual.max() + 4
    return capture.between(0, int(bounds[noisy.argmax() - 1])) if noisy[-2:].any() else capture


def without_noise(capture: Capture) -> Capture:
    clean = _without_noisy_end(_longest_clean_part(capture))
    lost = {"first": int(clean.times[0] - capture.times[0]), "last": capture.end_ps - clean.end_ps}
    notes = [f"The {end} {ps / 1e9:.3g} ms look like noise and were left out." for end, ps in lost.items() if ps]
    return replace(clean, left_out=capture.left_out + notes) if notes else capture
