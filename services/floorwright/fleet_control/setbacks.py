"""Bounds a vehicle's retries: after each failure it rests for longer, and after a few it waits for a person."""

import math
from collections import Counter
from enum import Enum, auto

from floorwright.fleet_control.state import State

MAX_TRIES = 5


class Setback(Enum):
    ORDER = auto()
    """An order was refused, lost or not carried out."""
    ACTION = auto()


class Setbacks:
    def __init__(self) -> None:
        self._counts: Counter[Setback] = Counter()
        self._why, self._until_s = "", -math.inf
        self._given_up = False
        self._symptoms: frozenset[str] = frozenset()

    def add(self, kind: Setback, why: str, rest_s: float, now_s: float, spare_first: bool = False) -> None:
        self._counts[kind] += 1
        count = self._counts[kind]
        if count > 1 or not spare_first:
            self._why, self._until_s = why, now_s + rest_s * 2 ** (min(count, MAX_TRIES - 1) - 1)
            self._given_up, self._symptoms = count >= MAX_TRIES, frozenset()

    def succeed(self, *kinds: Setback) -> None:
        for kind in kinds:
            self._counts[kind] = 0

    def watch(self, state: State) -> None:
        """One that has been given up gets another try when something that it complained of is gone."""
        symptoms = state.symptoms
        self._given_up &= self._symptoms <= symptoms
        self._symptoms = symptoms

    def attended(self) -> None:
        """Someone has had it in manual mode, or switched it off."""
        if self._given_up:
            self.clear()

    def clear(self) -> None:
        self._counts.clear()
        self._until_s, self._given_up = -math.inf, False

    def trouble(self, now_s: float) -> str:
        if self._given_up:
            cure = "mend the cause, then resume it, or switch it to manual mode and back"
            return f"{self._why}, {MAX_TRIES} times in a row; {cure}"
        return self._why if now_s < self._until_s else ""
