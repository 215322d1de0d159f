"""The deployment as an integrator meets it, with Mosquitto on TLS and PostgreSQL. The last test stops it."""

import json
import os
import shutil
import ssl
import subprocess
import urllib.request
from pathlib import Path

import grpc
import pytest
from google.protobuf.descriptor_pool import DescriptorPool
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from prometheus_client.parser import text_string_to_metric_families

from floorwright import TwinClient
from floorwright.mqtt.topics import Topics
from floorwright.planners import PLANNERS
from floorwright.runtime.grpc.dialling import is_serving, open_channel
from floorwright.runtime.security.visits import ANYONE, Visit, visiting
from floorwright.v1.production_pb2 import Order
from tests.deploy.installation import COMMANDS, Installation
from tests.files.manual import page
from tests.outside import ROOT
from tests.postgres import find_postgres
from tests.twin.outside import eventually, find_mosquitto

pytestmark = pytest.mark.system

NODE = Path(__file__).with_name("node")
GRPC = (*PLANNERS, "twin")
TOPICS = Topics.of("pbu-yard")
OPEN = {"Check"}
VIEWERS = {
    *("Watch", "ServerReflectionInfo", "GetOperation", "ListOperations", "WaitOperation"),
    *(f"Evaluate{noun}" for noun in ("Layout", "Schedule", "Storage", "Fleet", "Pin", "Arrangement")),
    *(f"List{noun}Algorithms" for noun in ("Layout", "Schedule", "Storage", "Fleet")),
    *("GetPlant", "GetState", "WatchChanges", "ListEvents", "ListUnreadable"),
    *("GetPlan", "ListPlans", "ComparePlans", "GetForecast"),
    *("GetWorkList", "ListRouteCards", "GetChart", "ListDailyLoads", "ListOrders"),
    *("ListScenarios", "ListMappings", "GetRecord", "ListRecords"),
}
"""Every other call is for operators."""


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    if not (find_mosquitto() and find_postgres() and shutil.which("openssl")):
        pytest.skip("needs Mosquitto, PostgreSQL and OpenSSL")
    with Installation(tmp_path_factory.mktemp("installation"), LIMITS__BATCH_NICENESS="0") as installation:
        yield installation.start()


def metrics(plant, name):
    secure = urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=plant.ca))
    headers = {"authorization": f"Bearer {plant.credentials('viewer').token}"}
    request = urllib.request.Request(f"https://{plant.monitoring[name]}/metrics", headers=headers)
    with urllib.request.build_opener(urllib.request.ProxyHandler({}), secure).open(request) as answer:
        return {family.name: family.samples for family in text_string_to_metric_families(answer.read().decode())}


def methods(plant, name):
    with open_channel(plant.addresses[name], plant.credentials("viewer")) as channel:
        reflected = ProtoReflectionDescriptorDatabase(channel)
        pool = DescriptorPool(reflected)
        return [method for service in reflected.get_services() for method in pool.FindServiceByName(service).methods]


def status(channel, method):
    call = channel.unary_stream(f"/{method.containing_service.full_name}/{method.name}")(b"", timeout=120)
    try:
        next(call)
    except grpc.RpcError as error:
        return error.code()
    call.cancel()
    return grpc.StatusCode.OK


@pytest.mark.parametrize("name", GRPC)
def test_every_call_is_refused_without_a_token_and_every_change_with_a_viewers(plant, name):
    found = methods(plant, name)
    assert any(method.containing_service.name == f"{name.capitalize()}Service" for method in found)
    with (
        open_channel(plant.addresses[name], plant.credentials()) as nobody,
        open_channel(plant.addresses[name], plant.credentials("viewer")) as viewer,
    ):
        let_in = {method.name for method in found if status(nobody, method) is not grpc.StatusCode.UNAUTHENTICATED}
        viewers = {method.name: status(viewer, method) for method in found}
    assert let_in == OPEN
    denied = {name for name, code in viewers.items() if code is grpc.StatusCode.PERMISSION_DENIED}
    assert denied == viewers.keys() - VIEWERS - OPEN
    assert not {grpc.StatusCode.UNAUTHENTICATED, grpc.StatusCode.INTERNAL} & set(viewers.values())


def test_a_viewer_cannot_make_the_twin_keep_its_journal(plant):
    with TwinClient(plant.addresses["twin"], credentials=plant.credentials("viewer")) as twin:
        with pytest.raises(PermissionError, match="operator role"):
            next(twin.watch(consumer="display"))
        assert next(twin.watch()).sequence


def test_a_node_client_built_from_the_protos_alone_calls_each_service(plant):
    if not (shutil.which("node") and (NODE / "node_modules").is_dir()):
        pytest.skip("needs Node.js, and `npm install --no-package-lock` in tests/deploy/node")
    addresses = {name: plant.addresses[name].replace("127.0.0.1", "localhost") for name in GRPC}
    command = ["node", NODE / "client.js", ROOT / "protos", plant.ca, json.dumps(addresses)]
    environment = {**os.environ, "TOKEN": plant.credentials("operator").token}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    answers = json.loads(done.stdout)
    assert (answers.pop("steps"), answers.pop("refusal")) == (1213, "INVALID_ARGUMENT")
    assert all(answers[name] >= 1 for name in ("revision", "layouts", "moves", "vehicles"))


def test_a_station_reports_a_breakdown_and_the_plan_and_the_metrics_follow(plant):
    with plant.peer("viewer", TOPICS.plan) as display, plant.peer("station") as station:
        time = display.wait(TOPICS.plan)["steps"][0]["start"]
        station.publish(TOPICS.station_events("W-3"), {"event_id": "1", "time": time, "type": "down"})
        revised = display.wait(TOPICS.plan, lambda plan: "W-3 is down" in plan["reason"])
    assert all(step["station"] != "W-3" for step in revised["steps"])
    seen = metrics(plant, "twin").keys() | metrics(plant, "scheduling").keys()
    documented = "".join(map(page, ("running.md", "operations.md", "store.md")))
    assert [
        name for name in seen if name.startswith("floorwright_") and name.removeprefix("floorwright_") not in documented
    ] == []
    for name in "floorwright_event_lag_seconds", "floorwright_replan_seconds":
        eventually(lambda name=name: any(sample.value for sample in metrics(plant, "twin")[name]))


def test_a_change_is_found_in_the_audit_and_the_log_by_its_request_id(plant):
    with TwinClient(plant.addresses["twin"], credentials=plant.credentials("operator")) as twin:
        with visiting(Visit(ANYONE, "rush-1")):
            twin.put_order(Order(id="rush", product="M01"))
        assert [entry.caller for entry in twin.audit() if entry.request_id == "rush-1"][:1] == ["operator"]
    lines = [json.loads(line) for line in plant.log("twin").splitlines()]
    assert ("PutOrder", "operator") in [
        (x.get("method"), x["caller"]) for x in lines if x.get("request_id") == "rush-1"
    ]


def test_readiness_follows_the_broker(plant, cli):
    for name in COMMANDS:
        assert cli("ready", env=plant.environment(name)).stdout == "ready\n"
    plant.broker.stop()
    try:
        with open_channel(plant.addresses["twin"], plant.credentials()) as channel:
            eventually(lambda: not is_serving(channel, 60))
            assert "broker" in cli("ready", env=plant.environment("twin"), status=1).stderr
            plant.broker.start()
            eventually(lambda: is_serving(channel, 60))
    finally:
        plant.broker.stop()


def test_every_service_stops_cleanly_and_has_logged_json_and_no_secret(plant):
    assert plant.stop() == dict.fromkeys(COMMANDS, 0)
    secrets = [file.read_text().strip() for file in (plant.folder / "secrets").glob("*/*") if file.suffix != ".crt"]
    for name in COMMANDS:
        lines = [json.loads(line) for line in plant.log(name).splitlines()]
        assert {line["service"] for line in lines} == {name}
        assert [line for line in lines if "exception" in line] == []
        assert not any(secret in plant.log(name) for secret in secrets)
