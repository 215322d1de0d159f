"""The state as a message."""

from collections.abc import Iterator

from floorwright.model.units import NEVER, hours
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.places import last_place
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
    return TwinState(
        plant=book.plant.id,
        start_time=book.message.start_time,
        now_h=hours(situation.now_s),
        frozen_h=hours(snapshot.config.frozen_s),
        sequence=snapshot.sequence,
        unreadable=snapshot.unreadable,
        revision=revision,
        proposed_revision=proposed if proposed > decided else 0,
        stations=_stations(situation),
        orders=(write_order(situation, name) for name in book.orders),
        loads=(_load(situation, facts, load) for load in book.order_of),
        vehicles=(fact.event.vehicle for _, fact in sorted(facts.vehicles.items())),
        pins=situation.pins,
        devices=_devices(facts),
        alerts=(fact.event.alert for _, fact in sorted(facts.alerts.items())),
    )


def write_order(situation: Situation, name: str) -> OrderState:
    change = situation.book.orders[name]
    return OrderState(
        order=change.order,
        cancelled=change.cancelled,
        loads=change.loads,
        begun=sum(load in situation.actuals for load in change.loads),
        finished=sum(_is_finished(situation, load) for load in change.loads),
    )


def _is_finished(situation: Situation, load: str) -> bool:
    actuals = situation.actuals.get(load, ())
    return len(actuals) == len(situation.book.route_of[load]) and actuals[-1].finished


def _stations(situation: Situation) -> list[StationState]:
    states = [StationState(station=station.id) for station in situation.plant.stations]
    for outage in situation.outages:
        if outage.start_s <= situation.now_s:
            state = states[outage.station]
            state.down, state.down_since_h = True, hours(outage.start_s)
            if outage.end_s < NEVER:
                state.expected_end_h = hours(outage.end_s)
    for load, actuals in situation.actuals.items():
        if not actuals[-1].finished:
            state = states[actuals[-1].station]
            state.load, state.step = load, situation.book.route_of[load][len(actuals) - 1].id
    return states


def _load(situation: Situation, facts: Facts, load: str) -> LoadState:
    order, place = situation.book.order_of[load], last_place(situation, facts, load)
    state = LoadState(load=load, order=order.id, product=order.product, finished=_is_finished(situation, load))
    state.place = place[0] if place else ""
    for step, actual in zip(situation.book.route_of[load], situation.actuals.get(load, ()), strict=False):
        state.steps.add(
            step=step.id,
            station=situation.plant.stations[actual.station].id,
            start_h=hours(actual.start_s),
            end_h=hours(actual.end_s),
            status=FINISHED if actual.finished else RUNNING,
            inferred=actual.inferred,
        )
    return state


def _devices(facts: Facts) -> Iterator[DeviceState]:
    stale = {subject for kind, subject in facts.alerts if kind == "stale"}
    for source in sorted(({fact.event.source for fact in facts.all()} | stale) - {""}):
        connection = facts.connections.get(source)
        offline = connection is not None and not connection.event.connection.online
        yield DeviceState(source=source, offline=offline, stale=source in stale)
