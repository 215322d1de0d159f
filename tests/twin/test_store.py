import hashlib
import json
from functools import partial

import pytest

from floorwright import InvalidInput
from floorwright.files import write_plant
from floorwright.twin.config import load_config
from floorwright.twin.state.history import Forgotten
from floorwright.v1.production_pb2 import Order
from tests.store.contents import everything_in, naming
from tests.twin.rig import ClosedLoop, workshop


@pytest.fixture
def rig_of(rig_of, store_place):
    """Every test here runs on SQLite and on PostgreSQL."""
    return partial(rig_of, where=store_place)


def test_a_changed_plant_file_gives_a_revision_that_keeps_the_work_done(rig):
    rig.say("saw-1", "finished", 2, "A-1", "cut")
    rig.plant.stations[0].count = 1
    rig.restart()
    assert rig.plan["reason"] == "station saw was changed"
    assert {step["station"] for step in rig.plan["steps"]} == {"saw-1", "booth"}
    assert rig.step("A-1", "cut") is None


def chatter(rig, hours):
    for hour in hours:
        rig.hear(rig.message(rig.topics.clock, hour), *(rig.read("A-1", f"gate-{n}", hour) for n in range(100)))


def test_retention_bounds_the_store_and_loses_no_state(rig_of):
    rig = rig_of(retention={"events": 1000, "plans": 3, "unreadable": 2})
    rig.say("saw-1", "finished", 0.1, "A-1", "cut")
    chatter(rig, range(1, 40))
    rig.hear(*(rig.report("saw-1", "?", 0) for _ in range(5)))
    history, before = rig.twin.journal.history, rig.twin.facts.snapshot()
    assert 1000 <= rig.twin.journal.stored - history.dropped() <= 1400
    assert (len(history.plan_headings(100)), len(history.unreadable(100)), rig.api.state().unreadable) == (3, 2, 5)
    rig.restart()
    assert rig.twin.facts.snapshot() == before == history.facts_at()[0].snapshot()
    assert rig.actuals("A-1")[0].end_h == 0.1
    assert rig.api.state(35).now_h == 35
    with pytest.raises(Forgotten):
        rig.api.state(2)


def test_retention_waits_for_a_consumer_that_lags_but_not_for_ever(rig_of):
    rig = rig_of(retention={"events": 1000})
    rig.api.acknowledge("erp", 1)
    chatter(rig, range(18))
    assert rig.twin.journal.history.dropped() == 0
    chatter(rig, range(18, 30))
    with pytest.raises(Forgotten):
        rig.twin.journal.history.events(1, 100)
    assert rig.twin.journal.stored - rig.twin.journal.history.dropped() <= 1600
    rig.restart()
    assert rig.twin.journal.positions["erp"] == 1  # so that, if it comes back, it is told what it has missed


def test_an_order_that_is_long_over_leaves_the_state_and_is_not_made_again(rig_of):
    rig = rig_of(retention={"orders_h": 24})
    ClosedLoop(rig).run()
    rig.tick(40)
    assert (list(rig.api.state().loads), rig.twin.facts.steps, rig.plan["steps"]) == ([], {}, [])
    with pytest.raises(InvalidInput, match="archived"):
        rig.api.put_order(rig.plant.orders[0])
    rig.api.put_order(Order(id="B", product="door"))
    rig.restart()
    assert [step["order"] for step in rig.plan["steps"]] == ["B", "B"]


def test_an_archived_id_leaves_memory_and_is_refused_until_its_own_retention_is_over(rig_of):
    rig = rig_of(workshop(1), retention={"orders_h": 24})
    for name, time_h in (("B", 30), ("C", 300)):
        rig.api.put_order(Order(id=name, product="door"))
        rig.api.cancel_order(name)
        rig.tick(time_h)
        rig.restart()
        assert not rig.twin.facts.orders
        with pytest.raises(InvalidInput, match="archived"):
            rig.api.put_order(Order(id=name, product="door"))
    assert rig.api.put_order(Order(id="B", product="door", after=["C"]))[1]
    rig.plant.orders.add(id="C", product="door")
    rig.restart()
    assert set(rig.twin.book.orders) == {"A", "B"}


def test_a_past_state_counts_in_what_was_learned_of_it_later(rig):
    rig.say("saw-2", "down", 1)
    rig.say("saw-2", "up", 3)
    rig.say("saw-1", "started", 0.5, "A-1", "cut")
    assert [(station.load, station.down) for station in rig.api.state(2).stations[:2]] == [("A-1", False), ("", True)]
    assert [(station.load, station.down) for station in rig.api.state(0.4).stations[:2]] == [("", False), ("", False)]
    with pytest.raises(InvalidInput, match="yet to come"):
        rig.api.state(4)


@pytest.mark.system
def test_replay_rebuilds_the_state_while_the_twin_runs(rig, cli, tmp_path):
    ClosedLoop(rig).run()
    write_plant(rig.plant, tmp_path / "plant.yaml")
    flags, variables = naming(rig.where)
    replayed = json.loads(cli("replay", "plant.yaml", *flags, "--json", env=variables).stdout)
    assert replayed["digest"] == hashlib.sha256(rig.twin.facts.snapshot()).hexdigest()
    assert (
        "0 of 4 loads finished, 2 steps running" in cli("replay", "plant.yaml", *flags, "--at", 1, env=variables).stdout
    )


def test_plants_that_share_a_store_are_kept_apart(rig_of):
    mill = workshop(2)
    mill.id = "mill"
    quiet, busy = rig_of(mill), rig_of(retention={"events": 1000, "plans": 2, "unreadable": 1, "audit": 1})
    quiet.say("saw-2", "down", 1)
    quiet.say("saw-1", "?", 1)
    quiet.api.acknowledge("erp", 1)
    before = everything_in(quiet.store, "mill")
    busy.say("saw-1", "?", 0)
    busy.say("saw-1", "??", 0)
    chatter(busy, range(1, 16))
    assert busy.twin.journal.history.dropped()
    assert everything_in(quiet.store, "mill") == before
    for rig, loads, down in ((quiet, 2, True), (busy, 4, False)):
        rig.restart()
        assert (len(rig.api.state().loads), rig.api.state().stations[1].down) == (loads, down)


def test_an_alert_goes_out_again_after_a_restart_only_if_the_broker_never_had_it(rig):
    def alerts():
        return [json.loads(message.payload)["kind"] for message in rig.sent if message.topic == rig.topics.alerts]

    rig.runner.outbox._send = lambda message: None
    rig.say("booth", "down", 0)
    rig.runner.outbox.record_position()
    rig.restart()
    assert alerts() == ["blocked"]
    rig.runner.outbox.record_position()
    rig.restart()
    assert alerts() == ["blocked"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("replanning:\n  tolerance: 1\n  frozen: 2\n  serch_s: 1", "search_s"),
        ("replanning:\n  min_gain: 5", "line 2.*min_gain.*out of range"),
        ("sources:\n  - {decoder: vda5050, topics: [a/#/b]}", "not a topic filter"),
    ],
)
def test_a_faulty_configuration_is_refused_with_its_place(tmp_path, text, fault):
    (tmp_path / "twin.yaml").write_text(text)
    with pytest.raises(InvalidInput, match=fault):
        load_config(tmp_path / "twin.yaml")


def test_an_event_is_retracted_though_retention_has_dropped_the_one_before_it(rig_of):
    rig = rig_of(retention={"events": 1000})
    rig.say("saw-1", "finished", 0.1, "A-1", "cut")
    chatter(rig, range(1, 16))
    rig.say("saw-1", "finished", 16, "A-1", "cut")
    ((sequence, _),) = rig.twin.journal.history.newest(["step"], "A-1")
    rig.api.retract(sequence)
    rig.restart()
    assert rig.actuals("A-1")[0].end_h == 0.1
