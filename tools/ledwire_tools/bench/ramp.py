"""Reads a ramp of 256 greys off a 64x64 bit-plane panel, on firmware or in the simulator."""

from typing import NamedTuple

import numpy as np

from ledwire_tools.sim.rig import Rig


class Greys(NamedTuple):
    levels: int  # distinct ones
    falls: int  # steps at which light falls
    white: float


def read_ramp(rig: Rig) -> Greys:
    """The pulses of one whole cycle count the levels exactly. An exposure, which has the current in it, gives white."""
    levels = rig.model.picture().reshape(-1, 3)[:256, 0]
    white = rig.expose(1000 / rig.model.refresh_hz)[3, -1].mean()
    return Greys(len(np.unique(levels)), int((np.diff(levels) < 0).sum()), white)


def white_error(seen: dict[float, Greys], brightness: float) -> float:
    """In per cent, against white at a brightness of 1."""
    return 100 * abs(seen[brightness].white / seen[1].white / brightness - 1)
