"""Where loads are, by the stations' reports, the readers' sightings and the planned moves."""

from collections import Counter
from collections.abc import Iterator

from floorwright.model.stations import NO_BUFFER
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.situation import Situation
from floorwright.v1.events_pb2 import Alert
from floorwright.v1.moves_pb2 import Place

DOCK = "dock"


def place_name(place: Place) -> str:
    """As a reader would name it."""
    return place.station or (f"{place.yard}:{place.row}:{place.column}" if place.yard else DOCK)


def last_place(situation: Situation, facts: Facts, load: str, arriving: bool = False) -> tuple[str, int] | None:
    """The place, and the time up to which the load is known to have been there. A station outranks a reader.

    The running step of a load that is still `arriving` for it proves nothing.
    """
    actuals, sightings = situation.actuals.get(load, ())[: -1 if arriving else None], facts.sightings.get(load)
    sighting = max(sightings.values()) if sightings else None
    seen = (
        (situation.book.station_name(sighting.event.sighting.place), facts.seconds(sighting.time_us))
        if sighting
        else None
    )
    if actuals and (seen is None or not actuals[-1].finished or seen[1] < actuals[-1].end_s):
        return actuals[-1].station_id, min(actuals[-1].end_s, situation.now_s)
    return seen


def buffered_loads(situation: Situation, facts: Facts) -> dict[str, str]:
    """By load, its buffer. Nobody reports that move: loads go in as their steps end, for as long as there is room."""
    plant, book, waiting = situation.plant, situation.book, []
    for load, actuals in situation.actuals.items() if plant.buffers else ():
        last, step = actuals[-1], book.route_of[load][len(actuals) - 1]
        buffer, is_settling = plant.stations[last.station].buffer, situation.now_s < last.end_s + step.settle_s
        if buffer == NO_BUFFER or not last.finished or (is_settling and step.settle_on_station):
            continue
        index = book.step_index.get((load, step.id))
        onward = max(plant.work.graph.next[index], plant.work.graph.joins[index]) if index is not None else -1
        goes_on = onward >= 0 and not situation.progress.started.placed[onward]
        place = last_place(situation, facts, load)
        if (goes_on or is_settling) and place and place[0] in (last.station_id, plant.buffers[buffer].id):
            waiting.append((last.end_s, load, plant.buffers[buffer]))
    inside, taken = {}, Counter[str]()
    for _, load, pool in sorted(waiting):
        taken[pool.id] += 1
        if taken[pool.id] <= pool.count:
            inside[load] = pool.id
    return inside


def stray_sightings(situation: Situation, facts: Facts, tolerance_s: int) -> Iterator[Alert]:
    """Loads that a reader sees in one place while a station works on them in another."""
    if storage := situation.plant.storage:
        tolerance_s += storage.handover_s
    for load, actuals in situation.actuals.items():
        if not actuals[-1].finished and load in facts.sightings:
            sighting, station = max(facts.sightings[load].values()), situation.plant.stations[actuals[-1].station].id
            place = situation.book.station_name(sighting.event.sighting.place)
            if place != station and facts.seconds(sighting.time_us) > actuals[-1].start_s + tolerance_s:
                text = f'load "{load}" was seen at "{place}" while station "{station}" works on it; the station counts'
                evidence = [fact.event for fact in (*sorted(facts.steps.get(load, {}).values())[-1:], sighting)]
                yield Alert(kind="conflict", subject=load, message=text, evidence=evidence)
