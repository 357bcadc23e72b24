"""Reads a ramp of 256 greys off a 64x64 bit-plane panel, on firmware or in the simulator."""

from typing import NamedTuple

import numpy as np

from ledwire_tools.sim.rig import Rig


class Greys(NamedTuple):
    levels: int  # This counts the distinct levels.
    falls: int  # This counts the steps at which the light falls.
    white: float


def read_ramp(rig: Rig) -> Greys:
    """Count the levels exactly from the pulses of one refresh. White comes from an exposure, which includes gain."""
    levels = rig.model.picture().reshape(-1, 3)[:256, 0]
    white = rig.expose(1000 / rig.model.refresh_hz)[3, -1].mean()
    return Greys(len(np.unique(levels)), int((np.diff(levels) < 0).sum()), white)


def white_error(seen: dict[float, Greys], brightness: float) -> float:
    """Return how far white is, in per cent, from `brightness` times the white at a brightness of 1."""
    return 100 * abs(seen[brightness].white / seen[1].white / brightness - 1)
