"""One measured figure."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    target: float | None = None
    at_most: bool = True  # If False, the target is a minimum.
    # This is another driver's figure, for comparison.
    peer: str = ""

    @property
    def missed(self) -> bool:
        return self.target is not None and bool(self.value > self.target if self.at_most else self.value < self.target)
