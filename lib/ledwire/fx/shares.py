"""Shares from 0 to 1, as the kernels take them."""

from ledwire.check import number

_recent: "dict[float, int]" = {}


def in_256ths(name: str, share: float) -> int:
    """Arithmetic on a float takes heap, so a share that is used in every frame is remembered."""
    steps = _recent.get(share) if isinstance(share, float) else None
    if steps is None:
        if share == 1:
            return 256
        steps = min(int(number(name, share, 0, 1) * 256 + 0.5), 255)  # so that any fade ends in black
        if len(_recent) >= 16:
            _recent.clear()
        _recent[share] = steps
    return steps
