import pytest

from floorwright.sdk.storage import Move
from floorwright.storage.planner import PLANNER
from floorwright.v1 import moves_pb2
from tests.storage.yards import empty_yard

# Places of the yard, with the road to the south:   6 7 8
# The station is in 0, and stock stands in 2.       3 4 5
#                                                   0 1 2    dock 9
UNIT, STOCK, DOCK = 0, 1, 9


@pytest.fixture
def message():
    """One unit is cast for an hour, settles for two, and is trimmed for one."""
    message = empty_yard(3, 3)
    plant = message.plant
    plant.storage.handover_s = 100
    plant.storage.stock.add(id="stock", row=1, column=3)
    plant.storage.yards[0].workstations.add(row=1, column=1)
    plant.stations.add(id="bench", capabilities=["cast", "trim"])
    route = plant.products.add(id="unit").route
    route.add(id="cast", duration_h=1, settle_h=2)
    route.add(id="trim", duration_h=1)
    plant.orders.add(id="unit", product="unit")
    message.schedule.steps.add(load="unit", step="cast", station="bench", start_h=0, end_h=1)
    message.schedule.steps.add(load="unit", step="trim", station="bench", start_h=3, end_h=4)
    return message


def move(start_s, *path, load=UNIT, length_s=60, vehicle=0):
    return Move(load, path, start_s, start_s + length_s, vehicle)


GOOD = {"in": move(0, DOCK, 0), "store": move(3600, 0, 1), "fetch": move(10800, 1, 0), "ship": move(14400, 0, DOCK)}


def check(message, **changes):
    return PLANNER.check(PLANNER.read_problem(message), [each for each in (GOOD | changes).values() if each])


def test_a_good_plan_is_scored(message):
    verdict = check(message)
    assert not verdict.violations
    expected = {"moves": 4, "reshuffles": 0, "late_loads": 0, "peak_occupancy": 2, "slots_needed": 2, "vehicles": 1}
    assert expected.items() <= verdict.terms.items()
    assert verdict.objective == pytest.approx(240 / 3600)


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("occupied", {"store": move(3600, 0, 1, 2, 5), "fetch": move(10800, 5, 4, 3, 0)}),
        ("two-loads", {"store": move(3600, 0, 2), "fetch": move(10800, 2, 0)}),
        ("two-loads", {"crowd": move(5000, 2, 1, load=STOCK)}),
        ("occupied", {"crossing": move(3590, 2, 1, 4, load=STOCK)}),
        ("settling", {"fetch": move(10799, 1, 0)}),
        ("settling", {"shift": move(7200, 1, 4), "fetch": move(10800, 4, 1, 0)}),
        ("early", {"store": move(3599, 0, 1)}),
        ("path", {"store": move(3600, 0, 4), "fetch": move(10800, 4, 1, 0)}),
        ("path", {"through": move(7200, 2, 0, 3, load=STOCK)}),
        ("origin", {"fetch": move(10800, 3, 0)}),
        ("speed", {"store": move(3600, 0, 1, length_s=3)}),
        ("destination", {"fetch": move(10800, 1, DOCK)}),
        ("destination", {"theft": move(0, 2, DOCK, load=STOCK)}),
        ("unserved", {"ship": None}),
        ("vehicles", {"in": move(0, DOCK, 0, vehicle=1), "other": move(61, 2, 5, load=STOCK, vehicle=1)}),
    ],
)
def test_a_plan_that_breaks_a_rule_is_rejected(message, rule, changes):
    assert check(message, **changes).violations[0].rule == rule


def test_a_settling_load_may_be_reshuffled_where_the_plant_allows_it(message):
    message.plant.storage.reshuffle_while_settling = True
    verdict = check(message, shift=move(7200, 1, 4), fetch=move(10800, 4, 1, 0))
    assert (verdict.violations, verdict.terms["reshuffles"], verdict.terms["moves_per_retrieval"]) == ((), 1, 2)


def test_more_moves_at_once_than_vehicles_are_rejected(message):
    other = move(30, 2, 5, load=STOCK)
    assert check(message, other=other).terms["vehicles"] == 2
    message.plant.vehicles.add(id="agv", count=1)
    assert check(message, other=other).violations[0].rule == "vehicles"


def test_a_vehicle_that_cannot_pass_under_loads_needs_a_way_in(message):
    changes = {"store": move(3600, 0, 1, 4, 5), "wall": move(4000, 2, 1, load=STOCK), "fetch": move(10800, 5, 4, 3, 0)}
    message.plant.storage.yards[0].gates.add(row=1, column=1)
    message.plant.storage.yards[0].gates.add(row=1, column=2)
    assert not check(message, **changes).violations
    message.plant.storage.pass_under_loads = False
    assert check(message, **changes).violations[0].rule == "access"


def test_a_late_load_is_reported_and_holds_its_station_for_as_much_longer(message):
    late = move(11000, 1, 0)
    assert check(message, fetch=late).violations[0].rule == "early"
    moves = list((GOOD | {"fetch": late, "ship": move(14560, 0, DOCK)}).values())
    problem = PLANNER.read_problem(message)
    assert PLANNER.check(problem, moves).terms["lateness_h"] == pytest.approx(160 / 3600)
    (report,) = PLANNER.write_result(problem, moves).late_loads
    assert report == moves_pb2.LateLoad(load="unit", step="trim", station="bench", due_s=10900, late_s=160)


def test_the_result_says_where_each_load_is_and_survives_its_own_evaluation(client, message):
    result = PLANNER.write_result(PLANNER.read_problem(message), list(GOOD.values()))
    stays = [(stay.load, stay.place.column, stay.start_s, stay.end_s) for stay in result.stays]
    assert stays == [("unit", 1, 60, 3600), ("unit", 2, 3660, 10800), ("unit", 1, 10860, 14400), ("stock", 3, 0, 0)]
    assert client.storage.evaluate(message, result.storage_plan).summary.terms["moves"] == 4


def test_lateness_that_no_plan_avoids_is_told_apart(client, message):
    assert client.storage.solve(message).summary.terms["late_loads"] == 0
    message.plant.storage.handover_s = 0
    terms = client.storage.solve(message).summary.terms
    assert terms["late_loads"] == terms["unavoidably_late_loads"] == 2
