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
        tools = (use.tool for way in _routes(plant) for use in way.tools)
        yield from _unnamed("tool", plant.tools, tools, 'give the products that need it "tools: [{}]"')
        yield from _unnamed("crew", plant.crews, _needed_crews(plant), 'give the steps that need it "crew: {}"')
        yield from _idle_stations(plant)
        yield from _idle_setters(plant)
        yield from _idle_sizes(plant)
    if plant.travel.ListFields() and not plant.travel.scheduled:
        yield Fault("travel", 'it has no effect, as trips are not scheduled; add "scheduled: true"')


def _routes(plant: plant_pb2.Plant) -> Iterator[Any]:
    return (way for product in plant.products for way in (product, *product.alternative_routes))


def _needed_crews(plant: plant_pb2.Plant) -> Iterator[str]:
    """By their name or for a skill."""
    steps = [step for way in _routes(plant) for step in way.route]
    needed = {step.crew for step in steps} | {need.crew for step in steps for need in step.crews}
    yield from (crew.id for crew in plant.crews if not needed.isdisjoint((crew.id, *crew.skills)))
    yield from (station.setup_crew for station in plant.stations)


def _idle_setters(plant: plant_pb2.Plant) -> Iterator[Fault]:
    staffed = [(number, station) for number, station in enumerate(plant.stations) if station.setup_crew]
    timed = (own for way in _routes(plant) for step in way.route for own in (step, *step.alternatives))
    if staffed and not plant.setups and not any(own.setup_h for own in timed):
        yield Fault(f"stations[{staffed[0][0]}].setup_crew", 'it has no effect, as no step has a "setup" time')


def _idle_sizes(plant: plant_pb2.Plant) -> Iterator[Fault]:
    if not any(station.HasField("batch_size") for station in plant.stations):
        sized = next((number for number, product in enumerate(plant.products) if product.HasField("size")), None)
        if sized is not None:
            yield Fault(f"products[{sized}].size", 'it has no effect, as no station has a "batch_size"')


def _unnamed(kind: str, entries: Sequence[Any], names: Iterable[str], cure: str) -> Iterator[Fault]:
    named = set(names) if entries else set()
    for number, entry in enumerate(entries):
        if entry.id not in named:
            yield Fault(f"{kind}s[{number}]", f'{kind} "{entry.id}" has no effect; {cure.format(entry.id)}')


def _idle_stations(plant: plant_pb2.Plant) -> Iterator[Fault]:
    """One with no capabilities may be a store or a depot, and is left alone."""
    able = [(number, station) for number, station in enumerate(plant.stations) if station.capabilities]
    wanted, named = set[str](), set[str]()
    for way in _routes(plant) if able else ():
        for position, step in enumerate(way.route, 1):
            named.update(alternative.station for alternative in step.alternatives)
            if not step.alternatives:
                wanted.add(step.capability or step.id or str(position))
    for number, station in able:
        names = {station.id, *(f"{station.id}-{copy + 1}" for copy in range(min(station.count, MAX_STATIONS)))}
        if wanted and wanted.isdisjoint(station.capabilities) and named.isdisjoint(names):
            fault = f'station "{station.id}" gets no work, as no step needs "{station.capabilities[0]}"'
            yield Fault(f"stations[{number}]", fault)
