"""What the twin tells a planner about a plan: its chart, each day's load, each order, and the work that is left."""

import pytest

from floorwright import InvalidInput
from floorwright.model.plant import build_plant
from floorwright.twin.state.open_work import open_work
from floorwright.v1 import scenarios_pb2 as pb
from floorwright.v1.events_pb2 import Event
from floorwright.v1.production_pb2 import Order
from floorwright.v1.scheduling_pb2 import RESOURCE_KIND_DOWN_TIME, RESOURCE_KIND_STATION
from tests.scheduling.judging import posed
from tests.twin.rig import instant, workshop

FRIDAY = """
start_time: "2027-03-26T14:00:00+01:00"
time_zone: Europe/Berlin
calendars: [{id: day, shifts: [{days: [mon-fri], start: "08:00", end: "16:00"}]}]
stations: [{id: lathe, calendar: day, capabilities: [turn], maintenance: [{start_h: 90, end_h: 92}]}]
tools: [{id: jig, count: 2}]
crews: [{id: turners, count: 3}]
products:
  - id: pin
    tools: [{tool: jig}]
    route: [{id: turn, duration_h: 1.5, setup_h: 1, crew: turners, crew_size: 2}]
orders: [{id: A, product: pin, due_h: 30}]
"""
"""The clocks go forward in this weekend, so Monday's shift begins at hour 65."""


def hours(stretches):
    return [(start / 3600, end / 3600) for start, end in zip(stretches.start_s, stretches.end_s, strict=True)]


def test_a_step_over_a_weekend_has_its_set_up_its_pause_its_tool_and_its_people(rig_of):
    chart = rig_of(posed(FRIDAY).plant).api.outlooks.chart()
    assert (hours(chart.setups), hours(chart.steps), hours(chart.pauses)) == ([(0, 1)], [(1, 65.5)], [(2, 65)])
    assert hours(chart.closed[0].stretches)[:2] == [(2, 65), (73, 89)]
    assert (hours(chart.maintenance), list(chart.due_s)) == ([(90, 92)], [30 * 3600])
    used = [(each.id, each.count, hours(each.uses), list(each.uses.units)) for each in chart.resources]
    assert used == [("jig", 2, [(1, 65.5)], [1]), ("turners", 3, [(1, 65.5)], [2])]


def test_the_load_of_a_day_is_working_time_by_the_plants_own_clocks(rig_of):
    answer = rig_of(posed(FRIDAY).plant).api.outlooks.daily_loads(5)
    assert answer.days == ["2027-03-26", "2027-03-27", "2027-03-28", "2027-03-29", "2027-03-30"]
    lathe, jig, turners = answer.loads
    assert (lathe.capacity_h, lathe.load_h, lathe.setup_h) == ([2, 0, 0, 8, 6], [2, 0, 0, 0.5, 0], [1, 0, 0, 0, 0])
    assert (jig.capacity_h, jig.load_h) == ([20, 48, 46, 48, 48], [9, 24, 23, 8.5, 0])
    assert (turners.capacity_h, turners.load_h) == ([6, 0, 0, 24, 24], [2, 0, 0, 1, 0])


def test_a_batch_loads_its_station_once_and_a_component_is_linked_to_its_assembly(rig_of):
    plant = posed("""
stations: [{id: oven, batch_capacity: 2, capabilities: [bake]}, {id: bench, capabilities: [join]}]
products:
  - {id: part, route: [{id: bake, duration_h: 3}]}
  - {id: unit, components: [{product: part, quantity: 2}], route: [{id: join, duration_h: 1}]}
orders: [{id: A, product: unit}]
""").plant
    outlooks = rig_of(plant).api.outlooks
    chart = outlooks.chart()
    loads = [chart.loads[number] for number in chart.steps.load]
    links = {(loads[one], loads[other]) for one, other in zip(chart.link_source, chart.link_target, strict=True)}
    assert links == {("A.part-1", "A"), ("A.part-2", "A")}
    assert [load.load_h[0] for load in outlooks.daily_loads().loads] == [3, 1]


def test_each_order_has_its_status_and_finish_and_a_late_one_says_what_it_waited_for(rig_of):
    rig = rig_of(workshop(1, due_h=5))
    rig.api.put_order(Order(id="B", product="door", quantity=3, due_h=5))
    rig.api.put_order(Order(id="C", product="door"))
    rig.api.cancel_order("C")
    assert [each.status for each in rig.api.outlooks.orders(["B"]).orders] == [pb.ORDER_STATUS_UNPLANNED]
    rig.settle()
    rig.say("saw-1", "started", 0, "A", "cut")
    rig.say("saw-1", "finished", 2, "A", "cut")
    first, second, third = rig.api.outlooks.orders(reasons=True).orders
    assert (first.status, first.done, third.status) == (pb.ORDER_STATUS_RUNNING, 0.5, pb.ORDER_STATUS_CANCELLED)
    assert second.finish_h == 5 + second.late.late_h == max(s.end_h for s in rig.api.revision().plan.schedule.steps) + 1
    assert second.late.waits[0].kind == RESOURCE_KIND_STATION
    rig.say("booth", "started", 2, "A", "paint")
    rig.say("booth", "finished", 3.5, "A", "paint")
    rig.say("booth", "down", 3.6)
    first, second, _ = rig.api.outlooks.orders(reasons=True).orders
    assert (first.status, first.finish_h) == (pb.ORDER_STATUS_FINISHED, 4.5)
    assert (second.status, second.HasField("finish_h")) == (pb.ORDER_STATUS_BLOCKED, False)
    assert rig.api.outlooks.chart().blocked == 3
    with pytest.raises(InvalidInput, match='order "Z" is unknown'):
        rig.api.outlooks.orders(["Z"])


def test_a_revision_names_the_orders_that_it_makes_late_or_saves(rig_of):
    rig = rig_of(workshop(1, due_h=5))
    rig.api.report(
        [Event(station={"station": "booth", "down": True, "expected_end_us": rig.wall_us + 9 * 3600 * 10**6})]
    )
    rig.settle()
    assert rig.api.revision().plan.changes.now_late == ["A"]
    rig.say("booth", "up", 0.1)
    assert rig.api.revision().plan.changes.now_on_time == ["A"]


def test_a_breakdown_under_a_running_step_is_a_pause_and_no_load_and_is_named_as_the_cause(rig_of):
    rig = rig_of(workshop(1, due_h=5))
    rig.say("saw-1", "started", 0, "A", "cut")
    rig.say("saw-1", "down", 1, expected_end=instant(11))
    outlooks = rig.api.outlooks
    assert (hours(outlooks.chart().steps)[0], hours(outlooks.chart().pauses)) == ((0, 12), [(1, 11)])
    saw = outlooks.daily_loads().loads[0]
    assert (saw.load_h[0], saw.capacity_h[0]) == (2, 14)
    (wait,) = outlooks.orders(reasons=True).orders[0].late.waits
    assert (wait.kind, wait.id, wait.duration_h) == (RESOURCE_KIND_DOWN_TIME, "saw-1", 10)


def test_the_open_work_begins_now_and_has_what_is_done_and_running(rig_of):
    rig = rig_of(workshop(2, due_h=10))
    rig.say("saw-1", "started", 0, "A-1", "cut")
    rig.say("saw-2", "started", 1, "A-2", "cut")
    rig.say("saw-1", "finished", 2, "A-1", "cut")
    plant = open_work(rig.twin.snapshot.situation)
    assert plant.start_time.seconds - rig.twin.book.whole.start_time.seconds == 7200
    assert plant.orders[0].due_h == 8
    assert [(each.load, each.start_h, each.end_h) for each in plant.orders[0].progress] == [
        ("A-1", -2, 0),
        ("A-2", -1, 1),
    ]
    assert len(build_plant(plant).work.reports) == 2
