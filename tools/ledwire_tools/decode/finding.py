"""What a capture was found to hold, and its report."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

from ledwire_tools.models.base import Light

_MARGIN = 12
_WIDTH = 110


@dataclass
class Finding:
    facts: dict[str, str] = field(default_factory=dict)
    config: dict[str, Any] = field(default_factory=dict)  # It lacks the keys that the capture does not show.
    timing: dict[str, Any] = field(default_factory=dict)  # These further keys are used only if the driver accepts them.
    rivals: list[str] = field(default_factory=list)  # These other chips would look the same. The likeliest comes first.
    likeness: int = 0  # This scores how well the registers match the chip's known values.
    latch_clocks: int = 0  # A bit-plane chip's data latch is this many clocks wide.
    doubts: list[str] = field(default_factory=list)
    listing: list[str] = field(default_factory=list)  # These lines list the commands of a protocol that is not known.
    # This is a panel's light from 0 to 1, as (row lines, places in the chain, six data lines).
    outputs: Light | None = None
    pixels: Light | None = None  # This is the light of strips from 0 to 1, as (strips, pixels, colours in wire order).
    picture: Light | None = None  # This is the picture of a display that needs no config to be drawn.

    def set_chip(self, family: str, chips: list[str]) -> None:
        """Record the family, and the chips that it may be, with the likeliest first."""
        self.config["chip"], *self.rivals = chips
        self.facts["family"] = family
        self.facts["chip"] = chips[0] + (f", or else {', '.join(self.rivals)}" if self.rivals else "")

    def report(self) -> str:
        lines = []
        for label, text in self.facts.items():
            head = f"{label}:".ljust(_MARGIN)
            for part in text.split("\n"):
                lines += textwrap.wrap(
                    part, _WIDTH, initial_indent=head, subsequent_indent=" " * _MARGIN, break_long_words=False
                )
                head = " " * _MARGIN
        if self.listing:
            lines += ["", *self.listing]
        if self.doubts:
            lines += ["", "What it could not tell:"]
        for doubt in self.doubts:
            lines += textwrap.wrap(doubt, _WIDTH, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
        return "\n".join(lines)


def hertz(rate: float) -> str:
    for unit, size in (("MHz", 1e6), ("kHz", 1e3)):
        if rate >= size:
            return f"{rate / size:.3g} {unit}"
    return f"{rate:.3g} Hz"
