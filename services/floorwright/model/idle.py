"""Finds what a plant defines and nothing uses. That is valid, and most often a link that was forgotten."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from floorwright.model.errors import Fault
from floorwright.model.stations import MAX_STATIONS
from floorwright.v1 import plant_pb2


def idle_parts(plant: plant_pb2.Plant) -> Iterator[Fault]:
    calendars = (user.calendar for users in (plant.stations, plant.crews) for user in users)
    buffers = (station.buffer for station in plant.stations)
    yield from _unnamed("calendar", plant.calendars, calendars, 'give its stations "calendar: {}"')
    yield from _unnamed("buffer", plant.buffers, buffers, 'give the stations that feed it "buffer: {}"')
    if plant.products:
        ways = [way for product in plant.products for way in (product, *product.alternative_routes)]
        tools = (use.tool for way in ways for use in way.tools)
        yield from _unnamed("tool", plant.tools, tools, 'give the products that need it "tools: [{}]"')
        needs = {need.crew for way in ways for step in way.route for need in (step, *step.crews)}
        needs.update(station.setup_crew for station in plant.stations)
        crews = (crew.id for crew in plant.crews if not needs.isdisjoint((crew.id, *crew.skills)))
        yield from _unnamed("crew", plant.crews, crews, 'give the steps that need it "crew: {}"')
        yield from _idle_stations(plant, ways)
    if plant.travel.ListFields() and not plant.travel.scheduled:
        yield Fault("travel", 'it has no effect, as trips are not scheduled; add "scheduled: true"')


def _unnamed(kind: str, entries: Sequence[Any], names: Iterable[str], cure: str) -> Iterator[Fault]:
    named = set(names) if entries else set()
    for number, entry in enumerate(entries):
        if entry.id not in named:
            yield Fault(f"{kind}s[{number}]", f'{kind} "{entry.id}" has no effect; {cure.format(entry.id)}')


def _idle_stations(plant: plant_pb2.Plant, ways: Sequence[Any]) -> Iterator[Fault]:
    """One with no capabilities may be a store or a depot, and is left alone."""
    able = [(number, station) for number, station in enumerate(plant.stations) if station.capabilities]
    wanted, named = set[str](), set[str]()
    for way in ways if able else ():
        for position, step in enumerate(way.route, 1):
            named.update(alternative.station for alternative in step.alternatives)
            if not step.alternatives:
                wanted.add(step.capability or step.id or str(position))
    for number, station in able:
        names = {station.id, *(f"{station.id}-{copy + 1}" for copy in range(min(station.count, MAX_STATIONS)))}
        if wanted and wanted.isdisjoint(station.capabilities) and named.isdisjoint(names):
            fault = f'station "{station.id}" gets no work, as no step needs "{station.capabilities[0]}"'
            yield Fault(f"stations[{number}]", fault)
