"""Real processes and a real broker, seen only from outside."""

import json
import signal
import subprocess
import sys
from collections import defaultdict
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from itertools import groupby, pairwise

import psutil
import pytest

import floorwright
from floorwright.files import write_plant
from floorwright.runtime.grpc.dialling import is_serving, open_channel
from tests.twin.outside import Command, Peer, eventually
from tests.twin.rig import workshop

pytestmark = pytest.mark.system
when = datetime.fromisoformat


def names(step):
    return step["order"], step["step"]


def test_a_breakdown_gives_a_plan_that_keeps_started_work_and_all_335_units_finish(cli, tmp_path):
    cli("example", "pbu-yard", tmp_path)
    root = "floorwright/v1/pbu-yard"
    (tmp_path / "twin.yaml").write_text("replanning: {search_s: 0.5}\nforecast: {interval_s: 0}\n")
    with Command("up", "plant.yaml", "--config", "twin.yaml", cwd=tmp_path) as up:
        addresses = up.addresses()
        with Peer(addresses["broker"], f"{root}/plan", f"{root}/stations/+/events") as peer:
            floor = ("--broker", addresses["broker"], "--breakdown", "W-3@300.5", "--tick-h", 100, "--json")
            summary = json.loads(cli("emulate", "plant.yaml", *floor).stdout)
            eventually(lambda: sum(len(peer.seen[topic]) for topic in list(peer.seen) if "events" in topic) > 2 * 1213)
        with floorwright.TwinClient(addresses["twin"]) as twin:
            state = twin.state()

    # A subscriber may get one message twice, as retained and as new. Only an exact repeat is passed over.
    plans = [plan for plan, _ in groupby(peer.seen.pop(f"{root}/plan"))]
    events = [{**event, "station": topic.split("/")[-2]} for topic, seen in peer.seen.items() for event in seen]
    down = when(next(event["time"] for event in events if event["type"] == "down"))
    before = [event for event in events if event["type"] != "down" and when(event["time"]) <= down]
    finished = {names(event) for event in before if event["type"] == "finished"}
    running = {names(event): event for event in before if event["type"] == "started" and names(event) not in finished}
    assert [plan["revision"] for plan in plans] == sorted({plan["revision"] for plan in plans})
    assert finished
    assert {event["station"] for event in running.values()} > {"W-3"}

    revised = [plan for plan in plans if "W-3 is down" in plan["reason"]]
    assert revised
    for plan in revised:
        steps = {names(step): step for step in plan["steps"]}
        assert steps.keys() == {names(step) for step in plans[0]["steps"]} - finished
        assert all(step["station"] != "W-3" for step in steps.values())
        for key, step in steps.items():
            if key in running and running[key]["station"] != "W-3":
                assert (step["station"], step["start"]) == (running[key]["station"], running[key]["time"])
            else:
                assert when(step["start"]) >= down
        assert_no_station_does_two_steps_at_once(plan)

    after = {names(event): event for event in events if event["type"] == "started" and when(event["time"]) > down}
    last = {names(step): step for step in plans[-1]["steps"]}
    assert all(
        (event["station"], event["time"]) == (last[key]["station"], last[key]["start"]) for key, event in after.items()
    )
    assert len({event["order"] for event in events if event["type"] == "finished" and event["step"] == "P4"}) == 335
    assert summary["units_finished"] == sum(load.finished for load in state.loads) == 335
    assert state.vehicles
    assert not state.unreadable


def assert_no_station_does_two_steps_at_once(plan):
    by_station = defaultdict(list)
    for step in plan["steps"]:
        by_station[step["station"]].append((when(step["start"]), when(step["end"])))
    assert all(a[1] <= b[0] for spans in by_station.values() for a, b in pairwise(sorted(spans)))


def test_minimal_events_on_mosquitto_survive_repeats_garbage_and_a_kill(mosquitto, tmp_path):
    write_plant(workshop(), tmp_path / "plant.yaml")
    arguments = ("up", tmp_path / "plant.yaml", "--broker", mosquitto.address, "--data", tmp_path / "data")
    topic = "floorwright/v1/shop/plan"
    with Peer(mosquitto.address, topic) as peer:
        with Command(*arguments) as up:
            first = peer.wait(topic)
            step = next(step for step in first["steps"] if step["station"] == "saw-1")

            def send(event_id, station, kind, after_h, **fields):
                time = (when(step["start"]) + timedelta(hours=after_h)).isoformat()
                event = {"event_id": event_id, "time": time, "type": kind, **fields}
                peer.publish(f"floorwright/v1/shop/stations/{station}/events", event).wait_for_publish()

            for _ in range(2):
                send(1, "saw-1", "started", 0, order=step["order"], step=1)
                peer.publish("floorwright/v1/shop/stations/saw-1/events", b'{"event_id": \xff')
                send(2, "saw-1", "finished", 2, order=step["order"], step=step["step"])
                send(3, "saw-2", "down", 2)
            revised = peer.wait(topic, lambda plan: "saw-2 is down" in plan["reason"])
            assert {names(s) for s in revised["steps"]} == {names(s) for s in first["steps"]} - {names(step)}
            assert all(s["station"] != "saw-2" for s in revised["steps"])
            children = psutil.Process(up.process.pid).children(recursive=True)
            up.kill()
        eventually(lambda: not any(map(is_alive, children)))

        send(4, "saw-2", "up", 2.1)  # while no twin runs
        with Command(*arguments) as up:
            # The repair keeps steps on their stations, and leaves it to the search to give saw-2 work.
            recovered = peer.wait(topic, lambda plan: "saw-2 is up" in plan["reason"].partition(", after: ")[2])
            assert any(s["station"] == "saw-2" for s in recovered["steps"])
            assert names(step) not in map(names, recovered["steps"])
            addresses = up.addresses()
            assert all(is_serving(open_channel(addresses[name]), 60) for name in addresses.keys() - {"broker", "room"})
            with floorwright.TwinClient(addresses["twin"]) as twin:
                assert "not JSON" in twin.unreadable()[0].reason
    revisions = [plan["revision"] for plan in peer.seen[topic]]
    assert revisions == sorted(revisions)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def test_the_demo_ends_by_itself_with_every_unit_finished(cli):
    summary = json.loads(cli("demo", "--headless", "--json").stdout)
    assert (summary["workstations"], summary["units"], summary["units_finished"]) == (13, 335, 335)
    assert f"{summary['breakdown']['station']} is down" in summary["revisions"][1]["reason"]
    assert summary["makespan_h"] == pytest.approx(summary["revisions"][-1]["makespan_h"])


def test_ctrl_c_in_the_demo_leaves_no_process_behind():
    # A run that a shell has put in the background ignores SIGINT, and the demo would inherit that.
    as_in_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    command = [sys.executable, "-m", "floorwright", "demo"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=as_in_a_terminal) as demo:
        assert any("layout service at" in line for line in demo.stderr)
        children = psutil.Process(demo.pid).children(recursive=True)
        demo.send_signal(signal.SIGINT)
        assert "Traceback" not in demo.stderr.read()
    assert len(children) >= 5
    eventually(lambda: not any(map(is_alive, children)), 30)
