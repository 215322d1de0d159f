"""The transports that the plan in force wants now."""

from collections.abc import Iterable, Iterator

from floorwright.fleet_control.transport import Transport
from floorwright.model.schedule import UNSET, Schedule
from floorwright.model.stations import NO_BUFFER
from floorwright.twin.state.places import last_place
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.snapshot import Snapshot


def wanted_transports(snapshot: Snapshot, before: Iterable[Transport]) -> Iterator[Transport]:
    """Each load that waits for a step, may leave, and is not at that step's station.

    One that was wanted `before` stays so if a revision only puts it off, or its vehicle would be turned back each time.
    """
    if snapshot.in_force is None:
        return
    situation, called = snapshot.situation, set(before)
    plant, work, schedule = situation.plant, situation.plant.work, snapshot.in_force.schedule(situation.book)
    for number, load in enumerate(work.load_ids):
        actuals = situation.actuals.get(load, ())
        step = int(work.first_step[number]) + len(actuals)
        if is_made := step >= work.first_step[number + 1]:  # a component then goes to its assembly
            step = work.graph.joins.item(work.last_step[number])
        if step < 0 or schedule.station[step] < 0 or (actuals and not actuals[-1].finished):
            continue
        if is_made and situation.progress.started.placed[step]:
            continue
        origin, destination = _origin(snapshot, situation, load), plant.stations[schedule.station[step]].id
        if origin and origin != destination:
            due_in_s = int(schedule.start_s[step]) - situation.now_s
            transport = Transport(load, work.load_products[number], origin, destination, due_in_s)
            under_way = origin not in plant.station_index or transport in called
            if under_way or _may_leave_s(situation, schedule, number, step) <= situation.now_s:
                yield transport


def _origin(snapshot: Snapshot, situation: Situation, load: str) -> str | None:
    """A load that has not begun is fetched only if it is known to be at a station, as all are if one is the depot."""
    plant, known = situation.plant, last_place(situation, snapshot.facts, load)
    if known is None:
        return plant.stations[plant.travel.home].id if plant.travel and plant.travel.home is not None else None
    nodes = plant.guide_path.node_index if plant.guide_path else ()
    reachable = any(known[0] in places for places in (plant.station_index, snapshot.facts.vehicles, nodes))
    return known[0] if reachable or load in situation.actuals else None


def _may_leave_s(situation: Situation, schedule: Schedule, load: int, step: int) -> int:
    """As soon as it is ready. But a load with a place in a buffer has none elsewhere, and stays for the plan's time."""
    plant, work = situation.plant, situation.plant.work
    if step == work.first_step[load]:
        return int(work.release_s[load])
    actuals = situation.actuals[work.load_ids[load]]
    done, route_step = actuals[-1], situation.book.route_of[work.load_ids[load]][len(actuals) - 1]
    if work.step_load[step] != load or plant.stations[done.station].buffer == NO_BUFFER:
        return done.end_s + route_step.settle_s * route_step.settle_on_station
    return int(schedule.start_s[step] if schedule.pickup_s[step] == UNSET else schedule.pickup_s[step])
