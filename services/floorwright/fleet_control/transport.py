"""A load that is to be taken somewhere, and how far that has come."""

from dataclasses import dataclass, field
from enum import Enum, auto


@dataclass(frozen=True)
class Transport:
    load: str
    product: str
    origin: str
    """Where the load is: a place of the network, a vehicle, or somewhere that no vehicle can get to."""
    destination: str
    due_in_s: float = field(compare=False)
    """How long from now until it is needed there."""
    lane: tuple[int, ...] = ()
    """In a yard, the places by which it is to go. Empty for any free way."""


class Stage(Enum):
    CALLED = auto()
    FETCHING = auto()
    """Its pick has been released."""
    ABOARD = auto()
