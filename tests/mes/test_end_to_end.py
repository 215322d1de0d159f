"""`floorwright up` and the emulator as real processes, with a real broker, seen only from outside."""

import json
from contextlib import contextmanager

import pytest
from lxml import etree

from floorwright.files import write_plant
from tests.mes.outside import call, produced, schedule, segment, texts, valid
from tests.twin.outside import Command, Peer, eventually
from tests.twin.rig import workshop

pytestmark = [pytest.mark.system, pytest.mark.usefixtures("any_ports")]

PLAN = "floorwright/v1/shop/plan"


@contextmanager
def running(folder, *connectors):
    write_plant(workshop(1), folder / "plant.yaml")
    config = {"replanning": {"search_s": 0}, "forecast": {"interval_s": 0}, "mes": {"connectors": connectors}}
    (folder / "twin.json").write_text(json.dumps(config))
    with Command("up", "plant.yaml", "--config", "twin.json", "--listen", "127.0.0.1:0", cwd=folder) as up:
        addresses = up.addresses()
        with Peer(addresses["broker"], PLAN) as peer:
            yield addresses, peer


def plan_with(peer, order):
    return peer.wait(PLAN, lambda plan: any(step["parent_order"] == order for step in plan["steps"]))


def test_a_schedule_dropped_in_the_folder_is_planned_made_and_reported(cli, tmp_path, shared):
    frames = segment("S10", "trim", duration="PT30M", station="saw") + segment(
        "S20", "paint", produced("frame"), "PT1H"
    )
    folder = {"connector": "folder", "settings": {"inbox": "in", "outbox": "out", "settle_s": 0.2}}
    with running(tmp_path, folder) as (addresses, peer):
        first = peer.wait(PLAN)
        (tmp_path / "in/week-9.xml").write_bytes(schedule(frames, verb="Process"))
        revised = plan_with(peer, "B")
        assert revised["revision"] > first["revision"]
        assert "order B was added" in revised["reason"]
        eventually(
            lambda: (tmp_path / "out/plan.xml").exists() and b"B-2/paint" in (tmp_path / "out/plan.xml").read_bytes()
        )
        valid(shared, (tmp_path / "out/plan.xml").read_bytes())

        assert "3 of 3 units finished" in cli("emulate", "plant.yaml", "--broker", addresses["broker"]).stdout
        report = tmp_path / "out/performance-B.xml"
        eventually(lambda: report.exists() and texts(etree.parse(report), "ResponseState") == ["Completed"])

    performance = valid(shared, report.read_bytes())
    assert texts(performance, "SegmentRequirementID") == ["S10", "S20"] * 2
    assert texts(performance, "EquipmentID")[1::2] == ["booth"] * 2
    assert len(texts(performance, "ActualEndTime")) == 4
    assert (tmp_path / "in/accepted/week-9.xml").exists()


def test_orders_over_http_are_reported_by_webhook_although_the_receiver_was_down(cli, tmp_path, shared, receiver):
    http = {"connector": "http", "settings": {"listen": "127.0.0.1:0"}}
    hook = {"connector": "webhook", "settings": {"url": receiver.url, "secret_file": "hook.secret", "format": "b2mml"}}
    with running(tmp_path, http, hook) as (addresses, peer):
        assert call(addresses["mes"], "POST", "/v1/orders", schedule(), content_type="application/xml")[0] == 200
        assert call(addresses["mes"], "POST", "/v1/orders", {"id": "C", "product": "door"})[0] == 200
        plan_with(peer, "C")
        assert "4 of 4 units finished" in cli("emulate", "plant.yaml", "--broker", addresses["broker"]).stdout

        receiver.open()
        eventually(lambda: sum(b"OperationsPerformance" in body for body in receiver.documents) == 3)

    plan, *reports = (valid(shared, body) for body in receiver.documents)
    assert plan.tag.endswith("OperationsSchedule")
    states = {
        request: texts(root, "ResponseState") for root in reports for request in texts(root, "OperationsRequestID")
    }
    assert states == {"A": ["Completed"], "B": ["Completed"], "C": ["Completed"]}


def test_up_stops_at_a_connector_that_cannot_start(cli, tmp_path):
    write_plant(workshop(1), tmp_path / "plant.yaml")
    (tmp_path / "twin.yaml").write_text("mes: {connectors: [{connector: folder}]}\n")
    error = cli("up", "plant.yaml", "--config", "twin.yaml", status=2).stderr
    assert 'twin.yaml: connector "folder", setting inbox: name an inbox, an outbox, or both' in error
