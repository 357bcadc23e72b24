"""Makes a GIF of a run, in memory that does not grow with its length."""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ledwire_tools.models.base import Light
from ledwire_tools.models.listener import MS
from ledwire_tools.view import render
from ledwire_tools.view.camera import Shot, Viewfinder

_FRAME_MS = 40


class Film:
    """Takes every shot of a run. The frames wait on disk, because all must be scaled alike for a fade to show."""

    def __init__(self) -> None:
        self._viewfinder = Viewfinder()
        self._spool = tempfile.TemporaryFile()
        self._frames = 0
        self._kept: Light | None = None
        self._due_ps = _FRAME_MS * MS
        self._white = 0.0

    def add(self, shot: Shot) -> None:
        self._run_to(shot.end_ps)
        self._viewfinder.add(shot)

    def write(self, path: Path, end_ps: int, still: Shot) -> None:
        """Write the GIF. `still` becomes its only frame if the run was too short for any."""
        self._run_to(end_ps + 1)
        if not self._frames:
            self._keep(still)
        render.write_gif(self._lights(), itertools.repeat(_FRAME_MS), path)

    def close(self) -> None:
        self._spool.close()

    def _run_to(self, time_ps: int) -> None:
        while self._due_ps < time_ps:
            self._due_ps += _FRAME_MS * MS
            if shot := self._viewfinder.take():
                self._keep(shot)

    def _keep(self, shot: Shot) -> None:
        same = self._kept is not None and np.array_equal(shot.light, self._kept)
        np.save(self._spool, np.empty(0) if same else shot.light.astype(np.float32))
        self._kept = shot.light
        self._frames += 1
        self._white = max(self._white, shot.white)

    def _lights(self) -> Iterator[Light]:
        self._spool.seek(0)
        for _ in range(self._frames):
            if (new := np.load(self._spool)).size:
                light = new / (self._white or 1)
            yield light
