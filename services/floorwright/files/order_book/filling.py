"""Puts an order book into a plant."""

from collections.abc import Sequence
from functools import cached_property

from floorwright.files.cells import note_lookalikes
from floorwright.files.fields import fields_of
from floorwright.files.headers import Header
from floorwright.files.order_book.book import Book, Steps
from floorwright.files.order_book.entries import Entry, read_route
from floorwright.files.order_book.sequence import Operation
from floorwright.files.order_book.table import Job
from floorwright.files.order_book.times import Times
from floorwright.files.reading import Reading, Spot
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order, Product


def fill_order_book(plant: Plant, orders: Sequence[Header], steps: Sequence[Header], reading: Reading) -> None:
    _Filling(plant, Book(plant, orders, steps), reading).fill()


class _Filling:
    def __init__(self, plant: Plant, book: Book, reading: Reading) -> None:
        self._plant, self._book, self._reading = plant, book, reading
        self._products = {product.id: number for number, product in enumerate(plant.products)}
        self._orders = {order.id: number for number, order in enumerate(plant.orders)}
        self._routes: dict[str, tuple[Job, bool]] = {}
        """For each product whose route a table gives: its rows, and whether its times are for lots."""
        self._first: dict[str, Product] = {}
        """By part: the route of the first order that makes it, as its rows give it."""

    def fill(self) -> None:
        plant, book = self._plant, self._book
        for table, steps in book.steps.items():
            if not table.rows:
                table.whole.fault(table.header.row, "the table has a header and no steps; add a row for each")
            steps.stations.describe()
            if table.owner == "product":
                self._add_routes(steps)
        for entry in book.entries.values():
            if entry.is_open:
                self._add_order(entry)
            elif entry.name in self._orders:
                job = entry.jobs[0]
                job.fault(job.rows[0], f'order "{entry.name}" is closed here, but listed among the orders; remove it')
        for order in plant.orders:
            if order.product in self._routes:
                self._size_lots(order, *self._routes[order.product])
        self._add_tools()
        self._take_start()
        book.tell()
        for table, steps in book.steps.items():
            steps.stations.note_slips()
            note_lookalikes(table.sheet, f"{table.owner}s", self._routes if table.owner == "product" else book.entries)
        self._note_aim()

    def _add_routes(self, steps: Steps) -> None:
        routes = [(job, read_route(job, steps.times)) for job in steps.table.jobs().values()]
        for job, route in routes:
            steps.routes.count_visits(job, job.name, route)
        for job, route in routes:
            if self._has_route(job.name):
                job.fault(job.rows[0], f'product "{job.name}" has a route already; remove one of the two')
                continue
            number = self._product(job.name)
            wants_lot = any(times.wants_lot for step in route for times in step.times)
            own = (order for order in self._plant.orders if order.product == job.name)
            has_lots = self._reading.conventions.lot_size or any(order.lot_size > 1 or order.loads for order in own)
            has_lots = has_lots or any(table.header.has("lot_size") for table in (*self._book.heads, job.table))
            is_plain = not wants_lot and (not has_lots or job.table.names_field("duration_h"))
            sizing = _for_single_pieces if is_plain else _for_any_lot
            steps.routes.write(job, route, sizing, job.name, self._plant.products[number], f"products[{number}]")
            self._routes[job.name] = job, wants_lot

    def _size_lots(self, order: Order, job: Job, wants_lot: bool) -> None:
        row = job.agreed("lot_size", job.rows, f'product "{job.name}"')
        if row and job.number("lot_size", row) and not order.HasField("lot_size"):
            job.put(order, job.table.headings["lot_size"], row, "?")
        self._book.size_lots(job, order, wants_lot)

    def _add_order(self, entry: Entry) -> None:
        plant, part = self._plant, self._book.part(entry)
        number = self._orders.get(entry.name, len(plant.orders)) if not entry.head else len(plant.orders)
        order = plant.orders[number] if number < len(plant.orders) else plant.orders.add(id=entry.name)
        if not entry.job:
            self._book.write(entry, order, f"orders[{number}]", None, "")
            listed = [table for table in self._book.steps if table.owner == "order"]
            if listed and entry.head and not self._has_route(order.product) and order.product not in self._products:
                message = f'order "{entry.name}" has no steps in {listed[0].sheet.place}; add them, or remove the order'
                entry.head.fault(entry.head.rows[0], message, f"orders[{number}].product")
            return
        # An order makes its part, unless that has another route. It then makes a product of its own name.
        is_free = not self._has_route(part) and (part == entry.name or part not in self._book.entries)
        order.product = part if is_free else entry.name
        if self._has_route(order.product):
            order.product = f"{part} ({entry.name})"
        route, at = Product(), self._products.get(order.product, len(plant.products))
        if is_free and part not in self._products:  # nothing to compare it with or add it to
            self._first[part] = plant.products[self._product(part)]
            self._book.write(entry, order, f"orders[{number}]", self._first[part], f"products[{at}]")
            return
        self._book.write(entry, order, f"orders[{number}]", route, f"products[{at}]")
        if is_free:
            self._first[part] = route
        elif (first := self._first.get(part)) and (first.route, first.tools) == (route.route, route.tools):
            order.product = part
            self._reading.places.pop(f"products[{at}]", None)
            return
        product = plant.products[self._product(order.product)]
        if not is_free:
            if part in self._products:
                _inherit(product, plant.products[self._products[part]], route, self._first.get(part))
            for step in route.route:  # orders of one part need no set-up between them, even if their times differ
                stations = [option.station for option in step.alternatives]
                is_twice = sum(any(o.station in stations for o in other.alternatives) for other in route.route) > 1
                is_batch = is_twice and not self._batch_stations.isdisjoint(stations)
                step.family = step.family or (f"{part} {step.id}" if is_batch else part)
        held = {use.tool for use in product.tools}
        product.route.extend(route.route)
        product.tools.extend(use for use in route.tools if use.tool not in held)

    @cached_property
    def _batch_stations(self) -> set[str]:
        """Two steps of a route on one of these must not be of one family, or they could share a batch."""
        return {station.id for station in self._plant.stations if station.batch_capacity > 1 or station.batch_size}

    def _has_route(self, product: str) -> bool:
        return product in self._products and bool(self._plant.products[self._products[product]].route)

    def _product(self, name: str) -> int:
        if name not in self._products:
            self._products[name] = len(self._plant.products)
            self._plant.products.add(id=name)
        return self._products[name]

    def _add_tools(self) -> None:
        """A tool comes into being by being named, and there is then one of it."""
        tables = [table for table in self._book.steps if table.header.has("tool")]
        known = {tool.id for tool in self._plant.tools}
        for name in dict.fromkeys(use.tool for p in (self._plant.products if tables else ()) for use in p.tools):
            if name not in known:
                self._plant.tools.add(id=name)
                cure = 'if there are more, list them under "tools" with their count'
                tables[0].whole.remark(tables[0].header.row, f"there is one of each of these tools; {cure}", name)

    def _take_start(self) -> None:
        for table in (*self._book.heads, *self._book.steps):
            row = next((row for row in table.rows if table.whole.cell("as_of", row)), None)
            if row and "start_time" not in self._reading.places:
                place = self._reading.places["start_time"] = table.sheet.at(row[0])
                start = fields_of(Plant.DESCRIPTOR)["start_time"]
                table.sheet.values.put(
                    self._plant, start, table.whole.cell("as_of", row), None, Spot(place, start.name)
                )

    def _note_aim(self) -> None:
        dated = [table for table in (*self._book.heads, *self._book.steps) if table.header.has("due_h")]
        if dated and not (self._plant.HasField("objective") or self._reading.conventions.objective):
            cure = 'to aim for the due times, set --objective tardiness ("objective: {tardiness: 1}")'
            self._reading.note(dated[0].sheet.place, f"a schedule aims for the shortest makespan; {cure}")


def _inherit(product: Product, part: Product, route: Product, from_rows: Product | None) -> None:
    """What the plant says of a part holds for each order of it, whichever route that has."""
    steps = {"", *(step.id for step in route.route)}
    if part.HasField("size"):
        product.size = part.size
    for component in part.components:
        product.components.append(component)
        product.components[-1].step = component.step if component.step in steps else ""
    own = (use for use in part.tools if from_rows is None or use not in from_rows.tools)
    product.tools.extend(use for use in own if {use.first_step, use.last_step} <= steps)


def _for_single_pieces(times: Times, _: Operation) -> tuple[float | None, float | None]:
    return times.per_piece, None


def _for_any_lot(times: Times, _: Operation) -> tuple[float | None, float | None]:
    """Nothing here knows an order's quantity, so a batch's time is shared among its pieces."""
    per_lot = None if times.per_lot is times.total is None else (times.per_lot or 0) + (times.total or 0)
    return per_lot, times.per_piece and times.per_piece / (times.batch or 1)
