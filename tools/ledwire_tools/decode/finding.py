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
    config: dict[str, Any] = field(default_factory=dict)  # it lacks the keys that could not be told
    timing: dict[str, Any] = field(default_factory=dict)  # more keys, which count only if the driver takes them
    rivals: list[str] = field(default_factory=list)  # chips that would look the same, the likeliest first
    likeness: int = 0  # of the registers to the chip's known values
    latch_clocks: int = 0  # under LE, where a chip without a frame store takes its data
    doubts: list[str] = field(default_factory=list)
    listing: list[str] = field(default_factory=list)  # of a protocol that is not known
    outputs: Light | None = None  # of a panel, from 0 to 1: (row lines, places in the chain, six data lines)
    pixels: Light | None = None  # of strips, from 0 to 1: (strips, pixels, colours as they are sent)
    picture: Light | None = None  # of a display that needs no config to be drawn

    def name(self, family: str, chips: list[str]) -> None:
        """`chips` has the likeliest first."""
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
