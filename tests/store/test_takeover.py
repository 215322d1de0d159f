"""Real twins on a real broker and store, which are killed, frozen and cut off."""

import resource
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from floorwright import InvalidInput, TwinClient
from floorwright.files import write_plant
from floorwright.runtime.grpc.dialling import is_serving, open_channel
from floorwright.runtime.store import open_store
from floorwright.runtime.store.lease import Lease
from floorwright.twin.config import build_config
from floorwright.twin.edge.live import LiveTwin
from floorwright.v1.config_pb2 import Configuration
from floorwright.v1.production_pb2 import Order
from tests.store.pair import soon, took_turns
from tests.twin.outside import free_port
from tests.twin.rig import workshop

pytestmark = pytest.mark.system

STANDBY, NO_STORE = "it is on standby", "it cannot use its store"
LEASE_S = 3


def assert_nothing_lost(site):
    assert site.stored() == site.sent
    assert site.revisions == sorted(site.revisions)


def test_a_standby_is_silent_until_the_active_twin_is_killed(site_of, store_place):
    site = site_of(store_place, lease_s=LEASE_S)
    active, standby = site.start(), site.start(STANDBY)
    assert (standby.get("/livez"), is_serving(open_channel(standby.address))) == ("alive", False)
    assert (active.metric("twin_active"), standby.metric("twin_active")) == (1, 0)
    with TwinClient(standby.address) as client, pytest.raises(ConnectionError, match=f"process {active.process.pid} "):
        soon(client.plan)
    with TwinClient([standby.address, active.address]) as client:
        client.put_order(Order(id="B", product="door"))
        site.plan("order B was added")
        soon(lambda: (active.metric("replan_seconds_count"), active.metric("plan_revision")) == (1, 2))
        active.process.kill()
        site.say("saw-1", "down")
        assert "B" in {step["order"] for step in site.plan("saw-1 is down")["steps"]}
        assert client.plan().revision == site.revisions[-1]
    standby.becomes("ready")
    assert took_turns(active, standby)
    assert_nothing_lost(site)


def test_a_twin_that_is_stopped_publishes_what_is_due_and_hands_over_at_once(site_of, postgres):
    site = site_of(postgres.new_database(), lease_s=3600)
    active, standby = site.start(), site.start(STANDBY)
    with TwinClient(active.address) as client:
        changes = client.watch()
        next(changes)
        client.put_order(Order(id="B", product="door"))
        active.stop()
        with pytest.raises(ConnectionError, match="it is stopping"):
            list(changes)
    site.plan("order B was added")
    standby.becomes("ready")
    assert {"online": False, "reason": "it was stopped"} in site.floor.seen[site.topics.status]
    soon(lambda: site.floor.seen[site.topics.status][-1]["online"])
    assert took_turns(active, standby)


def freeze(twin, store_place):
    """Not within a write: on SQLite that holds up every other writer until it is thawed."""
    with open_store(store_place) as store, store.writing():
        twin.process.send_signal(signal.SIGSTOP)


def test_a_frozen_twin_that_wakes_says_nothing_more(site_of, store_place):
    site = site_of(store_place, lease_s=LEASE_S)
    active, standby = site.start(), site.start(STANDBY)
    with TwinClient(f"{active.address},{standby.address}") as client, ThreadPoolExecutor() as pool:
        client.state()
        freeze(active, store_place)
        site.say("saw-1", "down")  # it waits in the frozen twin's socket, as does the call
        call = pool.submit(client.put_order, Order(id="B", product="door"))
        assert call.result().changed
        site.plan("order B was added")
        active.process.send_signal(signal.SIGCONT)
        active.becomes(STANDBY)
        site.say("saw-1", "up")
        site.plan("saw-1 is up")
        assert [entry.call for entry in client.audit() if entry.call] == ["PutOrder"]
    assert took_turns(active, standby)
    assert_nothing_lost(site)


def test_a_twin_that_is_cut_off_from_the_database_falls_silent_first(site_of, postgres):
    site = site_of(postgres.new_database(), lease_s=LEASE_S)
    active, standby = site.start(), site.start(STANDBY)
    site.plan("first plan")
    active.to_database.whole.clear()
    site.say("saw-1", "down")
    site.plan("saw-1 is down")
    assert active.get("/readyz") == NO_STORE
    active.to_database.whole.set()
    active.becomes(STANDBY)
    site.say("saw-1", "up")
    site.plan("saw-1 is up")
    assert took_turns(active, standby)
    assert_nothing_lost(site)


def ride_out(site, twin, begin, end):
    site.plan("first plan")
    with TwinClient(twin.address) as client:
        begin()
        try:
            site.say("saw-1", "down")
            twin.becomes(NO_STORE)
            site.floor.wait(site.topics.status, lambda status: status.get("reason") == NO_STORE)
            with pytest.raises(ConnectionError, match="cannot use its store; the store at"):
                client.put_order(Order(id="refused", product="door"))
            site.say("saw-2", "down")
            site.say("saw-1", "up")
            soon(lambda: (twin.metric("store_up"), twin.metric("store_failures_total")) == (0, 1))
            assert "ERROR twin: the twin is not active: it cannot use its store" in twin.log
            assert site.revisions[-1] == 1
        finally:
            end()
        twin.becomes("ready")
        assert {step["station"] for step in site.plan("saw-2 is down")["steps"]} == {"saw-1", "booth"}
        assert [entry.order.id for entry in client.state().orders] == ["A"]
    assert "Traceback" not in twin.log
    assert_nothing_lost(site)


def test_a_twin_rides_out_a_killed_database(site_of, postgres):
    site = site_of(postgres.new_database())
    ride_out(site, site.start(), postgres.kill, postgres.start)


def test_a_twin_rides_out_a_disk_that_takes_no_more(site_of, tmp_path):
    """The system refuses the writes through a limit on file size, which needs no privilege as a small volume would."""
    site = site_of(tmp_path / "store")
    twin = site.start()

    def allow(size):
        resource.prlimit(twin.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    ride_out(site, twin, lambda: allow(1), lambda: allow(resource.RLIM_INFINITY))


def test_after_a_restore_revisions_go_on_from_the_floors(site_of, cli, tmp_path, postgres):
    site = site_of(tmp_path / "store")
    twin = site.start()
    site.plan("first plan")
    cli("backup", "monday.zip", "--data", site.store_place)
    site.say("saw-1", "down")
    newest = site.plan("saw-1 is down")["revision"]
    twin.stop()
    site.store_place = postgres.new_database()
    cli("restore", "monday.zip", env={"FLOORWRIGHT_STORE__URL": site.store_place})
    site.start()
    assert site.plan("revision 1 was restored")["revision"] == newest + 1
    site.say("saw-2", "down")
    assert site.plan("saw-2 is down")["revision"] == newest + 2
    assert site.revisions == sorted(site.revisions)


def test_a_second_twin_on_a_broker_of_its_own_is_refused(cli, tmp_path):
    write_plant(workshop(), tmp_path / "plant.yaml")
    with open_store(tmp_path / "data") as store:
        term = Lease(store, "shop", 3600).acquire()
        arguments = "serve", "twin", "--plant", "plant.yaml", "--data", "data", "--listen", "127.0.0.1:0"
        refusal = cli(*arguments, status=2, env={"FLOORWRIGHT_STORE__LEASE_S": "1"})
        term.release()
    assert 'another twin of "shop" is running' in refusal.stderr


def test_a_twin_is_ready_only_while_it_hears_the_broker_and_can_revise(mosquitto, tmp_path, monkeypatch):
    monkeypatch.setattr("floorwright.twin.edge.active.BROKER_WAIT_S", 2)
    with closing(LiveTwin(workshop(), build_config(Configuration(store={"lease_s": 3600})), tmp_path / "data")) as live:
        assert live.unready == "it is starting"
        live.start(mosquitto.address, None)
        soon(lambda: not live.unready)
        live.runner.react = lambda: 1 / 0
        soon(lambda: "cannot revise" in live.unready)
        del live.runner.react
        soon(lambda: not live.unready)
        mosquitto.stop()
        soon(lambda: live.unready == "it does not hear the broker")
    with closing(LiveTwin(workshop(), build_config(), tmp_path / "data")) as live:
        live.start(mosquitto.address, None)
        live.api.put_order(Order(id="B", product="door"))
        mosquitto.start()
        soon(lambda: not live.unready and live.twin.in_force.plan.reason == "order B was added")


def test_a_standby_finds_a_fault_in_its_configuration_at_once(tmp_path):
    config = build_config(Configuration(sources=[{"decoder": "vda505"}]))
    with closing(LiveTwin(workshop(), config, tmp_path)) as live:
        term = Lease(live.lease.store, "shop", 3600).acquire()
        with pytest.raises(InvalidInput, match="vda505"):
            live.start(f"127.0.0.1:{free_port()}", None)
        term.release()
