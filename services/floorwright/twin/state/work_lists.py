"""What people at the stations read: a station's list of work, and a load's route card."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from floorwright.model.errors import InvalidInput
from floorwright.model.schedule import Schedule
from floorwright.model.units import NEVER, Ints, hours
from floorwright.twin.state.order_parts import root_of
from floorwright.twin.state.places import buffered_loads, last_place
from floorwright.twin.state.plans import BLOCKED, FINISHED, PLANNED, RUNNING
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.state.views import station_states
from floorwright.v1.work_pb2 import RouteCard, WorkItem, WorkList

LONGEST_CODE = 20
"""Characters. A longer bar code would be too wide for a work list's column, or too fine to scan."""
MOST_FOUND = 50
MOST_WAITS = 5


def load_code(load: str) -> str:
    """What its bar code holds. A scanner types it like a keyboard, so it must be plain ASCII."""
    if load.isascii() and load.isprintable() and load == load.strip() and len(load) <= LONGEST_CODE:
        return load
    return f"{int.from_bytes(hashlib.sha256(load.encode()).digest()) % 10**14:014d}"


class WorkLists:
    """Of one snapshot. Steps are known by their index in the work that is left."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self._situation = situation = snapshot.situation
        self._book, self._plant, self._work = situation.book, situation.plant, situation.plant.work
        self._started = situation.progress.started
        in_force = snapshot.in_force
        self._plan = in_force.with_blocked(self._book) if in_force else Schedule.empty(self._work.steps)
        self._timed = in_force.schedule(self._book).placed if in_force else self._plan.placed

    def of_station(self, station: int, limit: int, since_s: int = -NEVER, until_s: int = NEVER) -> WorkList:
        book, plan, queue = self._book, self._plan, self._queue(station)
        wanted = (plan.end_s[queue] > since_s) & (plan.start_s[queue] < until_s)
        places = np.flatnonzero(wanted & (self._timed[queue] | (until_s == NEVER))).tolist()
        listed = WorkList(
            plant=self.snapshot.plant_id,
            start_time=book.message.start_time,
            time_zone=book.description.time_zone,
            now_h=hours(self._situation.now_s),
            revision=self.snapshot.in_force.number if self.snapshot.in_force else 0,
            station=station_states(self._situation)[station],
            batch_capacity=self._plant.stations[station].batch_capacity,
            running=(self._item(*names) for names in self._running(station)),
            next=(self._item(*book.step_names[queue[place]]) for place in places[:limit]),
            more=max(0, len(places) - limit),
            stacks=[stack.id for stack in self._plant.bay.stacks] if self._plant.bay else [],
        )
        setups_s = self._setups_s(station, queue[: places[:limit][-1] + 1].tolist()) if places else []
        for item, place in zip(listed.next, places, strict=False):
            item.setup_h = hours(setups_s[place])
        return listed

    def find(self, station: int, text: str) -> list[WorkItem]:
        """For each load that the text names, the first step that is open and that the station can do."""
        loads, name = self._loads_named("find", text), self._plant.stations[station].id
        here, elsewhere = [], []
        for load in loads:
            actuals, route = self._situation.actuals.get(load, ()), self._book.route_of[load]
            if actuals and not actuals[-1].finished and actuals[-1].station == station:
                here.append((load, route[len(actuals) - 1].id))
                continue
            ahead = [step for step in route[len(actuals) :] if (load, step.id) in self._book.step_index]
            here += [(load, step.id) for step in ahead if station in step.durations_s][:1]
            elsewhere += [(load, step.id) for step in ahead[:1]]
        if not here:
            raise InvalidInput.at("find", self._why_not(loads[0], name, elsewhere))
        items = [self._item(*names) for names in here]
        items.sort(key=lambda item: (item.status != RUNNING, bool(item.waits_for), item.station != name, item.start_h))
        for item in items[:MOST_FOUND]:
            if item.status != RUNNING:
                step = self._book.step_index[item.load, item.step]
                item.setup_h = hours(self._setups_s(station, [step])[0])
                item.work_h = hours(self._work.route_step(step).durations_s[station])
        return items[:MOST_FOUND]

    def route_cards(self, subject: str, since_s: int, until_s: int, limit: int) -> tuple[list[RouteCard], int]:
        """With the number of those beyond the limit."""
        if subject:
            loads = self._loads_named("subject", subject)
        else:
            first, begun = self._work.first_step[:-1], self._started.placed
            start_s = np.where(begun, self._started.start_s, self._plan.start_s)[first]
            wanted = np.flatnonzero((begun | self._timed)[first] & (since_s <= start_s) & (start_s < until_s))
            loads = [self._work.load_ids[load] for load in wanted[np.argsort(start_s[wanted], kind="stable")]]
        cards = []
        for load in loads[:limit]:
            root = root_of(load, self._book.parts_of)
            steps = (self._item(load, step.id) for step in self._book.route_of[load])
            cards.append(RouteCard(steps=steps, part_of="" if root == load else root))
        return cards, len(loads) - len(cards)

    def _loads_named(self, place: str, text: str) -> list[str]:
        """A load stands for its parts too. Case counts only where it tells two names apart."""
        book = self._book
        name = text if text in book.route_of or text in book.orders else self._spellings.get(text.strip().lower(), "")
        if not name:
            raise InvalidInput.at(place, f'no load or order is called "{text[:100]}"; check the label')
        roots = [name] if name in book.route_of or name not in book.orders else book.orders[name].loads
        loads = [part for root in roots for part in book.parts_of.get(root, [root])]
        if not loads:
            raise InvalidInput.at(place, f'"{name}" is finished')
        return loads

    @cached_property
    def _spellings(self) -> dict[str, str]:
        loads = (*self._book.parts_of, *self._book.route_of)
        names = {name.lower(): name for name in (*self._book.orders, *loads)}
        return names | {load_code(load).lower(): load for load in loads}

    def _why_not(self, load: str, station: str, elsewhere: Sequence[tuple[str, str]]) -> str:
        if self._book.orders[(order := self._book.order_of[load].id)].cancelled:
            return f'order "{order}" is cancelled; put the load aside'
        if not elsewhere:
            return f'load "{load}" has no step left to start'
        item = self._item(*elsewhere[0])
        where = f', on station "{item.station}"' * bool(item.station)
        return f'station "{station}" has no work on load "{item.load}"; its next step is "{item.step}"{where}'

    def _queue(self, station: int) -> Ints:
        steps = np.flatnonzero((self._plan.station == station) & ~self._started.placed)
        return steps[np.argsort(self._plan.start_s[steps], kind="stable")]

    def _running(self, station: int) -> Iterator[tuple[str, str]]:
        for load, actuals in self._situation.actuals.items():
            if actuals[-1].station == station and not actuals[-1].finished:
                yield load, self._book.route_of[load][len(actuals) - 1].id

    def _setups_s(self, station: int, steps: Sequence[int]) -> list[int]:
        """If they follow, in this order, what the station has really done last. That may not be what was planned."""
        setups, work = self._plant.setups, self._work
        if setups is None:
            return [0] * len(steps)
        done = np.flatnonzero(self._started.station == station)
        last = work.family[done[self._started.start_s[done].argmax()]] if len(done) else setups.initial[station]
        families = work.family[list(steps)]
        own_s = np.array([work.route_step(step).setups_s.get(station, 0) for step in steps])
        times_s = setups.time_s(station, np.append(last, families[:-1]), families, own_s)
        times_s[1:] *= np.diff(self._plan.start_s[list(steps)]) > 0  # a batch is set up once
        return list(times_s.tolist())

    def _item(self, load: str, name: str) -> WorkItem:
        situation, book, item = self._situation, self._book, self._standing(load, name)
        whole, order, route = book.record.plant.work, book.order_of[load], book.route_of[load]
        step, index = next(each for each in route if each.id == name), book.step_index.get((load, name))
        item.order, item.product = order.id, whole.load_products[whole.load_index[load]]
        item.code, item.pieces, item.place = load_code(load), situation.pieces(load), self._place(load)
        item.tools.extend(self._plant.tools[tool].id for tool, _ in step.tools)
        bay = self._plant.bay
        item.stacked = bool(bay and step is route[-1] and item.product in bay.product_sizes)
        if order.HasField("due_h"):
            item.due_h = order.due_h
        if count := situation.counts.get((load, name)):
            item.pieces_done, item.pieces_scrapped = count.done, count.scrapped
        elif stated := book.stated(load, name):
            item.pieces_done, item.pieces_scrapped = stated.pieces_done, stated.pieces_scrapped
        is_ahead = index is not None and not self._started.placed[index]
        durations_s = (self._work.route_step(index) if index is not None and is_ahead else step).durations_s
        station = self._plant.station_index.get(item.station, -1)
        item.work_h = hours(durations_s.get(station, min(durations_s.values())))
        if index is not None and is_ahead:
            self._add_waits(item, index)
        return item

    def _standing(self, load: str, name: str) -> WorkItem:
        item, index = WorkItem(load=load, step=name, status=BLOCKED), self._book.step_index.get((load, name))
        begun = zip(self._book.route_of[load], self._situation.actuals.get(load, ()), strict=False)
        if actual := next((actual for step, actual in begun if step.id == name), None):
            item.status, item.station = FINISHED if actual.finished else RUNNING, actual.station_id
            item.start_h, item.end_h = hours(actual.start_s), hours(actual.end_s)
        elif index is not None and self._plan.placed[index]:
            item.station = self._plant.stations[self._plan.station[index]].id
            if self._timed[index]:
                item.status = PLANNED
                item.start_h, item.end_h = hours(self._plan.start_s[index]), hours(self._plan.end_s[index])
        return item

    def _add_waits(self, item: WorkItem, step: int) -> None:
        graph, ready_s = self._work.graph, -NEVER
        for source in (graph.source.item(arc) for arc in graph.arcs_into(step)):
            if self._situation.finished[source]:
                ready_s = max(ready_s, self._started.end_s.item(source) + self._work.settle_s.item(source))
            elif len(item.waits_for) < MOST_WAITS:
                before = self._standing(*self._book.step_names[source])
                item.waits_for.add(load=before.load, step=before.step, status=before.status, station=before.station)
        if ready_s > self._situation.now_s:
            item.settles_until_h = hours(ready_s)
        released_s = max(self._work.release_s.item(self._work.step_load[step]), self._work.material_s.item(step))
        if released_s > self._situation.now_s:
            item.released_h = hours(released_s)

    def _place(self, load: str) -> str:
        place = last_place(self._situation, self.snapshot.facts, load)
        actuals = self._situation.actuals.get(load)
        under_way = None if actuals and not actuals[-1].finished else self._under_way.get(load)
        return under_way or (place[0] if place else "")

    @cached_property
    def _under_way(self) -> dict[str, str]:
        reports = (fact.event.vehicle for fact in self.snapshot.facts.vehicles.values())
        carried = {load: report.vehicle for report in reports for load in report.loads}
        return buffered_loads(self._situation, self.snapshot.facts) | carried
