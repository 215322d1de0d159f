"""Nodes on which a vehicle may stand although they were not released to it.

Safety rests on `closed_by` alone: no driver releases such a node. So that routes also go round it, the traffic is
given a placeholder there, which is a vehicle that is held for ever.
"""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.traffic import Conflict, Traffic


class Closures:
    def __init__(self, traffic: Traffic, dispatcher: Dispatcher) -> None:
        self._traffic, self._dispatcher = traffic, dispatcher
        self._nodes = traffic.network.path.nodes
        self._closers: dict[int, list[str]] = {}
        self._placeholders: dict[int, int] = {}
        """By node, its number in the traffic."""
        self._spare: list[int] = []

    def __bool__(self) -> bool:
        return bool(self._closers)

    def closed_by(self, node: int, asker: str) -> str:
        """Another vehicle that may stand there; empty if there is none."""
        return next((name for name in self._closers.get(node, ()) if name != asker), "")

    def update(self, grounds: Mapping[str, frozenset[int]], now_s: float) -> None:
        """`grounds` has all that is closed now, by vehicle."""
        self._closers = {}
        for name, nodes in grounds.items():
            for node in sorted(nodes):
                if not self._nodes[node].bypass:
                    self._closers.setdefault(node, []).append(name)
        for node in [node for node in self._placeholders if node not in self._closers]:
            self._lift(node, now_s)
        for node in self._closers:
            if node not in self._placeholders:
                with suppress(Conflict):  # until the vehicle that holds it has left or stopped
                    self._place(node, now_s)

    def make_room(self, name: str, node: int, now_s: float) -> None:
        """For a vehicle that is about to take its place on the node."""
        for other in list(self._placeholders):
            shared = other == node or self._nodes[other].blocks & self._nodes[node].blocks
            if shared and not self.closed_by(other, name):
                self._lift(other, now_s)

    def _place(self, node: int, now_s: float) -> None:
        pool = int(np.argmax(self._traffic.network.home[:, node]))
        number = next((number for number in self._spare if self._traffic.pools[number] == pool), None)
        if number is None:
            number = self._dispatcher.add_vehicle(pool, node, now_s)
        else:
            self._dispatcher.resume(number, now_s, node)
            self._spare.remove(number)
        self._dispatcher.suspend(number, now_s)
        self._placeholders[node] = number

    def _lift(self, node: int, now_s: float) -> None:
        self._spare.append(self._placeholders.pop(node))
        self._dispatcher.remove(self._spare[-1], now_s)
