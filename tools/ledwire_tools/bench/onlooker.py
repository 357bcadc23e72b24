"""A simulated user of the finder, who knows nothing of the panel and answers from its light alone."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ledwire_tools.models.base import Light
from ledwire_tools.sim.rig import Rig

_COLOURS = ("red", "green", "blue")


class Onlooker:
    """Stands in for `input`. `typed` are the answers to the questions that are not about the light."""

    def __init__(self, rig: Rig, typed: Iterable[str] = ()) -> None:
        self._rig = rig
        self.typed = list(typed)
        self.questions: list[str] = []
        self.answers: list[str] = []

    def __call__(self, question: str) -> str:
        self.questions.append(question)
        judge = next((judge for words, judge in _JUDGES.items() if words in question), None)
        seen = judge(self._look()) if judge else self.typed.pop(0)
        self.answers.append(seen if isinstance(seen, str) else "Y" if seen else "no")
        return self.answers[-1]

    def _look(self) -> Light:
        """Return the light, with the brightest LED as 1. S-PWM and large panels get longer to show a frame."""
        model: Any = self._rig.model
        ms = max(20 if hasattr(model, "frames") else 6, model.wiring.scan * model.wiring.length // 120)
        self._rig.run_ms(ms)
        light = self._rig.expose(ms)
        return light / light.max() if light.any() else light


def _landscape(light: Light) -> Light:
    """Turn the panel so that its long side runs across. A square one is turned so that its lit lines do."""
    on = light.max(axis=2) > 0.2
    height, width = on.shape
    turn = height > width or height == width and on.all(axis=0).any() and not on.all(axis=1).any()
    return light.transpose(1, 0, 2) if turn else light


def _even_rows(light: Light) -> bool:
    on = _landscape(light) > 0.02
    rows = np.asarray(on.any(axis=2))
    return bool(on.any(axis=(0, 1)).sum() == 1 and (rows.all(axis=1) == rows.any(axis=1)).all())


def _thin_lines(light: Light) -> str:
    on = _landscape(light).max(axis=2) > 0.1
    if (on.all(axis=1) == on.any(axis=1)).all():
        for rows in (on[:, 0], on[::-1, 0]):
            lines = np.flatnonzero(rows).tolist()
            if lines and lines == list(range(1, len(rows), len(rows) // len(lines))):
                return {2: "two", 4: "Four"}.get(len(lines), str(len(lines)))
            if lines == [1, 5, len(rows) // 2 + 1, len(rows) // 2 + 5]:
                return "pairs"
    return ""


def _diagonal(light: Light) -> bool:
    on = _landscape(light).max(axis=2) > 0.2
    if not (on.sum(axis=0) == 1).all():
        return False
    heights = on.argmax(axis=0)
    straight = np.linspace(0, len(on) - 1, len(heights))
    return bool(min(abs(heights - straight).max(), abs(heights[::-1] - straight).max()) < 1)


def _lit_led(light: Light) -> str:
    lit = np.argwhere(light.max(axis=2) > 0.2) + 1
    return f"{lit[0, 1]}, {lit[0, 0]}" if len(lit) == 1 else "several" if len(lit) else "none"


def _stripes(light: Light) -> bool:
    on = light > 0.2
    return bool(on.any(axis=2).all() and ((on == on[:1]).all() or (on == on[:, :1]).all()))


def _ramp(light: Light) -> bool:
    levels = _landscape(light).sum(axis=(0, 2))
    steps = np.diff(levels if levels[0] < levels[-1] else levels[::-1])
    return bool(levels.max() > 0 and steps.min() > -0.05 * levels.max() and steps[-len(steps) // 4 :].sum() > 0)


def _corner(light: Light) -> str:
    on = light.max(axis=2) > 0.2
    corners = {"top left": on[:3, :3], "Top-Right": on[:3, -3:], "lower left": on[-3:, :3], "br": on[-3:, -3:]}
    return max(corners, key=lambda name: corners[name].sum())


def _tail(light: Light) -> str:
    on = light.max(axis=2) > 0.2
    return "across" if on.any(axis=0).sum() > on.any(axis=1).sum() else "down"


def _card(light: Light) -> bool:
    on = light > 0.2
    letters = [np.argwhere(on[..., colour] & (on.sum(axis=2) == 1)) for colour in range(3)]
    roof = np.argwhere((on == (True, True, False)).all(axis=2))
    if not all(map(len, letters)) or not len(roof):
        return False
    red, green, blue = (np.median(letter, axis=0) for letter in letters)
    return bool(red[1] < green[1] < blue[1] and green[0] < np.median(roof[:, 0]))


# Each function answers the questions that contain its key.
_JUDGES: dict[str, Callable[[Light], Any]] = {
    "end to end": _even_rows,
    "thin lines": _thin_lines,
    "unbroken line": _diagonal,
    "the lit LED": _lit_led,
    "straight stripes": _stripes,
    "grow brighter": _ramp,
    "Which colour": lambda light: _COLOURS[light.sum(axis=(0, 1)).argmax()],
    "which corner": _corner,
    "tail": _tail,
    "letters": _card,
}
