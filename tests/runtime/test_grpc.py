"""The services as a client in any language meets them: through the generated stubs."""

import contextlib
import signal

import grpc
import psutil
import pytest
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from grpc_status import rpc_status

import floorwright
from floorwright.planners import PLANNERS, find_planner
from floorwright.runtime.grpc.dialling import open_channel
from floorwright.runtime.processes import Child
from floorwright.v1 import scheduling_pb2, scheduling_pb2_grpc
from tests.runtime.rig import SERIAL_H, gone, small_plant, wait_for


@pytest.fixture
def stub(server):
    with open_channel(server.address()) as channel:
        yield scheduling_pb2_grpc.SchedulingServiceStub(channel)


def patiently(kind, note=""):
    options = {"algorithm": "patient", "time_limit_s": 1000, "parameters": {"note": str(note)}}
    return kind(problem={"plant": small_plant()}, options=options)


@pytest.mark.parametrize("name", PLANNERS)
def test_each_planner_runs_alone_with_health_reflection_and_its_calls(name):
    planner = find_planner(name)
    problem = next(iter(planner.samples()))
    with (
        Child(name, ["serve", name, "--listen", "127.0.0.1:0", "--lazy"]) as child,
        open_channel(child.address()) as channel,
        floorwright.Client(child.address()) as client,
    ):
        check = health_pb2.HealthCheckRequest(service=planner.service.full_name)
        assert health_pb2_grpc.HealthStub(channel).Check(check).status == health_pb2.HealthCheckResponse.SERVING
        reflected = ProtoReflectionDescriptorDatabase(channel)
        assert planner.service.full_name in reflected.get_services()
        calls = reflected.FindFileContainingSymbol(planner.service.full_name).service[0].method
        assert [call.name for call in calls] == list(planner.service.methods_by_name)

        remote = getattr(client, name)
        assert remote.algorithms().algorithms
        result = remote.solve(problem, max_evaluations=50)
        *_, last = remote.stream(problem, max_evaluations=50)
        assert last.summary.objective == result.summary.objective
        solution = getattr(result, result.DESCRIPTOR.fields_by_number[2].name)
        judged = remote.evaluate(problem, solution).summary
        assert judged.HasField("objective")
        assert not judged.violations


def test_a_stream_improves_and_ends_with_the_final_result(remote):
    *early, last = [result.summary for result in remote.stream(small_plant(), algorithm="patient", time_limit_s=0.2)]
    objectives = [summary.objective for summary in early]
    assert objectives == sorted(set(objectives), reverse=True)
    assert not any(summary.final for summary in early)
    assert (last.final, last.objective, objectives[-1]) == (True, SERIAL_H, SERIAL_H)


def test_a_deadline_ends_the_search_in_time_to_return_its_best(stub, remote):
    remote.solve(small_plant(), algorithm="favourite")  # so that the deadline is not spent starting a worker
    answer = stub.SolveSchedule(patiently(scheduling_pb2.SolveScheduleRequest), timeout=4)
    assert answer.result.summary.objective == SERIAL_H


def test_cancelling_stops_the_search_and_keeps_the_worker_warm(stub, tmp_path):
    note = tmp_path / "stopped"
    responses = stub.StreamSchedule(patiently(scheduling_pb2.StreamScheduleRequest, note))
    next(responses)
    responses.cancel()
    wait_for(note.exists)
    assert not gone(int(note.read_text()))


def test_a_long_search_does_not_hold_up_another_request(stub, remote):
    responses = stub.StreamSchedule(patiently(scheduling_pb2.StreamScheduleRequest))
    next(responses)
    assert remote.solve(small_plant(), algorithm="favourite").summary.objective == SERIAL_H
    responses.cancel()


def test_bad_input_is_invalid_argument_with_the_path_of_each_field(stub):
    plant = small_plant()
    plant.orders[0].product = "frme"
    plant.products[0].route[1].duration_h = float("nan")
    with pytest.raises(grpc.RpcError) as caught:
        stub.SolveSchedule(scheduling_pb2.SolveScheduleRequest(problem={"plant": plant}))
    assert caught.value.code() is grpc.StatusCode.INVALID_ARGUMENT
    details = error_details_pb2.BadRequest()
    rpc_status.from_call(caught.value).details[0].Unpack(details)
    faults = {fault.field: fault.description for fault in details.field_violations}
    assert 'did you mean "frame"?' in faults["problem.plant.orders[0].product"]
    assert "problem.plant.products[0].route[1].duration_h" in faults


def test_more_faults_than_fit_in_a_status_are_counted(remote):
    plant = small_plant()
    for number in range(80):
        plant.orders.add(id=f"order {number}", product="浴室" * 40)
    with pytest.raises(floorwright.InvalidInput, match=r"and \d+ more faults"):
        remote.solve(plant)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_worker_outlives_its_service(start_server, number):
    with start_server() as child, floorwright.Client(child.address()) as client:
        results = client.scheduling.stream(small_plant(), algorithm="patient", time_limit_s=1000)
        next(results)
        workers = [process.pid for process in psutil.Process(child.process.pid).children(recursive=True)]
        assert workers
        child.process.send_signal(number)
        assert child.process.wait(60) == (-number if number == signal.SIGKILL else 0)
        wait_for(lambda: all(map(gone, workers)))
        with contextlib.suppress(ConnectionError):
            results.close()


def test_a_busy_port_is_explained(cli, server):
    assert "already in use" in cli("serve", "scheduling", "--listen", server.address(), status=2).stderr
