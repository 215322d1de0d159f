"""The state as a message."""

from collections.abc import Iterator

from floorwright.model.units import NEVER, hours
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.order_parts import pieces_of, root_of
from floorwright.twin.state.places import buffered_loads, last_place
from floorwright.twin.state.plans import FINISHED, RUNNING
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1 import events_pb2
from floorwright.v1.twin_state_pb2 import DeviceState, LoadState, OrderState, StationState, TwinState


def write_state(snapshot: Snapshot) -> TwinState:
    situation, facts, book = snapshot.situation, snapshot.facts, snapshot.book
    notices = {action: fact.event.plan.revision for action, fact in facts.plans.items()}
    revision, proposed = (
        notices.get(a, 0) for a in (events_pb2.PLAN_ACTION_PUBLISHED, events_pb2.PLAN_ACTION_PROPOSED)
    )
    decided = max(revision, notices.get(events_pb2.PLAN_ACTION_REJECTED, 0))
    buffers = buffered_loads(situation, facts)
    return TwinState(
        plant=book.plant.id,
        start_time=book.message.start_time,
        now_h=hours(situation.now_s),
        frozen_h=hours(snapshot.config.frozen_s),
        sequence=snapshot.sequence,
        unreadable=snapshot.unreadable,
        plant_version=book.version,
        revision=revision,
        proposed_revision=proposed if proposed > decided else 0,
        stations=station_states(situation),
        orders=(write_order(situation, name) for name in book.orders),
        loads=(_load(situation, facts, load, buffers.get(load, "")) for load in book.order_of),
        vehicles=(fact.event.vehicle for _, fact in sorted(facts.vehicles.items())),
        pins=situation.pins,
        devices=_devices(facts),
        alerts=(fact.event.alert for _, fact in sorted(facts.alerts.items())),
    )


def write_order(situation: Situation, name: str) -> OrderState:
    book = situation.book
    change = book.orders[name]
    state = OrderState(order=change.order, cancelled=change.cancelled, loads=change.loads)
    for load, pieces in pieces_of(change).items():
        parts = book.parts_of[load]
        is_finished = all(map(situation.is_finished, parts))
        good = situation.pieces(load) if load in book.route_of else pieces - _stated_scrap(situation, name, load)
        state.begun += is_finished or any(part in situation.actuals for part in parts)
        state.finished += is_finished
        state.pieces += pieces
        state.pieces_finished += good * is_finished
        state.pieces_scrapped += pieces - good
    return state


def _stated_scrap(situation: Situation, order: str, load: str) -> int:
    steps = {entry.step for entry in situation.book.orders[order].order.progress}
    return sum(entry.pieces_scrapped for step in steps if (entry := situation.book.record.stated.get((load, step))))


def station_states(situation: Situation) -> list[StationState]:
    states = [StationState(station=station.id) for station in situation.plant.stations]
    for outage in situation.outages:
        if outage.start_s <= situation.now_s:
            state = states[outage.station]
            state.down, state.down_since_h = True, hours(outage.start_s)
            if outage.end_s < NEVER:
                state.expected_end_h = hours(outage.end_s)
            stops = situation.stops[outage.station]
            state.down_reason = next(stop.reason for stop in stops if stop.end_s > situation.now_s)
    for load, actuals in situation.actuals.items():
        if not actuals[-1].finished:
            state = states[actuals[-1].station]
            state.load, state.step = load, situation.book.route_of[load][len(actuals) - 1].id
    return states


def _load(situation: Situation, facts: Facts, load: str, buffer: str) -> LoadState:
    book, place = situation.book, last_place(situation, facts, load)
    work, root = book.record.plant.work, root_of(load, book.parts_of)
    state = LoadState(
        load=load,
        order=book.order_of[load].id,
        product=work.load_products[work.load_index[load]],
        finished=situation.is_finished(load),
        place=place[0] if place else "",
        pieces=situation.pieces(load),
        buffer=buffer,
        part_of="" if root == load else root,
    )
    good = work.pieces.item(work.load_index[load])
    for step, actual in zip(book.route_of[load], situation.actuals.get(load, ()), strict=False):
        count = situation.counts.get((load, step.id))
        good = count.done + count.left if count else good
        state.steps.add(
            step=step.id,
            station=actual.station_id,
            start_h=hours(actual.start_s),
            end_h=hours(actual.end_s),
            status=FINISHED if actual.finished else RUNNING,
            inferred=actual.inferred,
            pieces_done=good if actual.finished else count.done if count else 0,
            pieces_scrapped=count.scrapped if count else 0,
        )
    return state


def _devices(facts: Facts) -> Iterator[DeviceState]:
    stale = {subject for kind, subject in facts.alerts if kind == "stale"}
    for source in sorted(({fact.event.source for fact in facts.all()} | stale) - {""}):
        connection = facts.connections.get(source)
        offline = connection is not None and not connection.event.connection.online
        yield DeviceState(source=source, offline=offline, stale=source in stale)
