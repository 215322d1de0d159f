"""The cheapest assignment of rows to columns, by shortest augmenting paths, for kernels."""

import numpy as np

from floorwright.model.units import Floats
from floorwright.plugin_api.kernel import inner
from floorwright.traffic.network import NONE
from floorwright.traffic.passage import Records

ENTRY = np.dtype([("price", float), ("distance", float), ("partner", np.int64), ("via", np.int64), ("done", np.int64)])


@inner
def assign(costs: Floats, rows: int, columns: int, entries: Records) -> None:
    """Pairs as many as the shorter side has. `entries[0]` are the rows and `entries[1]` the columns, and each is left
    with its `partner`, or NONE. The costs must be finite."""
    turned = int(rows > columns)
    few, many = entries[turned], entries[1 - turned]
    for number in range(max(rows, columns)):
        few[number].price = many[number].price = 0.0
        few[number].partner = many[number].partner = NONE
    for first in range(min(rows, columns)):
        end = _nearest_free(costs, turned, few, many, max(rows, columns), first)
        few[first].price += many[end].distance
        for j in range(max(rows, columns)):
            if many[j].done and j != end:
                many[j].price -= many[end].distance - many[j].distance
                few[many[j].partner].price += many[end].distance - many[j].distance
        while end != NONE:
            i = many[end].via
            many[end].partner, few[i].partner, end = i, end, few[i].partner


@inner
def _nearest_free(costs: Floats, turned: int, few: Records, many: Records, count: int, i: int) -> int:
    """Dijkstra's search from `few[i]`, on costs less prices, which the prices keep from being negative."""
    for j in range(count):
        many[j].distance, many[j].done = np.inf, 0
    reached = 0.0
    while True:
        nearest = NONE
        for j in range(count):
            entry = many[j]
            if not entry.done:
                distance = reached + (costs[j, i] if turned else costs[i, j]) - few[i].price - entry.price
                if distance < entry.distance:
                    entry.distance, entry.via = distance, i
                if nearest == NONE or entry.distance < many[nearest].distance:
                    nearest = j
        many[nearest].done = 1
        if many[nearest].partner == NONE:
            return nearest
        i, reached = many[nearest].partner, many[nearest].distance
