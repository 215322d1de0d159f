"""Works out what a new description of the plant does to the orders, and refuses one that would lose a fact."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache

from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.instants import write_time
from floorwright.model.names import unprintable_names
from floorwright.model.plant import Plant, build_plant
from floorwright.model.routes import MAIN
from floorwright.model.validation import Faults, within
from floorwright.twin.decide.later_start import catch_up, later_by_s, with_start
from floorwright.twin.decide.merging import differences, merge
from floorwright.twin.decide.order_progress import Told, progress_events, take_timed_progress
from floorwright.twin.decide.orders import begun_loads, describe_change, is_same, restate, revise
from floorwright.twin.state.order_parts import pieces_of, route_taken
from floorwright.twin.state.places import last_place
from floorwright.twin.state.positions import Ground
from floorwright.twin.state.products import shape, with_components
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1 import plant_pb2
from floorwright.v1.events_pb2 import Event, KeptRoute, OrderChange, PlantVersion
from floorwright.v1.production_pb2 import Order

NAMED = 5


@dataclass
class Edit:
    after: Snapshot
    events: list[Event] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    effects: list[str] = field(default_factory=list)
    overruled: list[str] = field(default_factory=list)
    """What the file asks for in vain, since a call has changed the same thing."""


def file_of(snapshot: Snapshot) -> plant_pb2.Plant:
    """The plant file as it was last taken in."""
    version = snapshot.facts.plant.event.plant if snapshot.facts.plant else PlantVersion(plant=snapshot.plant_file)
    return version.file if version.HasField("file") else version.plant


def edit_by_file(snapshot: Snapshot, given: plant_pb2.Plant, wall_us: int) -> Edit:
    """Raises InvalidInput."""
    file, last = with_start(given, snapshot), file_of(snapshot)
    old = {order.id: order for order in last.orders}
    has_news = any(order.progress and order.progress != old.get(order.id, order).progress for order in file.orders)
    editing = _Editing(snapshot, given, wall_us, has_news)
    if file == last:
        return editing.edit
    description, editing.edit.overruled = merge(last, snapshot.book.description, file)
    editing.describe(description)
    for order in file.orders:
        if (earlier := old.pop(order.id, None)) != order or editing.has_other_route(order):
            editing.put(order, from_file=True, earlier=earlier)
    for name in old:
        editing.remove(name)
    return editing.finish(description, file, ())


def edit_by_call(snapshot: Snapshot, given: plant_pb2.Plant, moved: Collection[str], wall_us: int) -> Edit:
    """What `GetPlant` shows beside the description may come back with it. Raises InvalidInput."""
    book = snapshot.book
    with within("plant"):
        if names := list(unprintable_names(given, book.whole)):
            raise InvalidInput(names)
        description, editing = with_start(given, snapshot), _Editing(snapshot, given, wall_us)
    editing.describe(description)
    shown = {order.id: order for order in book.whole.orders}
    for order in description.orders:
        if shown.get(order.id) != order:
            editing.put(order, from_file=False)
    del description.orders[:]
    description.orders.extend(book.description.orders)
    own = {product.id for product in book.description.products}
    extra = {product.id: product for product in book.whole.products if product.id not in own}
    for number in reversed(range(len(description.products))):
        if extra.get(description.products[number].id) == description.products[number]:
            del description.products[number]
    _without_added_capacity(description, snapshot)
    faults, known = Faults(), {**book.orders, **book.parts_of}
    for number, name in enumerate(moved):
        faults.lookup(f"move_loads[{number}]", "load", name, known)
    faults.raise_any()
    with within("plant"):
        return editing.finish(description, file_of(snapshot), set(moved))


def _without_added_capacity(plant: plant_pb2.Plant, snapshot: Snapshot) -> None:
    """An adopted what-if adds its overtime and vehicles to every version, so they must not be counted twice."""
    for change in (fact.event.capacity for fact in snapshot.facts.capacity):
        if change.extra_vehicles and plant.vehicles and plant.vehicles[0].count:
            plant.vehicles[0].count = max(1, plant.vehicles[0].count - change.extra_vehicles)
        for extra in change.extra_shifts:
            for calendar in plant.calendars:
                if extra.calendar in ("", calendar.id) and extra.shift in calendar.shifts[1:]:
                    calendar.shifts.remove(extra.shift)


class _Editing:
    def __init__(self, snapshot: Snapshot, given: plant_pb2.Plant, wall_us: int, has_news: bool = False) -> None:
        self._is_export = has_news or later_by_s(given, snapshot) > 0
        """Whether it is a later list of the work in progress, and not only an edit."""
        ticks = catch_up(given, snapshot, wall_us)
        snapshot = snapshot.imagine(ticks) if ticks else snapshot
        self.edit = Edit(snapshot, ticks, effects=[f"plant time moves on to {write_time(t.time_us)}" for t in ticks])
        self._told: list[Told] = []
        self._snapshot, self._book = snapshot, snapshot.book
        self._orders: dict[str, OrderChange] = {}
        """Those that need an event."""
        self._faults = Faults()

    def describe(self, description: plant_pb2.Plant) -> None:
        """Before the first order."""
        self._description = description
        self._products = {**self._book.products, **{product.id: product for product in description.products}}

    def has_other_route(self, order: Order) -> bool:
        return self._is_export and self._products.get(order.product) != self._book.products.get(order.product)

    def put(self, order: Order, from_file: bool, earlier: Order | None = None) -> None:
        """`earlier` is the order as the file last gave it."""
        try:
            self._put(order, from_file, earlier)
        except InvalidInput as error:
            self._faults.add("orders", f'order "{order.id}": {error.faults[0].message}')

    def _put(self, order: Order, from_file: bool, earlier: Order | None) -> None:
        book, edit = self._book, self.edit
        before = book.orders.get(order.id)
        if order.id in book.archived:
            edit.effects.append(f"order {order.id} is long over, and is not made again")
            edit.events += [Event(order=book.archived[order.id])] * from_file
        elif before is None:
            edit.changes.append(f"order {order.id} was added")
            change = self._revise(order, from_file)
            if not from_file or change.order != order:
                self._orders[order.id] = change
        elif from_file and not before.from_file:
            is_edited = _bare(order) not in (_bare(earlier or Order()), _bare(before.order))
            edit.overruled += [f"order {order.id}"] * (is_edited or (before.cancelled and not self._is_export))
            if not before.cancelled and (self._is_export or order.progress):  # how far it has come is still news
                own = _bare(before.order)
                own.product = order.product if self._is_export else own.product
                own.progress.extend(order.progress)
                self._orders[order.id] = self._revise(own, False)
        else:
            self._orders[order.id] = change = self._revise(order, from_file)
            edit.changes += [] if is_same(before, change) else [describe_change(before, change)]
            if not order.loads and sum(pieces_of(change).values()) > (order.quantity or 1):
                edit.effects.append(f"order {order.id} keeps {_some(change.loads)}, which have begun")

    def _revise(self, order: Order, from_file: bool) -> OrderChange:
        is_restated = self._is_export and order.id in self._book.orders and order.product in self._products
        change = restate(self._snapshot, order, self._products) if is_restated else revise(self._snapshot, order)
        change.from_file = from_file
        self._bring_product(change)
        self._told += take_timed_progress(self._snapshot, change, self._products, self._description)
        return change

    def _bring_product(self, change: OrderChange) -> None:
        name = change.order.product
        if name in self._book.products and all(name != product.id for product in self._book.description.products):
            change.product.CopyFrom(self._book.products[name])

    def remove(self, name: str) -> None:
        """A finished order stays on record. Another is cancelled, if it has not begun or an export has closed it."""
        before, snapshot = self._book.orders.get(name), self._snapshot
        if before is None:
            return
        if not (before.from_file or self._is_export):
            self.edit.overruled += [] if before.cancelled else [f"order {name}"]
            return
        parts = [part for load in before.loads for part in self._book.parts_of[load]]
        is_over = before.cancelled or all(map(snapshot.situation.is_finished, parts))
        if not is_over and (begun := [part for part in parts if part in snapshot.facts.steps]):
            if self._is_export:
                self.edit.effects.append(f"order {name} is no longer listed, so the rest of it is not planned")
            else:
                cure = "keep it in the file, or cancel it first"
                self._faults.add("orders", f'order "{name}" was removed, but {_some(begun)} of it has begun; {cure}')
        (change := OrderChange()).CopyFrom(before)
        change.cancelled |= not is_over
        self._orders[name] = change
        self.edit.changes.append(f"order {name} was removed")

    def finish(self, description: plant_pb2.Plant, file: plant_pb2.Plant, moved: Collection[str]) -> Edit:
        book, edit, snapshot = self._book, self.edit, self._snapshot
        self._faults.raise_any()
        (bare := plant_pb2.Plant()).CopyFrom(description)
        del bare.orders[:]
        plant = build_plant(bare)
        renamed = self._stations(plant, description)
        self._check_yards(plant)
        self._keep_routes(description, moved)
        self._faults.raise_any()
        edit.changes[:0] = differences(book.description, description)
        if description != book.description or file != file_of(snapshot):
            version = PlantVersion(number=book.version + 1, plant=description, renamed_stations=renamed)
            if file != description:
                version.file.CopyFrom(file)
            edit.events.append(Event(plant=version))
        edit.events += (Event(order=change) for change in self._orders.values())
        edit.after = snapshot.imagine(event for event in edit.events if not event.HasField("tick"))
        try:
            _ = edit.after.book
        except InvalidInput as error:
            lead = "the orders that the twin has would not fit it"
            raise InvalidInput(Fault("", f"{lead}: {fault.message}") for fault in error.faults) from None
        for change in (change for name, change in self._orders.items() if name not in edit.after.book.orders):
            self._faults.lookup("orders", "product", change.order.product, edit.after.book.products)
        self._faults.raise_any()
        if reports := progress_events(edit.after, self._told):
            edit.events += reports
            edit.after = edit.after.imagine(reports)
            edit.effects.append(f"{len(reports):,} starts, finishes and counts are taken as reports")
        refuse_lost_facts(snapshot, edit.after, may_pass=self._is_export)
        newly = [names for names in edit.after.situation.aside if names not in snapshot.situation.aside]
        edit.effects += [f"no station is left for {_some([f'step {s} of {load}' for load, s in newly])}"] * bool(newly)
        return edit

    def _stations(self, plant: Plant, description: plant_pb2.Plant) -> dict[str, str]:
        """A `count` that is given or taken away renames the first station, which stays the same station."""
        old, new, situation = self._book.plant.station_index, plant.station_index, self._snapshot.situation
        entries, renamed = {entry.id for entry in description.stations}, {}
        for station in (each for each in self._book.plant.stations if each.id not in new):
            entry = self._book.description.stations[station.entry].id
            name = entry if station.id == f"{entry}-1" else f"{entry}-1" if station.id == entry else ""
            if entry in entries and name in new and name not in old:
                renamed[station.id] = name
                self.edit.effects.append(f"station {station.id} is now called {name}, and keeps its record")
        for load, actuals in situation.actuals.items():
            if not actuals[-1].finished and (name := actuals[-1].station_id) not in new and name not in renamed:
                step = situation.book.route_of[load][len(actuals) - 1].id
                fault = f'station "{name}" was removed, but step "{step}" of load "{load}" is running on it'
                self._faults.add("stations", f"{fault}; report it finished, or the station down, first")
        earlier = {name: renamed.get(later, later) for name, later in self._book.renamed_stations.items()}
        return {name: later for name, later in (earlier | renamed).items() if name not in new}

    def _check_yards(self, plant: Plant) -> None:
        snapshot, before = self._snapshot, self._book.plant
        if not before.storage or before.storage == plant.storage:
            return
        gone = Ground(before).slots.keys() - (Ground(plant).slots.keys() if plant.storage else set())
        for load in snapshot.facts.sightings.keys() & snapshot.situation.plant.work.load_index.keys() if gone else ():
            place = last_place(snapshot.situation, snapshot.facts, load)
            if place and place[0] in gone:
                self._faults.add(
                    "storage", f'slot "{place[0]}" was removed, but load "{load}" stands in it; move it first'
                )

    def _keep_routes(self, description: plant_pb2.Plant, moved: Collection[str]) -> None:
        """A load that has begun stays on its route, and so does every load of a product that has been retired."""
        book, facts, old = self._book, self._snapshot.facts, self._book.products
        described = {product.id for product in book.description.products}
        new = {name: each for name, each in old.items() if name not in described}
        new |= {product.id: product for product in description.products}
        was, will_be = cache(lambda *way: shape(way[0], way[1], old)), cache(lambda *way: shape(way[0], way[1], new))
        staying: list[str] = []
        for name, before in book.orders.items():
            change, route = self._orders.get(name, before), route_taken(before, facts, old) or MAIN
            wanted = will_be(change.order.product, route_taken(change, facts, new) or MAIN)
            if change.order.product != before.order.product or (
                not change.kept and wanted == was(before.order.product, route)
            ):
                continue
            begun = set(begun_loads(self._snapshot, before)) - set(change.loads if name in moved else moved)
            is_safe = sum(len(group.loads) for group in change.kept) == len(change.loads)
            if is_safe and (change.cancelled or all(map(self._snapshot.situation.is_finished, change.loads))):
                continue  # it is over, and its record is safe from every edit
            kept = list(self._groups(change, route, wanted, begun))
            if kept != list(change.kept):
                before_on = {load for group in change.kept for load in group.loads}
                after_on = {load for group in kept for load in group.loads}
                is_open = [load for load in change.loads if not self._snapshot.situation.is_finished(load)]
                staying += (load for load in is_open if load in after_on - before_on and not change.cancelled)
                if going := [load for load in change.loads if load in before_on - after_on]:
                    self.edit.changes.append(f"{_some(going)} took the present route of {change.order.product}")
                (own := OrderChange()).CopyFrom(change)
                del own.kept[:]
                own.kept.extend(kept)
                self._orders[name] = own
        self.edit.effects += [f"{_some(staying)} will keep the old route"] * bool(staying)

    def _groups(self, change: OrderChange, route: str, wanted: object, begun: Collection[str]) -> Iterator[KeptRoute]:
        on_kept = {load for kept in change.kept for load in kept.loads}
        products = with_components(change.order.product, self._book.products)
        present = KeptRoute(
            loads=[load for load in change.loads if load not in on_kept], products=products, route=route
        )
        for group in (*change.kept, present):
            has = shape(change.order.product, group.route, {product.id: product for product in group.products})
            loads = [load for load in group.loads if wanted is None or load in begun]
            if loads and has not in (wanted, None):
                yield KeptRoute(loads=loads, products=group.products, route=group.route)


def refuse_lost_facts(before: Snapshot, after: Snapshot, *, may_pass: bool = False) -> None:
    """Raises InvalidInput unless every load that the floor has told of has done the same steps, in the same order,
    in both states or, if it `may_pass`, has gone on along its route."""
    faults, old, new = Faults(), before.situation, after.situation
    for load in sorted(before.facts.steps.keys() & old.actuals.keys()):
        reported = {step for step, _ in before.facts.steps[load]}
        was, now = (
            [s.id for s in each.book.route_of.get(load, ())[: len(each.actuals.get(load, ()))]] for each in (old, new)
        )
        if may_pass and now[: len(was)] == was:
            continue
        if lost := next(
            (step for step in was if step not in now and (step in reported or not new.book.record.stated)), None
        ):
            faults.add("", f'step "{lost}" of load "{load}" has been done or begun, and that would be lost')
        elif new_step := next((step for step in now if step not in was and not new.book.stated(load, step)), None):
            faults.add("", f'load "{load}" has gone past the place of step "{new_step}", which would count as done')
        elif swapped := _first_swap(was, now):
            fault = f'load "{load}" has done step "{swapped[0]}" before "{swapped[1]}"'
            faults.add("", f"{fault}, and the new route has them the other way round; leave it on its route")
    faults.raise_any()


def _first_swap(was: list[str], now: list[str]) -> tuple[str, str] | None:
    pairs = zip((step for step in was if step in now), (step for step in now if step in was), strict=True)
    return next(((old, new) for old, new in pairs if old != new), None)


def _bare(order: Order) -> Order:
    (copy := Order()).CopyFrom(order)
    copy.ClearField("progress")
    return copy


def _some(names: Collection[str]) -> str:
    more = f" and {len(names) - NAMED:,} more" if len(names) > NAMED else ""
    return ", ".join(list(names)[:NAMED]) + more
