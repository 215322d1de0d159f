"""The transport requests of a plant with no yards."""

from collections.abc import Iterator

from floorwright.model.graph import NO_STEP
from floorwright.model.instants import SECOND_US, write_time
from floorwright.model.schedule import UNSET
from floorwright.twin.edge.payloads import Document
from floorwright.twin.state.places import last_place
from floorwright.twin.state.snapshot import Snapshot


def trips_between_stations(snapshot: Snapshot) -> Iterator[Document]:
    """Of each load, every trip to a step that has not begun, and a component's trip to its assembly."""
    assert snapshot.in_force
    situation, facts = snapshot.situation, snapshot.facts
    plant, work, schedule = situation.plant, situation.plant.work, snapshot.in_force.schedule(situation.book)
    names, started = [station.id for station in plant.stations], situation.progress.started.placed.tolist()
    stations, starts_s, ends_s = schedule.station.tolist(), schedule.start_s.tolist(), schedule.end_s.tolist()
    home = names[plant.travel.home] if plant.travel and plant.travel.home is not None else ""

    def instant(time_s: int) -> str:
        return write_time(facts.start_us + time_s * SECOND_US)

    for number, load in enumerate(work.load_ids):
        first, end = work.first_step.item(number), work.first_step.item(number + 1)
        actuals, joins = situation.actuals.get(load, ()), work.graph.joins.item(end - 1)
        known = last_place(situation, facts, load)
        place, before = known[0] if known else home, first + len(actuals) - 1
        is_free, is_next = not actuals or actuals[-1].finished, True
        for step in (*range(before + 1, end), *([joins] if joins != NO_STEP else [])):
            if stations[step] < 0 or started[step]:
                break
            ready_s, origin = work.release_s.item(number), place
            if before >= first:
                done = work.route_step(before)
                end_s = actuals[-1].end_s if is_next and is_free else ends_s[before]
                ready_s = end_s + done.settle_s * done.settle_on_station
            status = "ready" if is_next and is_free and ready_s <= situation.now_s else "planned"
            if is_next and place in facts.vehicles:
                status, origin = "picked", actuals[-1].station_id if actuals else home
            if place and place != names[stations[step]]:
                pickup_s = schedule.delivery_s.item(before) if step == joins else schedule.pickup_s.item(step)
                yield {
                    "id": f"{load}:{situation.book.step_names[step][1]}",
                    "order": load,
                    "from": origin,
                    "to": names[stations[step]],
                    "ready": instant(ready_s),
                    "due": instant(max(ready_s, starts_s[step])),
                    "pickup": None if pickup_s == UNSET else instant(pickup_s),
                    "status": status,
                }
            place, before, is_next = names[stations[step]], step, False
