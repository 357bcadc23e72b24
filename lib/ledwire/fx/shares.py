"""Converts shares from 0 to 1 into the 256ths that the pixel loops take."""

from ledwire.check import number

_recent: "dict[float, int]" = {}


def in_256ths(name: str, share: float) -> int:
    """Return `share` in 256ths. Recent results are cached, because arithmetic on a float allocates."""
    steps = _recent.get(share) if isinstance(share, float) else None
    if steps is None:
        if share == 1:
            return 256
        # Any share under 1 stays under 256, so that every fade ends in black.
        steps = min(int(number(name, share, 0, 1) * 256 + 0.5), 255)
        if len(_recent) >= 16:
            _recent.clear()
        _recent[share] = steps
    return steps
