"""Products' routes: their steps, branches, tools and components."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from floorwright.model.circles import in_order
from floorwright.model.pools import MAX_COUNT, Pool
from floorwright.model.setups import Setups
from floorwright.model.stations import NO_BUFFER, SIZE_UNIT, Station
from floorwright.model.steps import Rates, RouteStep, StepReader, states_a_time
from floorwright.model.validation import Faults
from floorwright.v1 import plant_pb2, production_pb2

MAIN = "main"


class Component(NamedTuple):
    product: str
    quantity: int
    lot_size: int
    position: int
    """Of the step that uses it up."""


class Route(NamedTuple):
    """One way to make a product. Its steps are known by their position in the list."""

    product: str
    path: str
    messages: Sequence[production_pb2.Step]
    positions: Mapping[str, int]
    steps: Sequence[RouteStep]
    """For one piece, and with no tools."""
    rates: Sequence[Rates]
    strands: Sequence[Sequence[int]]
    """The steps of each load that it takes: first the product itself, then the parallel branches."""
    links: Sequence[tuple[int, int]]
    """Steps that follow one of another strand: that one, and the step."""
    holds: Sequence[tuple[int, int, int]]
    """A tool, and the steps that take it and give it back."""
    components: Sequence[Component]
    size: int


Routes = Mapping[str, Mapping[str, Route]]
"""By product and route."""


def build_routes(
    plant: plant_pb2.Plant,
    stations: Sequence[Station],
    families: Mapping[str, int],
    crews: Sequence[Pool],
    faults: Faults,
) -> Routes:
    """Raises InvalidInput at once for a circle, which nothing further could be built on."""
    reader = StepReader(plant, stations, families, crews, faults)
    tools = {tool.id: index for index, tool in enumerate(plant.tools)}
    products = faults.index("products", "product", (product.id for product in plant.products))
    routes: dict[str, dict[str, Route]] = {}
    for number, product in enumerate(plant.products):
        path = f"products[{number}]"
        ways: dict[str, tuple[str, production_pb2.Product | production_pb2.Route]] = {MAIN: (path, product)}
        others = faults.index(f"{path}.alternative_routes", "route", (way.id for way in product.alternative_routes))
        for name, index in others.items():
            place = f"{path}.alternative_routes[{index}]"
            if name == MAIN:
                faults.add(f"{place}.id", f'"{MAIN}" names the usual route; rename this')
            ways.setdefault(name, (place, product.alternative_routes[index]))
        size = faults.number(f"{path}.size", product.size, 0, 1e6) if product.HasField("size") else 1
        routes[product.id] = {}
        for name, (place, way) in ways.items():
            route = _route(place, product.id, way, reader, tools, round(size * SIZE_UNIT), faults)
            if product.components:
                route = route._replace(components=list(_components(path, product, route, products, faults)))
            routes[product.id][name] = route
    parts = {name: [c.product for c in own[MAIN].components] for name, own in routes.items() if own[MAIN].components}
    if in_order(parts, lambda name: (f"products[{products[name]}].components", name), "is made of", faults) is None:
        faults.raise_any()
    return routes


def stations_with_step_setups(routes: Routes) -> frozenset[int]:
    return frozenset(station for route in _each(routes) for step in route.steps for station in step.setups_s)


def refuse_instants(routes: Routes, stations: Sequence[Station], setups: Setups | None, faults: Faults) -> None:
    """Steps of no length that fall on one instant have no order, which set-ups, blocking and batches need."""
    ordered = {
        index: "runs batches" if station.batch_capacity > 1 else "has set-ups or a buffer"
        for index, station in enumerate(stations)
        if station.buffer != NO_BUFFER or station.batch_capacity > 1 or (setups and setups.needed_on(index))
    }
    for route in _each(routes) if ordered else ():
        for position, step in enumerate(route.steps):
            station = next((s for s, time_s in step.durations_s.items() if not time_s and s in ordered), None)
            if station is not None and states_a_time(route.messages[position]):
                faults.add(
                    f"{route.path}.route[{position}]",
                    f'the step takes no time on station "{stations[station].id}", which {ordered[station]}; '
                    "give it a duration, or leave it out",
                )


def _each(routes: Routes) -> Iterator[Route]:
    return (route for own in routes.values() for route in own.values())


def _route(
    path: str,
    product: str,
    way: production_pb2.Product | production_pb2.Route,
    reader: StepReader,
    tools: Mapping[str, int],
    size: int,
    faults: Faults,
) -> Route:
    messages = list(way.route)
    if not messages:
        faults.add(f"{path}.route", f'product "{product}" has no steps; give it at least one')
    ids = [step.id or str(position) for position, step in enumerate(messages, 1)]
    positions = faults.index(f"{path}.route", "step", ids)
    read = [reader.read(f"{path}.route[{n}]", ids[n], step, product) for n, step in enumerate(messages)]
    strands: Sequence[Sequence[int]] = [range(len(ids))] if ids else []
    links: list[tuple[int, int]] = []
    if any(step.after for step in messages):
        holders = {positions.get(use.first_step, 0) for use in way.tools}
        strands, links = _branches(path, messages, ids, positions, holders, faults)
    holds = _holds(path, way.tools, positions, strands, tools, faults) if way.tools and ids else []
    steps, rates = [step for step, _ in read], [rate for _, rate in read]
    return Route(product, path, messages, positions, steps, rates, strands, links, holds, (), size)


def _branches(
    path: str,
    messages: Sequence[production_pb2.Step],
    ids: Sequence[str],
    positions: Mapping[str, int],
    holders: set[int],
    faults: Faults,
) -> tuple[list[list[int]], list[tuple[int, int]]]:
    """Cuts the steps into strands. At a join, the strand that holds a tool goes on, or else the one named first."""
    follows: dict[int, list[int]] = {}
    for position, step in enumerate(messages):
        place = f"{path}.route[{position}].after"
        found = [faults.lookup(f"{place}[{n}]", "step", name, positions) for n, name in enumerate(step.after)]
        follows[position] = [other for other in dict.fromkeys(found) if other is not None]
    order = in_order(follows, lambda n: (f"{path}.route[{n}].after", ids[n]), "comes after", faults)
    if order is None:
        faults.raise_any()
    strand_of: dict[int, list[int]] = {}
    links = []
    for position in order or ():
        open_ends = [other for other in follows[position] if strand_of[other][-1] == other]
        before = min(open_ends, key=lambda other: holders.isdisjoint(strand_of[other]), default=None)
        strand_of[position] = [] if before is None else strand_of[before]
        strand_of[position].append(position)
        links += [(other, position) for other in follows[position] if other != before]
    last = max(set(follows) - {other for others in follows.values() for other in others})
    strands = [strand for position, strand in sorted(strand_of.items()) if strand[0] == position]
    return sorted(strands, key=lambda strand: strand[-1] != last), links


def _holds(
    path: str,
    uses: Sequence[production_pb2.ToolUse],
    positions: Mapping[str, int],
    strands: Sequence[Sequence[int]],
    tools: Mapping[str, int],
    faults: Faults,
) -> list[tuple[int, int, int]]:
    strand_of = {position: strand for strand in strands for position in strand}
    holds: list[tuple[int, int, int]] = []
    for number, use in enumerate(uses):
        place = f"{path}.tools[{number}]"
        tool = faults.lookup(f"{place}.tool", "tool", use.tool, tools)
        named = {
            key: faults.lookup(f"{place}.{key}", "step", name, positions)
            for key in ("first_step", "last_step")
            if (name := getattr(use, key))
        }
        ends = {key: position for key, position in named.items() if position is not None}
        if tool is None or len(ends) < len(named):
            continue
        strand = strand_of[next(iter(ends.values()), strands[0][0])]
        first, last = ends.get("first_step", strand[0]), ends.get("last_step", strand[-1])
        if last not in strand:
            cure = f'name the branch of "{use.first_step}" first in "after" wherever it joins'
            faults.add(f"{place}.last_step", f'"{use.last_step}" is on another branch than the tool; {cure}')
            continue
        span = set(strand[strand.index(first) : strand.index(last) + 1])
        if not span:
            faults.add(f"{place}.last_step", f'"{use.last_step}" comes before "{use.first_step}"; swap them')
        elif any(tool == other and _overlaps(strand, span, since, until) for other, since, until in holds):
            faults.add(place, f'the load holds tool "{use.tool}" already; list it once for these steps')
        else:
            holds.append((tool, first, last))
    return holds


def _overlaps(strand: Sequence[int], span: set[int], first: int, last: int) -> bool:
    return first in strand and not span.isdisjoint(strand[strand.index(first) : strand.index(last) + 1])


def _components(
    path: str, product: production_pb2.Product, route: Route, products: Mapping[str, int], faults: Faults
) -> Iterator[Component]:
    seen = set()
    for number, entry in enumerate(product.components):
        place = f"{path}.components[{number}]"
        known = faults.lookup(f"{place}.product", "product", entry.product, products)
        position = faults.lookup(f"{place}.step", "step", entry.step, route.positions) if entry.step else 0
        quantity, lot_size = (
            int(faults.number(f"{place}.{name}", getattr(entry, name), 1, MAX_COUNT)) if entry.HasField(name) else 1
            for name in ("quantity", "lot_size")
        )
        if (entry.product, position) in seen:
            faults.add(place, f'"{entry.product}" is listed twice for this step; list it once, with a quantity')
        elif known is not None and position is not None and route.steps:
            seen.add((entry.product, position))
            yield Component(entry.product, quantity, lot_size, position)
