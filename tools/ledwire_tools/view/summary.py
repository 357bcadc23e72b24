"""What `ledwire sim` and `ledwire demo` print at the end."""

from collections.abc import Sequence

from ledwire_tools.models.base import Violation
from ledwire_tools.view.camera import Shot
from ledwire_tools.view.usage import Usage


def summary(shot: Shot, violations: Sequence[Violation], notes: Sequence[str] = ()) -> str:
    """Return the summary of a run. If the display stayed dark, `notes` are the reasons."""
    lines = []
    dark = not shot.light.any()
    if dark:
        lines.append("light:      none, the display stayed dark")
    elif shot.refresh_hz is None:
        lines.append("refresh:    none needed, these LEDs hold their levels")
    else:
        dither = f", with dim light dealt out over {shot.turns} refreshes" if shot.turns > 1 else ""
        lines.append(f"refresh:    {shot.refresh_hz:.0f} Hz{dither}" if shot.refresh_hz else "refresh:    not steady")
        if shot.lit_share is not None:
            lines.append(f"lit share:  {shot.lit_share:.1%}")
    lines += [f"{'because:' if dark else 'note:':<12}{note}" for note in notes]
    first_of_each = broken_rules(violations)
    lines.append(f"violations: {len(first_of_each)} kind(s), first of each:" if violations else "violations: none")
    return "\n".join(lines + [f"  {line}" for line in first_of_each])


def usage_lines(usage: Usage) -> list[str]:
    return [
        f"frames:     {usage.fps:.1f} a second",
        f"processor:  about {usage.load:.0%} busy",
        f"free heap:  about {usage.free_bytes / 1000:.0f} kB",
    ]


def broken_rules(violations: Sequence[Violation]) -> list[str]:
    """Return a line for the first breach of each rule."""
    firsts = {violation.rule: violation for violation in reversed(violations)}.values()
    ordered = sorted(firsts, key=lambda violation: violation.time_ns)
    return [f"{each.time_ns / 1e6:.6f} ms  {each.rule}: {each.detail}" for each in ordered]
