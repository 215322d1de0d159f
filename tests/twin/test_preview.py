from contextlib import closing

import pytest

from floorwright import InvalidInput
from floorwright.v1.events_pb2 import Pin
from floorwright.v1.forecast_pb2 import Scenario
from tests.twin.rig import Rig, workshop


@pytest.fixture
def rig(tmp_path):
    with closing(Rig(workshop(), tmp_path, forecast={"runs": 2})) as rig:
        yield rig


def test_a_step_put_where_it_is_breaks_and_costs_nothing(rig):
    step = rig.step("A-3", "cut")
    preview = rig.api.evaluate_pin(Pin(load="A-3", step="cut", station=step["station"], start_h=step["start"]), True)
    assert preview.clash_count == 0
    assert preview.HasField("changes")
    assert preview.terms_after["makespan_h"] == preview.terms_before["makespan_h"]


def test_the_steps_that_a_pin_clashes_with_are_named_without_a_repair(rig):
    other = rig.step("A-3", "cut")
    preview = rig.api.evaluate_pin(Pin(load="A-1", step="cut", station=other["station"], start_h=1.5), False)
    assert {("route", "A-1", "paint"), ("overlap", "A-3", "cut")} <= {(c.rule, c.load, c.step) for c in preview.clashes}
    assert not preview.HasField("changes")


def test_a_pin_costs_what_its_what_if_does_and_nothing_is_changed(rig):
    pin, before = Pin(load="A-1", step="cut", station="saw-2", start_h=7), rig.api.state()
    preview = rig.api.evaluate_pin(pin, True)
    tried = rig.api.what_if(Scenario(pins=[pin]), 0)
    assert preview.terms_after["makespan_h"] == tried.plan.terms["makespan_h"] == 11
    assert preview.changes.shifted == tried.difference.shifted
    assert rig.api.state() == before


def test_what_the_floors_drift_has_broken_is_not_laid_on_the_pin(rig):
    rig.tick(0.1)
    assert rig.api.evaluate_pin(Pin(load="A-4", step="paint", station="booth", start_h=20), False).clash_count == 0


@pytest.mark.parametrize(("station", "words"), [("", "name the station"), ("booth", "cannot do")])
def test_a_pin_that_is_no_pin_is_refused(rig, station, words):
    with pytest.raises(InvalidInput, match=words):
        rig.api.evaluate_pin(Pin(load="A-1", step="cut", station=station), False)
