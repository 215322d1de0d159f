"""Long work, while nothing dies."""

import json

import grpc
import pytest
from google.longrunning import operations_pb2
from typer.testing import CliRunner

import floorwright
from floorwright.cli.main import app
from floorwright.files import write_plant
from floorwright.planners import PLANNERS, find_planner
from floorwright.runtime.grpc.dialling import open_channel
from floorwright.v1 import operation_pb2, scheduling_pb2, scheduling_pb2_grpc
from floorwright.v1.operation_pb2 import (
    OPERATION_STATE_CANCELLED,
    OPERATION_STATE_FAILED,
    OPERATION_STATE_FINISHED,
    OPERATION_STATE_QUEUED,
    OPERATION_STATE_RUNNING,
)
from tests.runtime.rig import SERIAL_H, gated, open_gate, small_plant, told, wait_for


@pytest.fixture
def store(store_place):
    return {"url": store_place} if isinstance(store_place, str) else {}


def quickly(client, name="small", **options):
    return client.operations.wait(client.scheduling.start(small_plant(name), algorithm="favourite", **options).name)


def with_best(client, name):
    wait_for(lambda: client.operations.get(name).result)
    return client.operations.get(name)


@pytest.mark.parametrize("name", PLANNERS)
def test_an_operation_of_each_planner_ends_as_the_call_would(replica, name):
    client = replica(name).client
    planner, problem = getattr(client, name), next(iter(find_planner(name).samples()))
    done = client.operations.wait(planner.start(problem, max_evaluations=50, workers=1).name)
    solved = planner.solve(problem, max_evaluations=50, workers=1)
    assert (done.metadata.state, done.error, done.result.summary.final) == (OPERATION_STATE_FINISHED, "", True)
    assert find_planner(name).solution_in(done.result) == find_planner(name).solution_in(solved)


def test_the_standard_stub_follows_an_operation_with_its_best_so_far(replica, tmp_path):
    planner = replica()
    options = gated(tmp_path, parameters={"note": str(tmp_path)})
    with open_channel(planner.address) as channel:
        request = scheduling_pb2.StartScheduleRequest(problem={"plant": small_plant()}, options=options)
        name = scheduling_pb2_grpc.SchedulingServiceStub(channel).StartSchedule(request).name
        stub = operations_pb2.OperationsStub(channel)
        with_best(planner.client, name)
        running = stub.WaitOperation(operations_pb2.WaitOperationRequest(name=name, timeout={"nanos": 1000}))
        metadata, best = operation_pb2.OperationMetadata(), scheduling_pb2.SolveScheduleResponse()
        assert running.metadata.Unpack(metadata)
        assert metadata.best.Unpack(best)
        assert (running.done, metadata.state, metadata.plant) == (False, OPERATION_STATE_RUNNING, "small")
        assert (metadata.summary.objective, len(best.result.schedule.steps)) == (SERIAL_H + 1, 6)
        assert 0 < metadata.elapsed_s < metadata.time_limit_s == 1000

        with pytest.raises(grpc.RpcError) as early:
            stub.DeleteOperation(operations_pb2.DeleteOperationRequest(name=name))
        assert early.value.code() is grpc.StatusCode.FAILED_PRECONDITION
        open_gate(tmp_path)
        assert stub.WaitOperation(operations_pb2.WaitOperationRequest(name=name)).response.Unpack(best)
        assert best.result.summary.objective == SERIAL_H
        stub.DeleteOperation(operations_pb2.DeleteOperationRequest(name=name))
        with pytest.raises(grpc.RpcError) as gone:
            stub.GetOperation(operations_pb2.GetOperationRequest(name=name))
        assert gone.value.code() is grpc.StatusCode.NOT_FOUND


def test_a_request_id_gives_one_operation_on_any_replica_and_fits_no_other_request(replica, store, tmp_path):
    first, second = replica(store=store).client, replica(store=store).client
    options = gated(tmp_path, request_id="week 12 / 浴室\0")
    name = first.scheduling.start(small_plant(), **options).name
    assert second.scheduling.start(small_plant(), **options).name == name
    open_gate(tmp_path)
    second.operations.wait(name)
    assert first.scheduling.start(small_plant(), **options).result.summary.objective == SERIAL_H
    assert len(told(tmp_path)) == 1
    with pytest.raises(floorwright.InvalidInput, match=f"request_id: it was used for another request, which is {name}"):
        first.scheduling.start(small_plant(), **options, seed=1)


def test_cancelling_through_another_replica_keeps_the_best_and_skips_what_is_queued(replica, store, tmp_path):
    client = replica(store=store, limits={"searches": 1}).client
    running, queued = (client.scheduling.start(small_plant(), **gated(tmp_path)).name for _ in range(2))
    with_best(client, running)
    assert client.operations.get(queued).metadata.state == OPERATION_STATE_QUEUED
    client.operations.cancel(queued)
    other = replica(store=store).client
    other.operations.cancel(running)
    ended, skipped = other.operations.wait(running), other.operations.wait(queued)
    assert (ended.metadata.state, ended.error) == (OPERATION_STATE_CANCELLED, "it was cancelled")
    assert ended.result.summary.objective == SERIAL_H + 1
    assert (skipped.metadata.state, skipped.result, len(told(tmp_path))) == (OPERATION_STATE_CANCELLED, None, 1)


def test_lists_are_paged_newest_first_and_filtered(replica, store, tmp_path, monkeypatch):
    monkeypatch.setattr("floorwright.operations.PAGE", 2)
    client = replica(store=store).client
    done = [quickly(client, f"plant {number}") for number in range(4)]
    running = client.scheduling.start(small_plant(), **gated(tmp_path)).name
    names = [each.name for each in reversed(done)]

    def listed(text):
        return [each.name for each in client.operations.list(text)]

    assert listed("") == [running, *names]
    assert listed("done = true") == listed('metadata.state="OPERATION_STATE_FINISHED"') == names
    assert listed("done != true") == listed("state != finished and state != FAILED") == [running]
    assert listed(f"done=true AND create_time > {done[1].metadata.create_time.ToJsonString()}") == names[:2]
    newest = next(client.operations.list("done = true"))
    assert (newest.result.summary.objective, newest.result.HasField("schedule")) == (SERIAL_H, False)


@pytest.mark.parametrize(
    ("fields", "cure"),
    [
        ({"filter": "dne = true"}, 'did you mean "done"'),
        ({"filter": "done = true OR done = false"}, "joined by AND"),
        ({"filter": "state = runing"}, 'did you mean "running"'),
        ({"filter": "state < running"}, "no order"),
        ({"filter": "create_time > 2027-03-01"}, "with its offset"),
        ({"page_token": "3"}, "next_page_token"),
        ({"page_size": -1}, "below 0"),
        ({"name": "fleet"}, 'only the operations of "scheduling"'),
    ],
)
def test_a_bad_list_request_is_explained(replica, fields, cure):
    with open_channel(replica().address) as channel, pytest.raises(grpc.RpcError) as caught:
        operations_pb2.OperationsStub(channel).ListOperations(operations_pb2.ListOperationsRequest(**fields))
    assert caught.value.code() is grpc.StatusCode.INVALID_ARGUMENT
    assert cure in caught.value.details()


def test_bad_input_is_refused_at_the_start_and_leaves_nothing(replica, client):
    served = replica().client
    for options, cure in ({"algorithm": "favorite"}, "did you mean"), ({"live": True}, "waits its turn"):
        with pytest.raises(floorwright.InvalidInput, match=cure):
            served.scheduling.start(small_plant(), **options)
    assert list(served.operations.list()) == []
    with pytest.raises(floorwright.InvalidInput, match="only a server can keep an operation"):
        client.scheduling.start(small_plant())
    with pytest.raises(floorwright.InvalidInput, match="not known here"):
        served.operations.get("scheduling/operations/" + "0" * 32)


def test_a_planner_that_is_given_no_operation_writes_no_file(replica, tmp_path):
    client = replica().client
    client.scheduling.solve(small_plant(), algorithm="favourite")
    assert (list(client.operations.list()), list(tmp_path.iterdir())) == ([], [])


def test_a_fault_that_only_the_algorithm_can_see_fails_the_operation(replica):
    client, problem = replica("fleet").client, next(iter(find_planner("fleet").samples()))
    started = client.fleet.start(problem, algorithm="simulation", parameters={"dispatch": "nerest"})
    ended = client.operations.wait(started.name)
    assert ended.metadata.state == OPERATION_STATE_FAILED
    assert 'did you mean "nearest"' in ended.error


def test_only_so_many_operations_wait_and_only_so_many_are_kept(replica, store, tmp_path):
    client = replica(store=store, operations={"unfinished": 2, "kept": 2}).client
    names = [quickly(client).name for _ in range(3)]
    wait_for(lambda: [each.name for each in client.operations.list()] == names[:0:-1])
    for request_id in "aba":
        client.scheduling.start(small_plant(), **gated(tmp_path, request_id=request_id))
    with pytest.raises(floorwright.OverLimit, match=r"operations\.unfinished"):
        client.scheduling.start(small_plant(), **gated(tmp_path))


def test_operations_leave_a_place_for_callers_who_wait(replica, tmp_path):
    client = replica(limits={"searches": 2}).client
    names = [client.scheduling.start(small_plant(), **gated(tmp_path)).name for _ in range(2)]
    with_best(client, names[0])
    assert client.scheduling.solve(small_plant(), algorithm="favourite").summary.objective == SERIAL_H
    assert client.operations.get(names[1]).metadata.state == OPERATION_STATE_QUEUED


def test_a_service_that_stops_hands_its_operation_back_with_the_best_and_the_time_left(replica, store, tmp_path):
    first = replica(store=store, operations={"lease_s": 3600})
    name = first.client.scheduling.start(small_plant(), **gated(tmp_path)).name
    spent_s = with_best(first.client, name).metadata.elapsed_s
    first.stop(0)
    client = replica(store=store, operations={"lease_s": 3600}).client
    wait_for(lambda: len(told(tmp_path)) == 2)
    assert told(tmp_path)[1]["warm"]
    assert told(tmp_path)[1]["time_limit_s"] <= 1000 - spent_s
    client.operations.cancel(name)
    ended = client.operations.wait(name)
    summary = ended.result.summary
    assert (ended.metadata.attempts, summary.objective, summary.algorithm) == (2, SERIAL_H + 1, "gated")


def test_a_search_that_is_to_repeat_exactly_starts_again_as_it_began(replica, tmp_path):
    first = replica()
    name = first.client.scheduling.start(small_plant(), **gated(tmp_path, max_evaluations=5)).name
    with_best(first.client, name)
    first.stop(0)
    open_gate(tmp_path)
    assert replica().client.operations.wait(name).result.summary.objective == SERIAL_H
    assert [each["warm"] for each in told(tmp_path)] == [False, False]


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def test_the_command_line_starts_lists_waits_for_cancels_and_deletes(replica, tmp_path):
    write_plant(small_plant(), tmp_path / "plant.yaml")
    planner, csv = replica(), tmp_path / "best.csv"
    server = f"--server={planner.address}"
    search = "schedule", tmp_path / "plant.yaml", "--algorithm=gated", f"-pnote={tmp_path}", "--time-limit=1000", server
    name = command(*search, "--background").strip()
    with_best(planner.client, name)
    assert "running" in command("operations", "list", server)
    assert "6 steps in 13 h" in command("operations", "get", name, server)
    command("operations", "cancel", name, server)
    with pytest.raises(ChildProcessError, match="did not finish: it was cancelled"):
        command("operations", "wait", name, server)
    document = json.loads(command("operations", "get", name, server, "--json", "--csv", csv))
    assert document["result"]["summary"]["objective"] == SERIAL_H + 1
    assert csv.read_text().startswith("order,step,station,start,end")
    command("operations", "delete", name, server)

    open_gate(tmp_path)
    attached = json.loads(command(*search, "--request-id=monday", "--json"))
    (kept,) = json.loads(command("operations", "list", server, "--json"))["operations"]
    assert json.loads(command("operations", "wait", kept["name"], server, "--json")) == attached
    with pytest.raises(floorwright.InvalidInput, match="--background: the command ends before"):
        command(*search, "--background", "--csv", csv)
