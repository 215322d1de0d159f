"""A fleet size with the evidence for it."""

from dataclasses import dataclass

Mix = tuple[int, ...]
"""The number of vehicles in each pool of the problem's `ways`."""


@dataclass(frozen=True)
class Sizing:
    mix: Mix
    explanation: str
    """How the number came about, and what the method leaves out."""

    @property
    def vehicles(self) -> int:
        return sum(self.mix)
