from datetime import UTC, datetime

import pytest

from floorwright import InvalidInput
from floorwright.advice.hours import times_worked
from floorwright.advice.offers import OVERTIME, SHIFT, STATION, Offer
from floorwright.advice.purchases import equip
from floorwright.advice.question import read_question
from floorwright.model.plant import build_plant
from floorwright.v1 import advice_pb2 as pb
from floorwright.v1 import production_pb2
from tests.advice.shops import small_question
from tests.scheduling import plants


def week(*shifts, **calendar):
    plant = small_question(0).plant
    plant.start_time.FromDatetime(datetime(2027, 1, 4, tzinfo=UTC))  # a Monday
    plant.calendars[0].CopyFrom(production_pb2.Calendar(id="day", shifts=shifts, **calendar))
    return plant


def working_hours(plant, offers, basket):
    windows = build_plant(equip(plant, offers, basket).plant).stations[0].calendar.windows(7 * 86400)
    return [(a / 3600, b / 3600) for a, b in zip(windows.opens, windows.closes, strict=True) if 6 * 3600 <= a < 604800]


def test_overtime_follows_the_last_shift_of_each_working_day_and_keeps_holidays():
    early, late = (
        {"days": ["mon-wed"], "start": "06:00", "end": "14:00"},
        {"days": ["mon"], "start": "14:00", "end": "23:00"},
    )
    plant, offers = week(early, late, holidays=["2027-01-06"]), [Offer(SHIFT, ""), Offer(OVERTIME, "")]
    assert working_hours(plant, offers, (0, 2)) == [(6, 25), (30, 40)]
    assert working_hours(plant, offers, (1, 1)) == [(6, 47)]
    assert times_worked(plant, "day", None, 7 * 24) == 2


def test_a_shift_of_its_own_is_paid_each_time_that_it_is_worked():
    plant = week({"days": ["mon"], "start": "06:00", "end": "14:00"})
    saturday = production_pb2.Shift(days=["sat"], start="08:00", end="12:00")
    assert working_hours(plant, [Offer(SHIFT, "day", shift=saturday)], (1,)) == [(6, 14), (128, 132)]
    assert times_worked(plant, "day", saturday, 15 * 24) == 2


@pytest.mark.parametrize("seed", range(12))
def test_a_new_station_is_like_its_model_in_every_step_set_up_and_trip(seed):
    message = plants.real(seed)
    message = read_question(pb.AdviceProblem(plant=getattr(message, "plant", message))).given
    for entry in message.stations:
        equipped = equip(message, [Offer(STATION, entry.id)], (2,))
        plant = build_plant(equipped.plant)
        for new, model in ([plant.station_index[name] for name in pair] for pair in equipped.models.items()):
            assert all(step.durations_s.get(new) == step.durations_s.get(model) for step in plant.work.route_steps)
            others = [n for n, station in enumerate(plant.stations) if not station.id.startswith(entry.id)]
            if plant.travel:
                assert (plant.travel.loaded_s[new, others] == plant.travel.loaded_s[model, others]).all()


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        (
            {"offers": [{"id": "muold", "price": 1}]},
            'offers[0].id: the plant has no tool, station, crew or vehicle "muold"; did you mean "mould"?',
        ),
        ({"offers": [{"id": "bed", "price": 1}, {"id": "saw"}]}, "offers[1]: it has no price"),
        ({"offers": [{"id": "bed", "price": -1}]}, "offers[0].price: -1 is out of range"),
        ({"offers": [{"id": "bed", "most": 0}]}, "offers[0].most: 0 is out of range"),
        ({"offers": [{"id": "bed"}, {"id": "bed"}]}, "offers[1]: the same thing is offered twice"),
        ({"offers": [{"kind": SHIFT, "id": "night"}]}, 'offers[0].id: calendar in use "night" is unknown'),
        ({"offers": [{"kind": SHIFT, "shift": {"start": "6", "end": "14:00"}}]}, 'offers[0].shift.start: "6" is not'),
        ({"budget": 5}, "budget: there are no prices"),
        ({"throughput_per_day": 0}, "throughput_per_day: 0 is out of range"),
        ({"runs": 1}, "runs: 1 is out of range"),
    ],
)
def test_a_fault_in_the_question_is_named_with_its_place(fields, fault):
    with pytest.raises(InvalidInput) as raised:
        read_question(pb.AdviceProblem(plant=small_question(0).plant, **fields))
    assert fault in str(raised.value)
