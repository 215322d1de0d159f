"""The twin's gRPC service, and its process."""

import signal
import threading
from types import SimpleNamespace

import grpc
import pytest
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

from floorwright import InvalidInput, TwinClient
from floorwright.emulator.noise import Noise
from floorwright.files import write_plant
from floorwright.runtime.grpc.server import Server
from floorwright.runtime.solving.call import Cancelled, current_call
from floorwright.twin.edge.servicer import SERVICE_NAME, add_twin
from floorwright.v1 import twin_pb2
from floorwright.v1.events_pb2 import Event
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.v1.production_pb2 import Order
from floorwright.v1.twin_pb2_grpc import TwinServiceStub
from tests.twin.crashes import survive
from tests.twin.outside import Command, eventually, free_port
from tests.twin.rig import workshop


@pytest.fixture
def served(rig_of):
    rig = rig_of(forecast={"runs": 3}, replanning={"search_s": 0})
    server = Server("127.0.0.1:0", [SERVICE_NAME])
    add_twin(server, rig.api)
    server.grpc.start()
    with TwinClient(server.address) as client:
        yield rig, client, server.address
    server.stop(0)


def kinds(batch):
    return [change.event.WhichOneof("kind") for change in batch.changes]


def test_the_stream_of_changes_resumes_where_a_consumer_acknowledged(served):
    rig, client, _ = served
    stream = client.watch(consumer="erp", kinds=["station", "order"])
    assert kinds(next(stream)) == []
    rig.say("saw-1", "down", 0)
    batch = next(stream)
    assert kinds(batch) == ["station"]
    client.acknowledge("erp", batch.sequence)
    client.put_order(Order(id="B", product="door"))
    assert kinds(next(stream)) == ["order"]
    stream.close()
    assert kinds(next(client.watch(consumer="erp", kinds=["station", "order"]))) == ["order"]
    assert kinds(next(client.watch(0))) == ["start", "plant", "plan", "station", "plan", "order"]


def test_plans_and_their_differences(served):
    rig, client, _ = served
    rig.say("saw-1", "down", 0)
    assert [(plan.revision, bool(plan.schedule.steps)) for plan in client.plans()] == [(2, False), (1, False)]
    moved = [
        (s.before.station, s.after.station) for s in client.compare(1).steps if s.before.station != s.after.station
    ]
    assert moved == [("saw-1", "saw-2")] * client.plan().changes.reassigned != []
    assert len(client.plan(1).schedule.steps) == 8
    with pytest.raises(LookupError, match="never made"):
        client.plan(9)


def test_every_command_reaches_the_twin(served):
    _, client, _ = served
    assert client.put_order(Order(id="B", product="door")).changed
    assert client.cancel_order("A").order.cancelled
    assert [order.id for order in client.plant().orders] == ["B"]
    client.pin("B", "cut", "saw-2", 3)
    assert client.state().pins[0].start_h == 3
    plan = client.adopt(client.what_if(Scenario(outages=[{"station": "saw-1"}])).id)
    assert client.forecast().revision == plan.revision
    assert client.unreadable() == []
    with pytest.raises(ConnectionError, match="no scheduling service"):
        client.replan()
    with pytest.raises(InvalidInput, match="not waiting"):
        client.approve(1)


@pytest.mark.parametrize(
    ("call", "place"),
    [
        (lambda client: client.cancel_order("Z"), "id"),
        (lambda client: client.state(float("nan")), "at_h"),
        (lambda client: next(client.watch(kinds=["plans"])), "kinds[0]"),
        (lambda client: next(client.watch(10**9)), "after_sequence"),
        (lambda client: client.acknowledge("", 0), "consumer"),
        (lambda client: next(client.watch(consumer="a\0b")), "consumer"),
        (lambda client: client.acknowledge("floorwright/mqtt", 1), "consumer"),
        (lambda client: client.replan(-1), "search_s"),
        (lambda client: client.plans(5000), "limit"),
    ],
)
def test_bad_input_names_its_field(served, call, place):
    with pytest.raises(InvalidInput) as caught:
        call(served[1])
    assert caught.value.faults[0].place == place


def test_reflection_lists_the_service(served):
    with grpc.insecure_channel(served[2]) as channel:
        assert SERVICE_NAME in ProtoReflectionDescriptorDatabase(channel).get_services()


@pytest.mark.system
def test_kills_a_broker_restart_and_dead_planners_lose_nothing(mosquitto, tmp_path):
    outcome = survive(workshop(20), tmp_path, Noise(1, variation=0.2, failure_h=20, repair_h=1), kills=3)
    assert outcome["events"] > 100
    assert [outcome[key] for key in ("lost", "twice", "went_back", "broker_restarts", "equal")] == [0, 0, 0, 1, True]


@pytest.mark.system
def test_a_broker_that_is_not_there_is_explained(cli, tmp_path):
    write_plant(workshop(), tmp_path / "plant.yaml")
    assert "no MQTT broker at" in cli("up", "plant.yaml", "--broker", f"127.0.0.1:{free_port()}", status=1).stderr


def test_events_are_reported_found_and_retracted(served):
    _, client, _ = served
    start = Event(id="1", step={"action": "STEP_ACTION_STARTED", "station": "saw-1", "load": "A", "step": "cut"})
    assert [len(client.report(start)) for _ in range(2)] == [1, 0]
    client.report(Event(station={"station": "booth", "down": True}))
    (found,) = client.events("A")
    assert ([len(client.events(name)) for name in ("", "booth", "A-4")], found.event.step.load) == ([2, 1, 0], "A-1")
    assert client.retract(found.sequence, "too soon")
    assert (client.state().stations[0].load, client.audit(1)[0].call) == ("", "RetractEvent")


@pytest.mark.parametrize("call", ["WhatIf", "Replan"])
def test_a_search_stops_when_its_caller_has_gone(served, call):
    rig, client, address = served
    searching, stopped = threading.Event(), threading.Event()

    def solve(problem, **options):
        searching.set()
        current_call().cancelled.wait()
        stopped.set()
        raise Cancelled

    rig.runner.replanner.planners = SimpleNamespace(scheduling=SimpleNamespace(solve=solve))
    with grpc.insecure_channel(address) as channel:
        request = getattr(twin_pb2, f"{call}Request")(search_s=3000)
        asked = getattr(TwinServiceStub(channel), call).future(request)
        assert searching.wait(60)
        asked.cancel()
        assert stopped.wait(60)
    assert client.what_if(Scenario(), 0).id
    assert not rig.runner.replanner.alerts


@pytest.mark.system
def test_sighup_takes_in_an_edited_file_and_a_broken_one_stops_nothing(tmp_path):
    plant, file = workshop(), tmp_path / "plant.yaml"
    write_plant(plant, file)
    arguments = "serve", "twin", "--plant", file, "--data", tmp_path / "data", "--listen", "127.0.0.1:0"
    with Command(*arguments, quiet=True) as twin, TwinClient(twin.address()) as client:
        file.write_text("stations: [")
        twin.process.send_signal(signal.SIGHUP)
        assert "plant.yaml" in eventually(lambda: client.state().alerts)[0].message
        plant.stations.add(id="hall", capabilities=["paint"])
        write_plant(plant, file)
        twin.process.send_signal(signal.SIGHUP)
        eventually(lambda: "station hall was added" in client.plan().reason)
        eventually(lambda: not client.state().alerts)
        assert (client.state().plant_version, client.plant().stations[-1].id) == (2, "hall")
        assert "plant file" in {entry.call for entry in client.audit()}


def test_named_records_are_put_read_listed_and_deleted(served):
    rig, client, _ = served
    client.put_record("scenario", "rush", {"orders": 2})
    assert client.record("scenario", "rush").body == b'{"orders": 2}'
    assert [(each.name, each.size, each.body) for each in client.records("scenario")] == [("rush", 13, b"")]
    assert client.records("scenario", bodies=True)[0].body == rig.api.records.get("scenario", "rush").body
    assert [client.delete_record("scenario", "rush") for _ in range(2)] == [True, False]
    with pytest.raises(LookupError, match='no scenario "rush"'):
        client.record("scenario", "rush")
    with pytest.raises(InvalidInput, match="kind"):
        client.records("")
