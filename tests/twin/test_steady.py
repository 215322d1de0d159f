"""The plan holds still."""

import random
from pathlib import Path

import pytest

from floorwright import load_plant
from floorwright.model.progress import Outage, Progress
from floorwright.simulation import simulate
from floorwright.twin.decide.along_plan import AlongPlan, Freedom
from floorwright.twin.decide.plain_repair import is_plain, repair_plainly
from floorwright.twin.decide.repair import judge
from tests.benchmarks.twin_steady import counted, run
from tests.twin.rig import hour, workshop
from tests.twin.test_moves import with_a_yard


def test_a_step_that_ends_early_moves_nothing_but_times(rig_of):
    rig = rig_of(workshop(12), replanning={"search_s": 0})
    lists = lambda: {(step["order"], step["step"]): step["station"] for step in rig.plan["steps"]}  # noqa: E731
    before, first = lists(), rig.plan["steps"][:2]
    rig.hear(*(rig.report(step["station"], "started", 0, step["order"], "cut") for step in first))
    rig.hear(*(rig.report(step["station"], "finished", 1, step["order"], "cut") for step in first))
    assert (rig.plan["revision"], hour(rig.plan["steps"][0]["start"])) == (2, 1)
    assert lists().items() <= before.items()


def test_a_plan_that_is_written_from_its_arrays_reads_as_one_that_is_written_from_the_store(rig_of):
    rig = rig_of(workshop(6, lot_size=2), replanning={"search_s": 0})
    rig.say("saw-1", "started", 0, "A-1", "cut")
    for station in ("saw-2", "booth"):
        rig.say(station, "down", 0.1)
        before = dict(rig.retained)
        rig.restart()
        assert rig.retained == before
    assert rig.plan["blocked"]


def test_a_load_that_comes_while_its_station_overruns_waits_there_and_is_not_lost(rig_of):
    plant = with_a_yard(2)
    plant.products[0].route[0].settle_h = 0
    rig = rig_of(plant, replanning={"search_s": 0})
    rig.hear(rig.report("saw-1", "finished", 2, "A-1", "cut"), rig.report("saw-2", "finished", 2, "A-2", "cut"))
    rig.say("booth", "started", 2, "A-1", "paint")
    rig.hear(rig.read("A-2", "booth", 3), rig.message(rig.topics.clock, 3.5))
    assert "overruns" in rig.plan["reason"]
    assert list(rig.alerts) == [("overdue", "A-1")]
    assert all(move["from"] != "dock" for move in rig.document(rig.topics.moves)["moves"])


@pytest.mark.system
def test_bathroom_pods_with_noise_raise_no_false_alert_and_keep_their_stations(client):
    outcome = run(load_plant(Path(__file__).with_name("pods.yaml")), 1, counted(client), until_h=85)
    assert outcome["repairs"] > 10
    assert (outcome["alerts"].keys() - {"overdue", "late", "late-moves"}, outcome["over"]) == (set(), [])


@pytest.mark.parametrize("seed", range(6))
def test_the_plain_repair_passes_the_checker_and_is_as_good_as_the_simulations(rig_of, seed):
    draw, plant = random.Random(seed), workshop(30, release_h=seed % 2)
    plant.stations[0].count, plant.stations[1].count, plant.max_work_in_progress = 4, 2, draw.choice([0, 7])
    if seed > 2:
        plant.calendars.add(id="day").shifts.add(start="00:00", end="09:00")
        plant.stations[seed % 2].calendar = "day"
    rig = rig_of(plant, replanning={"search_s": 0})
    situation = rig.twin.snapshot.situation
    plan, built = rig.twin.in_force.schedule(situation.book), situation.plant
    progress = Progress(
        7200, plan.only(plan.start_s < 7200), (Outage(draw.randrange(6), 10_800, draw.choice([20_000, 10**7])),)
    )
    vars(situation)["progress"] = progress
    assert is_plain(built, progress, plan)
    quick, simulated = (
        judge(situation, mend(AlongPlan(built, progress, plan, Freedom.KEEP)))
        for mend in (lambda rule: repair_plainly(built, progress, rule), lambda rule: simulate(built, rule, progress))
    )
    assert quick.verdict.objective == simulated.verdict.objective
