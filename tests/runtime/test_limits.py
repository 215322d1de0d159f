"""What a planner refuses, and who goes first."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.request import ProxyHandler, build_opener

import pytest

import floorwright
from floorwright.planners import PLANNERS, find_planner
from floorwright.runtime.grpc.dialling import is_serving, open_channel
from floorwright.runtime.solving.admission import Lane
from floorwright.runtime.solving.call import Call
from tests.pki import TOKENS, Pki
from tests.runtime.rig import SERIAL_H, gated, open_gate, small_plant, told, wait_for
from tests.twin.outside import free_port


@pytest.mark.parametrize("name", ["time_limit_s", "workers", "islands"])
def test_asking_for_more_than_a_limit_is_refused_with_its_name(replica, name):
    scheduling = replica(limits={name: 2}).client.scheduling
    for call in (
        scheduling.solve,
        scheduling.start,
        lambda *plant, **options: next(scheduling.stream(*plant, **options)),
    ):
        with pytest.raises(floorwright.OverLimit, match=rf"allows 2 \(limits\.{name}\)"):
            call(small_plant(), algorithm="favourite", **{name: 3})
    assert scheduling.solve(small_plant(), algorithm="favourite", **{name: 2}).summary.objective == SERIAL_H


def test_a_search_that_names_no_time_limit_is_held_to_the_services(replica, tmp_path):
    open_gate(tmp_path)
    options = gated(tmp_path, time_limit_s=None, max_evaluations=5)
    replica(limits={"time_limit_s": 7}).client.scheduling.solve(small_plant(), **options)
    assert told(tmp_path)[0]["time_limit_s"] == 7


def test_a_message_past_the_limit_is_refused(replica):
    with pytest.raises(floorwright.OverLimit, match="larger than max"):
        replica(limits={"message_mib": 1}).client.scheduling.solve(small_plant("x" * 2**21))


def test_past_a_full_queue_batch_work_is_refused_while_live_work_checks_and_health_go_on(replica, tmp_path):
    planner = replica(limits={"searches": 1, "queue": 2})
    scheduling, lane = planner.client.scheduling, planner._service.lanes.batch
    with ThreadPoolExecutor() as threads, open_channel(planner.address) as channel:
        waiting = [threads.submit(scheduling.solve, small_plant(), **gated(tmp_path)) for _ in range(3)]
        try:
            wait_for(lambda: lane.waiting == 2)
            with pytest.raises(floorwright.OverLimit, match="1 running and 2 waiting"):
                scheduling.solve(small_plant())
            live = scheduling.solve(small_plant(), algorithm="favourite", live=True)
            assert scheduling.evaluate(small_plant(), live.schedule).summary.objective == SERIAL_H
            assert is_serving(channel, 60)
        finally:
            open_gate(tmp_path)
        assert [each.result().summary.objective for each in waiting] == [SERIAL_H] * 3


def test_those_who_wait_for_an_operation_cannot_use_up_the_calls(replica, tmp_path):
    planner = replica(limits={"calls": 16})
    client = planner.client
    name = client.scheduling.start(small_plant(), **gated(tmp_path)).name
    with ThreadPoolExecutor(20) as threads:
        waiting = [
            threads.submit(client._remote("scheduling").operations, "WaitOperation", name=name) for _ in range(20)
        ]
        try:
            wait_for(lambda: sum(each.done() for each in waiting) == 18)
            assert client.scheduling.solve(small_plant(), algorithm="favourite", live=True).summary.objective
        finally:
            open_gate(tmp_path)


def test_a_queue_that_could_crowd_out_live_work_is_not_allowed(replica):
    with pytest.raises(floorwright.InvalidInput, match=r"more than half of limits\.calls"):
        replica(limits={"queue": 100})


def test_a_lane_serves_in_order_and_forgets_a_caller_who_has_left():
    lane, served, impatient = Lane("work", 1, 3), [], Call()

    def work(number, call):
        with lane.place(call):
            served.append(number)

    with ThreadPoolExecutor(3) as threads, lane.place(Call()):
        calls = []
        for number, call in enumerate([Call(), impatient, Call()]):
            calls.append(threads.submit(work, number, call))
            wait_for(lambda: lane.waiting == len(calls))
        impatient.cancelled.set()
        assert isinstance(calls[1].exception(), floorwright.OverLimit)
    assert (served, lane.running, lane.waiting) == ([0, 2], 0, 0)


def test_a_viewer_reads_operations_but_can_neither_claim_priority_nor_change_them(replica, tmp_path):
    address = replica(config=Pki(tmp_path / "pki").write(tls=False)).address
    viewer, operator = (
        floorwright.Client(address, credentials=floorwright.Credentials(token=TOKENS[role]))
        for role in ("viewer", "operator")
    )
    with viewer, operator:
        name = operator.scheduling.start(small_plant(), algorithm="favourite").name
        assert viewer.operations.wait(name).result.summary.objective == SERIAL_H
        with pytest.raises(PermissionError):
            viewer.scheduling.solve(small_plant(), live=True)
        for change in viewer.operations.cancel, viewer.operations.delete:
            with pytest.raises(PermissionError):
                change(name)


@pytest.mark.system
@pytest.mark.skipif(sys.platform == "win32", reason="needs process priorities")
def test_batch_workers_run_below_live_ones_and_metrics_count_searches_and_failures(start_server, tmp_path):
    port = free_port()
    settings = {"limits": {"batch_niceness": 1, "searches": 1}, "monitoring": {"listen": f"127.0.0.1:{port}"}}

    def metrics():
        text = build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/metrics").read().decode()
        return text.replace(',service="scheduling"', "")

    with start_server(**settings) as child, floorwright.Client(child.address()) as client:
        client.scheduling.solve(small_plant(), algorithm="rogue")
        searches = [
            threading.Thread(target=client.scheduling.solve, args=[small_plant()], kwargs=gated(tmp_path)) for _ in "ab"
        ]
        for search in searches:
            search.start()
        wait_for(lambda: 'floorwright_queue{lane="batch"} 1.0' in metrics())
        assert 'floorwright_searches{lane="batch"} 1.0' in metrics()
        assert 'floorwright_plugin_failures_total{algorithm="rogue",how="raised"} 1.0' in metrics()
        open_gate(tmp_path)
        for search in searches:
            search.join()
        client.scheduling.solve(small_plant(), **gated(tmp_path, live=True))
    batch, _, live = told(tmp_path)
    assert (batch["niceness"], live["niceness"]) == (min(19, os.nice(0) + 1), os.nice(0))
    assert batch["pid"] != live["pid"]


@pytest.fixture
def bait(tmp_path, monkeypatch):
    """Ways to name a module and a file of this test's making. Importing or running it leaves a mark."""
    mark, module = tmp_path / "mark", tmp_path / "bait.py"
    module.write_text(f"open({str(mark)!r}, 'w').close()\ndef choose(): ...\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield ["bait", "bait:choose", "bait.choose", str(module), module.as_uri()]
    assert not mark.exists()


def test_no_option_of_a_built_in_algorithm_takes_a_module_a_path_or_a_url(bait):
    tried = 0
    with floorwright.Client() as client:
        for name in PLANNERS:
            planner, samples = getattr(client, name), list(find_planner(name).samples())
            features = [find_planner(name).features(find_planner(name).read_problem(each)) for each in samples]
            for text in bait:
                with pytest.raises(floorwright.InvalidInput, match="is not installed"):
                    planner.solve(samples[0], algorithm=text)
            for algorithm in planner.algorithms().algorithms:
                for parameter in algorithm.parameters:
                    problem = next(
                        s for s, has in zip(samples, features, strict=True) if has <= set(algorithm.features)
                    )
                    for text in bait:
                        with pytest.raises(floorwright.InvalidInput) as caught:
                            planner.solve(problem, algorithm=algorithm.name, parameters={parameter.name: text})
                        assert caught.value.faults[0].place == f'options.parameters["{parameter.name}"]'
                    tried += 1
    assert tried > 30
