import json

import jsonschema
import pytest

from floorwright.emulator.noise import Breakdown, Noise
from floorwright.files import write_plant
from floorwright.model.units import HOUR
from tests.twin.rig import ClosedLoop, Rig, workshop


@pytest.fixture
def play(tmp_path_factory):
    """Runs a floor that keeps to its first plan."""

    def run(noise=None, breakdowns=(), until_h=1000):
        plant = workshop(10)
        plant.vehicles.add(id="agv", count=2)
        loop = ClosedLoop(Rig(plant, tmp_path_factory.mktemp("twin")), noise, breakdowns, deaf=True)
        loop.run(until_h=until_h)
        loop.rig.close()
        return loop

    return run


def test_a_seed_repeats_a_noisy_run_exactly_and_another_does_not(play):
    noisy = {"variation": 0.3, "failure_h": 10, "lost": 0.1, "repeated": 0.1, "delayed": 0.1}
    assert play(Noise(1, **noisy)).heard == play(Noise(1, **noisy)).heard != play(Noise(2, **noisy)).heard


def test_a_poor_network_changes_what_is_heard_but_not_what_happens(play):
    clean, poor = play(), play(Noise(1, lost=0.2, repeated=0.2, delayed=0.2))
    assert poor.floor.runs == clean.floor.runs
    assert set(poor.heard) < set(clean.heard)
    assert len(set(poor.heard)) < len(poor.heard)


@pytest.mark.parametrize(("announced", "times_h"), [(True, (0, 5)), (False, (4, 6))])
def test_a_breakdown_pauses_the_running_step_if_announced_and_otherwise_restarts_it(play, announced, times_h):
    run = play(None, [Breakdown(HOUR, "saw-1", 4 * HOUR, announced)]).floor.runs["A-1", "cut"]
    assert (run.station, run.start_s / HOUR, run.end_s / HOUR) == ("saw-1", *times_h)


def test_a_floor_whose_station_stays_down_knows_that_it_is_stuck(play):
    floor = play(None, [Breakdown(HOUR, "booth")], until_h=30).floor
    assert floor.stuck
    assert not floor.finished


def test_vehicles_pass_the_official_schemas(play, shared):
    messages = [message for message in play().heard if "/uagv/v2/" in message.topic]
    assert {message.topic.rpartition("/")[2] for message in messages} == {"state", "connection"}
    for message in messages[:8]:
        schema = shared / "standards" / "vda5050" / "2.0.0" / f"{message.topic.rpartition('/')[2]}.schema"
        jsonschema.validate(json.loads(message.payload), json.loads(schema.read_text(encoding="utf-8")))


def test_faulty_flags_are_refused_together(cli, tmp_path):
    write_plant(workshop(), tmp_path / "plant.yaml")
    errors = cli("emulate", "plant.yaml", "--breakdown", "sow-1@2", "--breakdown", "x", "--lost", 2, status=2).stderr
    assert all(text in errors for text in ('did you mean "saw-1"', "is not a breakdown", "--lost"))
