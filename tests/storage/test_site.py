import pytest

from floorwright import InvalidInput
from floorwright.model.plant import build_plant
from floorwright.storage.yard_problem import moving_site
from floorwright.v1 import yard_pb2
from tests.storage.yards import empty_yard


def site_of(message):
    plant = build_plant(message)
    return moving_site(plant, plant.storage)


def station_slots(site):
    return [(site.yard[at], site.row[at] + 1, site.column[at] + 1) for at in site.station_place]


def test_thirteen_workstations_stand_in_one_row_of_the_third_yard(pbu_yard):
    assert station_slots(site_of(pbu_yard)) == [(2, 6, column) for column in range(1, 14)]


@pytest.mark.parametrize("count", [1, 30, 74, 115])
def test_placed_workstations_cut_nothing_off(pbu_yard, count):
    pbu_yard.stations[0].count = count
    site = site_of(pbu_yard)
    assert site.stores.sum() == 366 - count
    assert site.reachable.all()


def test_workstations_leave_the_last_gate_free():
    plant = empty_yard(3, 4).plant
    plant.stations.add(id="W", count=4)
    assert site_of(plant).reachable.all()


def test_stated_slots_and_positions_come_before_the_rule():
    plant = empty_yard(3, 4).plant
    plant.stations.add(id="W", count=3)
    plant.stations.add(id="inside", x_m=14, y_m=10)
    plant.stations.add(id="outside", x_m=-20, y_m=0)
    plant.storage.yards[0].workstations.add(row=2, column=1)
    plant.storage.yards[0].workstations.add(row=1, column=1, station="W-2")
    assert station_slots(site_of(plant))[:4] == [(0, 2, 1), (0, 1, 1), (0, 1, 3), (0, 3, 4)]
    assert build_plant(plant).max_work_in_progress == 12 - 4


def test_the_road_goes_around_a_yard_at_the_speeds_of_a_laden_vehicle():
    plant = empty_yard(3, 5).plant
    plant.storage.yards[0].open_sides.extend([yard_pb2.SIDE_SOUTH, yard_pb2.SIDE_NORTH])
    plant.vehicles.add(
        id="agv",
        speed_m_per_s=2,
        sideways_speed_m_per_s=1,
        loaded_speed_m_per_s=1,
        acceleration_m_per_s2=0.5,
        handling_s=3,
    )
    site = site_of(plant)
    assert (site.forward_s, site.sideways_s, site.handling_s) == (4, 8, 5)
    south, north = site.gate_of[[site.slot((0, 0, 1)), site.slot((0, 2, 1))]]
    assert site.road_s[south, north] == 4 * site.forward_s + 6 * site.sideways_s


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda s: s.yards[0].blocked.add(row=4, column=1), r"blocked\[0\]: row 4, column 1 is not in yard"),
        (lambda s: s.yards[0].gates.add(row=2, column=2), r"gates\[0\]: the slot is not on the edge"),
        (lambda s: s.yards.add(id="b", rows=1, columns=1, y_m=4), r"yards\[1\]: it overlaps"),
        (lambda s: s.yards.add(id="b", rows=1, columns=1, y_m=13), "leave a road one slot wide"),
        (lambda s: [s.stock.add(id=name, row=1, column=1) for name in "ab"], 'is taken by load "a"'),
        (lambda s: s.MergeFrom(yard_pb2.Storage(dock_x_m=5, dock_y_m=5)), "the dock is within half a slot"),
        (lambda s: s.yards[0].workstations.add(row=1, column=1, station="W"), 'station "W" is unknown'),
    ],
)
def test_a_yard_that_cannot_be_built_is_refused(spoil, fault):
    plant = empty_yard(3, 3).plant
    spoil(plant.storage)
    with pytest.raises(InvalidInput, match=fault):
        build_plant(plant)
