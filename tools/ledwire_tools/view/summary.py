"""What `ledwire sim` and `ledwire demo` print at the end."""

from collections.abc import Sequence

from ledwire_tools.models.base import Violation
from ledwire_tools.view.camera import Shot


def summary(shot: Shot | None, violations: Sequence[Violation]) -> str:
    lines = []
    if shot is None or not shot.light.any():
        lines.append("light:      none, the display stayed dark")
    elif shot.refresh_hz is None:
        lines.append("refresh:    none needed, these LEDs hold their levels")
    else:
        lines.append(f"refresh:    {shot.refresh_hz:.0f} Hz" if shot.refresh_hz else "refresh:    not steady")
        if shot.lit_share is not None:
            lines.append(f"lit share:  {shot.lit_share:.1%}")
    first_of_each = {violation.rule: violation for violation in reversed(violations)}
    lines.append(f"violations: {len(first_of_each)} kind(s), first of each:" if violations else "violations: none")
    for violation in sorted(first_of_each.values(), key=lambda violation: violation.time_ns):
        lines.append(f"  {violation.time_ns / 1e6:.6f} ms  {violation.rule}: {violation.detail}")
    return "\n".join(lines)
