"""The twin's gRPC service, and its process."""

import grpc
import pytest
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

from floorwright import InvalidInput, TwinClient
from floorwright.emulator.noise import Noise
from floorwright.files import write_plant
from floorwright.runtime.grpc.server import Server
from floorwright.twin.edge.servicer import SERVICE_NAME, add_twin
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.v1.production_pb2 import Order
from tests.twin.crashes import survive
from tests.twin.outside import free_port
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
