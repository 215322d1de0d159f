"""Turns the changes of a what-if into the very events that would be recorded if they were real."""

from dataclasses import dataclass, field

from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.instants import SECOND_US
from floorwright.model.units import hours, seconds
from floorwright.model.validation import Faults, within
from floorwright.twin.decide.aside import mend
from floorwright.twin.decide.edits import edit_by_call
from floorwright.twin.decide.orders import decide_orders, reports_of
from floorwright.twin.decide.plant_edits import describe_edit, with_edits
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.events_pb2 import CapacityChange, Event, Pin
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.v1.schedule_pb2 import Outage
from floorwright.v1.twin_pb2 import OrderEntry

MAX_CAUSES = 10


@dataclass
class Imagined:
    snapshot: Snapshot
    events: list[Event] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)
    effects: list[str] = field(default_factory=list)
    """Of the edits, on work in progress."""

    @property
    def situation(self) -> Situation:
        return self.snapshot.situation


def imagine(snapshot: Snapshot, scenario: Scenario) -> Imagined:
    """The state as it would be. Raises InvalidInput, with paths inside the scenario."""
    copy = Imagined(snapshot)

    def add(event: Event, cause: str) -> None:
        copy.snapshot = copy.snapshot.imagine([event])
        copy.events.append(event)
        copy.causes.append(cause)

    if scenario.edits:
        edit = edit_by_call(snapshot, with_edits(snapshot.book.whole, scenario.edits), (), snapshot.facts.now_us)
        copy = Imagined(edit.after, edit.events, [*map(describe_edit, scenario.edits)], edit.effects)
    for number, outage in enumerate(scenario.outages):
        with within(f"outages[{number}]"):
            add(_stop(copy, outage), f"station {outage.station} stops")
    products, told = {product.id: product for product in scenario.products}, len(copy.causes)
    entries = [OrderEntry(order=order, product=products.get(order.product)) for order in scenario.orders]
    entries += (OrderEntry(order={"id": name}, cancel=True) for name in scenario.cancelled_orders)
    decisions, after = decide_orders(copy.snapshot, entries)
    for number, decision in enumerate(decisions):
        if decision.refusal and entries[number].cancel:
            raise decision.refusal.under(f"cancelled_orders[{number - len(scenario.orders)}]")
        if decision.refusal:
            faults = decision.refusal.faults
            raise InvalidInput(Fault(f.place.replace("order", f"orders[{number}]", 1), f.message) for f in faults)
        if decision.change:
            copy.events.append(Event(order=decision.change))
            copy.causes.append(decision.what)
    if len(copy.causes) - told > MAX_CAUSES:
        copy.causes[told:] = [f"{len(copy.causes) - told:,} orders were added, changed or cancelled"]
    reports = reports_of(decisions, after)
    copy.snapshot, copy.events = after.imagine(reports) if reports else after, copy.events + reports
    copy.causes += ["progress was reported"] * bool(reports)
    if scenario.capacity.extra_vehicles or scenario.capacity.extra_shifts:
        with within("capacity"):
            add(Event(capacity=scenario.capacity), _check_capacity(copy.situation, scenario.capacity))
    for number, given in enumerate(scenario.pins):
        with within(f"pins[{number}]"):
            pin = check_pin(copy.situation, given)
        add(Event(pin=pin), describe_pin(pin))
    if copy.events and (scenario.edits or snapshot.situation.aside):  # steps may have become possible, or impossible
        mended = mend(copy.snapshot, afresh=True)
        copy.snapshot, copy.events = mended.snapshot, copy.events + mended.events
    return copy


def check_pin(situation: Situation, pin: Pin) -> Pin:
    """The pin as it is to be recorded."""
    book, faults = situation.book, Faults()
    load = faults.lookup("load", "load", pin.load, book.plant.work.load_index)
    step = None if load is None else faults.lookup("step", "step", pin.step, book.plant.work.steps_of(load))
    station = faults.lookup("station", "station", pin.station, book.plant.station_index) if pin.station else None
    start_s = faults.time("start_h", pin.start_h)
    faults.raise_any()
    if step is None or station is None:
        return Pin(load=pin.load, step=pin.step)
    duration_s = book.plant.work.route_step(step).durations_s.get(station)
    if situation.progress.started.placed[step]:
        faults.add("step", f"{book.plant.work.describe(step)} has started, and cannot move")
    elif duration_s is None:
        faults.add("station", f'station "{pin.station}" cannot do {book.plant.work.describe(step)}; choose another')
    elif start_s < situation.now_s:
        faults.add("start_h", f"{pin.start_h:g} h has passed; give at least {hours(situation.now_s):g}")
    elif any(
        o.station == station and o.start_s < start_s + duration_s and o.end_s > start_s for o in situation.outages
    ):
        faults.add("station", f'station "{pin.station}" is down at that time; choose another')
    faults.raise_any()
    return pin


def describe_pin(pin: Pin) -> str:
    what = f"pinned to {pin.station} at {pin.start_h:g} h" if pin.station else "set free"
    return f"step {pin.step} of {pin.load} was {what}"


def _stop(copy: Imagined, outage: Outage) -> Event:
    facts, faults = copy.snapshot.facts, Faults()
    faults.lookup("station", "station", outage.station, copy.situation.plant.station_index)
    start_us = max(facts.now_us, facts.start_us + faults.time("start_h", outage.start_h) * SECOND_US)
    event = Event(time_us=start_us, station={"station": outage.station, "down": True})
    if outage.HasField("end_h"):
        faults.time("end_h", outage.end_h, hours(facts.seconds(start_us) + 1))
        faults.raise_any()
        event.station.expected_end_us = facts.start_us + seconds(outage.end_h) * SECOND_US
    faults.raise_any()
    return event


def _check_capacity(situation: Situation, change: CapacityChange) -> str:
    """Returns the change in words."""
    plant, faults, words = situation.book.whole, Faults(), []
    if change.extra_vehicles:
        if not (plant.vehicles and plant.vehicles[0].count):
            faults.add("extra_vehicles", "the plant has as many vehicles as it needs; give its vehicles a count")
        elif plant.vehicles[0].count + change.extra_vehicles < 1:
            faults.add("extra_vehicles", f"the plant has {plant.vehicles[0].count} vehicles; leave it at least one")
        words.append(f"the fleet changes by {change.extra_vehicles:+d}")
    calendars = {calendar.id: calendar for calendar in plant.calendars if calendar.shifts}
    for number, extra in enumerate(change.extra_shifts):
        if not calendars:
            faults.add(f"extra_shifts[{number}]", "the plant works around the clock already")
        elif extra.calendar:
            faults.lookup(f"extra_shifts[{number}].calendar", "calendar", extra.calendar, calendars)
        words.append(f"overtime is worked from {extra.shift.start} to {extra.shift.end}")
    faults.raise_any()
    return "; ".join(words)
