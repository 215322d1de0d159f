"""Tomorrow's export goes into a running twin, and no fact changes with it."""

import pytest

from floorwright import InvalidInput, load_plant
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order
from floorwright.v1.twin_pb2 import PutPlantRequest
from tests.twin.rig import START_US, workshop
from tests.twin.test_edits import by_call, by_restart, done, morning, to_do  # noqa: F401

DAY_US = 86_400 * 10**6
HEAD = "order,part,quantity,step,station,hours per piece,status,done,actual start,actual end,due\n"
MONDAY = """\
J1,frame,4,10,saw,1,In progress,1,2027-02-28 23:00,,2027-03-04 12:00
J1,frame,4,20,bay,10,Open,,,,2027-03-04 12:00
J1,frame,4,30,booth,1,Open,,,,2027-03-04 12:00
J2,frame,4,10,saw,1,Open,,,,2027-03-05 12:00
J2,frame,4,20,bay,10,Open,,,,2027-03-05 12:00
J2,frame,4,30,booth,1,Open,,,,2027-03-05 12:00
J3,gate,1,10,booth,3,In progress,,2027-02-28 22:00,,2027-03-02 12:00
"""
FINISHED = """\
J1,frame,4,10,saw,1,Done,4,2027-02-28 23:00,2027-03-01 03:00,2027-03-04 12:00
J2,frame,4,10,saw,1,Done,4,2027-03-01 03:00,2027-03-01 07:00,2027-03-05 12:00
"""
OPEN = """\
J1,frame,4,20,bay,10,In progress,2,2027-03-01 03:00,,2027-03-04 12:00
J1,frame,4,30,booth,1,Open,,,,2027-03-04 12:00
J2,frame,4,20,bay,10,Open,,,,2027-03-05 12:00
J2,frame,4,30,booth,1,Open,,,,2027-03-05 12:00
J4,frame,2,10,saw,1,Open,,,,2027-03-06 12:00
J4,frame,2,20,bay,10,Open,,,,2027-03-06 12:00
"""


def export(folder, rows, day):
    (file := folder / "book.csv").write_text(HEAD + "".join(sorted(rows.splitlines(keepends=True))))
    return load_plant(file, start_time=f"2027-03-0{day} 00:00", lot_size="order")


@pytest.mark.parametrize("rows", [FINISHED + OPEN, OPEN], ids=["all steps", "open steps"])
@pytest.mark.parametrize("by_signal", [False, True])
def test_the_next_days_export_is_taken_in(rig_of, tmp_path, rows, by_signal):
    rig = rig_of(export(tmp_path, MONDAY, 1), replanning={"search_s": 0})
    rig.say("booth", "started", 0.5, "J3", "10")
    (moved := Order()).CopyFrom(rig.twin.book.orders["J2"].order)
    moved.due_h = 200
    rig.api.put_order(moved)
    rig.plant, rig.wall_us = export(tmp_path, rows, 2), START_US + DAY_US
    if by_signal:
        rig.runner.take_file(lambda: rig.plant)
        rig.runner.react()
    else:
        rig.restart()
    state, facts = rig.api.state(), done(rig)
    assert (state.start_time.ToMicroseconds(), state.now_h, state.plant_version) == (START_US, 24, 2)
    assert {each.order.id: (each.order.due_h, each.cancelled) for each in state.orders} == {
        "J1": (84, False),
        "J2": (200, False),
        "J3": (36, True),
        "J4": (132, False),
    }
    assert (facts["J1"][-1], facts["J3"][0][:3]) == (("20", "bay", 3, 2), ("10", "booth", 0.5))
    assert (rig.step("J1", "20")["end"], to_do(rig, "J1"), to_do(rig, "J2")) == (44, ["20", "30"], ["20", "30"])
    assert ("plant-file", "plant") not in rig.alerts
    if FINISHED in rows:
        assert (facts["J1"][0], facts["J2"]) == (("10", "saw", -1, 3), [("10", "saw", 3, 3)])
    sequence = rig.twin.snapshot.sequence
    rig.restart()
    assert (done(rig), rig.twin.snapshot.sequence) == (facts, sequence)


@pytest.mark.parametrize("change", [by_call, by_restart])
def test_the_hours_of_a_description_count_from_its_own_start(morning, change):  # noqa: F811
    def edit(plant):
        plant.start_time.FromMicroseconds(START_US + DAY_US)
        plant.orders[0].due_h = 10
        plant.stations[1].maintenance.add(start_h=1, end_h=2)

    before = done(morning)
    change(morning, edit)
    book = morning.twin.book
    assert (book.orders["A"].order.due_h, book.description.stations[1].maintenance[0].start_h) == (34, 25)
    assert (done(morning), morning.api.state().now_h) == (before, 3)  # by the machine's clock it is not tomorrow yet


def test_a_start_that_is_a_year_out_is_refused(rig):
    (plant := Plant()).CopyFrom(workshop())
    plant.start_time.FromMicroseconds(START_US + 365 * DAY_US)
    with pytest.raises(InvalidInput, match=r"start_time.*far ahead"):
        rig.api.put_plant(PutPlantRequest(plant=plant))
