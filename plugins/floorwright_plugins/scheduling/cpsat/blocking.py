"""Loads wait on their station, or in its buffer while that has room.

Each tick is split into moments, and a load takes its next place a moment before it gives up the last. So the moves of
one tick have an order, and loads cannot swap places.
"""

from collections import defaultdict
from collections.abc import Mapping

from floorwright.sdk import NEVER
from floorwright.sdk.scheduling import NO_BUFFER, NO_STEP
from floorwright_plugins.scheduling.cpsat.pools import Hold, cumulative
from floorwright_plugins.scheduling.cpsat.variables import Term, Variables


class Blocking:
    def __init__(self, shop: Variables) -> None:
        self.shop, self.scale = shop, 2 * shop.work.loads + 2
        self.enters = {step: self._moment(shop.steps[step].start) for step in shop.open}
        self.cleared: dict[int, dict[int, Term]] = defaultdict(dict)
        """By station and step."""
        self.in_buffer: dict[int, list[Hold]] = defaultdict(list)

    def state(self) -> None:
        shop = self.shop
        for step, own in shop.steps.items():
            limited = {at: there for at, there in own.on.items() if shop.plant.stations[at].buffer != NO_BUFFER}
            if shop.graph.next[step] == NO_STEP:
                for station in limited if step in self.enters else ():
                    self.cleared[station][step] = self.scale * own.done
            elif limited and shop.graph.next.item(step) in self.enters:
                self._go_on(step, limited)
        for station, cleared in self.cleared.items():
            self._one_turn_at_a_time(station, cleared)
        for buffer, holds in self.in_buffer.items():
            cumulative(shop, shop.plant.buffers[buffer].count, holds, self.scale)

    def _any_moment(self) -> Term:
        return self.shop.model.new_int_var(0, (self.shop.timing.horizon + 1) * self.scale, "")

    def _moment(self, tick: Term) -> Term:
        fine = self._any_moment()
        self.shop.model.add_linear_constraint(fine - self.scale * tick, 0, self.scale - 2)
        return fine

    def _go_on(self, step: int, limited: Mapping[int, Term]) -> None:
        shop, model, onward = self.shop, self.shop.model, self.shop.graph.next.item(step)
        goes = self.enters[onward]
        if trip := shop.parts.trips.get(onward):
            goes = self._moment(trip.pickup)
            shop.require(goes == self.enters[onward], ~trip.driven)
        if step not in self.enters and shop.facts.left_s[step] != NEVER:
            if shop.progress.carried.station[onward] < 0:
                self.in_buffer[shop.plant.stations[next(iter(limited))].buffer].append(Hold(None, goes + 1))
            return
        leaves = self._moment(shop.steps[step].leave)
        for station, there in limited.items():
            stops, stays, cleared = model.new_bool_var(""), model.new_bool_var(""), self._any_moment()
            model.add(stops <= there)
            shop.require(leaves < goes, stops)
            shop.require(leaves == goes, ~stops, there)
            model.add(stays <= shop.steps[onward].on.get(station, 0))
            model.add(stays + stops <= 1)
            model.add(cleared == leaves + 1 - stays)
            self.cleared[station][step] = cleared
            self.in_buffer[shop.plant.stations[station].buffer].append(Hold(leaves, goes + 1, 1, stops))

    def _one_turn_at_a_time(self, station: int, cleared: Mapping[int, Term]) -> None:
        shop, intervals = self.shop, []
        occupants = [moment for step, moment in cleared.items() if step not in self.enters]
        for longest, turn in shop.parts.turns.get(station, {}).items():
            first, last = self.enters[longest], cleared[longest]
            if len(turn.members) > 1:
                first, last = self._any_moment(), self._any_moment()
                for step, member in turn.members.items():
                    shop.require(first <= self.enters[step], member)
                    shop.require(last >= cleared[step], member)
            for moment in occupants:
                shop.require(first >= moment, turn.present)
            intervals.append(shop.interval(first, last, turn.present, 0, self.scale))
        shop.model.add_no_overlap(intervals)
