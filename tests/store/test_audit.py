import json
import re
from contextlib import ExitStack
from pathlib import Path

import pytest
from sqlalchemy import event

from floorwright import Credentials, InvalidInput, TwinClient
from floorwright.runtime.grpc.server import Server
from floorwright.runtime.security.access import Access
from floorwright.runtime.security.visits import Caller, Visit, visiting
from floorwright.runtime.settings import load_settings
from floorwright.runtime.store import StoreFailed
from floorwright.twin import edge
from floorwright.twin.edge.servicer import SERVICE_NAME, add_twin
from floorwright.twin.jobs.search import NoPlan
from floorwright.v1 import twin_pb2
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.v1.production_pb2 import Order
from tests.pki import TOKENS, Pki

QUICK = {"forecast": {"runs": 2}}
ANNA = Visit(Caller("anna", is_operator=True), "request-1")


def story(rig):
    return [(entry.caller, entry.call, entry.revision) for entry in reversed(rig.twin.journal.history.audit(100))]


def test_each_change_has_its_caller_and_the_revision_that_followed(rig_of, store_place):
    rig = rig_of(where=store_place, replanning={"search_s": 0}, **QUICK)
    with visiting(ANNA):
        rig.api.put_order(Order(id="B", product="door", quantity=2))
        rig.api.put_order(Order(id="B", product="door", quantity=2))
        with pytest.raises(InvalidInput):
            rig.api.cancel_order("Z")
        rig.api.cancel_order("A")
    assert story(rig)[1:] == [("anna", "PutOrder", 0), ("anna", "CancelOrder", 0)]
    rig.restart()
    with visiting(ANNA):
        rig.api.pin(Scenario(pins=[{"load": "B-1", "step": "cut", "station": "saw-2", "start_h": 3}]).pins[0])
        rig.api.adopt(rig.api.what_if(Scenario(outages=[{"station": "saw-1"}])).id)
        rig.api.pin(Scenario(pins=[{"load": "B-1", "step": "cut"}]).pins[0])
    rig.runner.react()
    assert story(rig) == [
        ("", "", 1),
        ("anna", "PutOrder", 2),
        ("anna", "CancelOrder", 2),
        ("", "", 2),
        ("anna", "PinStep", 3),
        ("anna", "AdoptWhatIf", 4),
        ("anna", "PinStep", 5),
        ("", "", 5),
    ]
    history = rig.twin.journal.history
    (put,) = history.audit(1, before=3)
    assert (put.request_id, put.what) == ("request-1", 'order B was added: id: "B" product: "door" quantity: 2')
    assert put.time.ToMicroseconds() == rig.wall_us
    assert history.events(put.sequence - 1, put.sequence)[0][1].order.order.id == "B"
    assert [entry.number for entry in history.audit(100, revision=2)] == [4, 3, 2]


def test_decisions_on_proposals_and_requested_revisions_are_the_callers(rig_of):
    rig = rig_of(replanning={"search_s": 0, "approve_first": True})
    rig.say("saw-1", "down", 0)
    with visiting(ANNA):
        rig.api.approve(2, reject=True)
        rig.runner.intake.take([rig.report("saw-1", "up", 0.1)])
        with pytest.raises(NoPlan, match="no scheduling service"):
            rig.api.replan()
        rig.api.approve(3)
    assert story(rig)[1:] == [
        ("", "", 2),
        ("anna", "ApprovePlan", 2),
        ("anna", "Replan", 3),
        ("anna", "ApprovePlan", 4),
    ]
    verbs = [entry.what.partition(":")[0] for entry in rig.twin.journal.history.audit(4)]
    assert verbs == ["published", "proposed", "rejected", "proposed"]


def test_a_change_whose_entry_cannot_be_stored_is_not_made(rig_of, store_place):
    rig = rig_of(where=store_place)

    @event.listens_for(rig.store.engine, "before_cursor_execute", retval=True)
    def spoil(connection, cursor, statement, parameters, *_):
        return statement.replace("INTO audit", "INTO missing").replace('INTO "audit"', "INTO missing"), parameters

    with pytest.raises(StoreFailed):
        rig.api.put_order(Order(id="B", product="door"))
    rig.restart()
    assert [entry.order.id for entry in rig.api.state().orders] == ["A"]
    assert story(rig) == [("", "", 1)]


@pytest.mark.system
def test_an_operator_reads_who_called_and_a_viewer_may_not(rig, cli, tmp_path):
    file = Pki(tmp_path / "pki").write(tls=False)
    server = Server("127.0.0.1:0", [SERVICE_NAME], Access(load_settings(file)))
    add_twin(server, rig.api)
    server.grpc.start()
    with ExitStack() as stack:
        stack.callback(server.stop, 0)
        operator, viewer = (
            stack.enter_context(TwinClient(server.address, credentials=Credentials(token=TOKENS[name])))
            for name in ("operator", "viewer")
        )
        with visiting(ANNA):
            operator.put_order(Order(id="B", product="door"))
        rig.runner.react()
        with pytest.raises(PermissionError, match="operator"):
            viewer.audit()
        arguments = "audit", "--twin", server.address, "--config", file
        assert cli(*arguments, "--limit", 2).stdout.splitlines() == [
            "2027-03-01T00:00:00Z  revision 2  anna via operator, PutOrder (request request-1): "
            'order B was added: id: "B" product: "door"',
            "2027-03-01T00:00:00Z  revision 2  the twin: published: order B was added",
        ]
        assert len(json.loads(cli(*arguments, "--revision", 1, "--json").stdout)["entries"]) == 1
        rig.plant.stations[0].count = 3
        rig.runner.take_file(lambda: rig.plant)
        assert "plant file: plant version 2: station saw was changed" in cli(*arguments, "--limit", 1).stdout


def test_every_call_that_changes_something_is_put_down_to_its_caller():
    calls = {method.name for method in twin_pb2.DESCRIPTOR.services_by_name["TwinService"].methods}
    changing = {n for n in calls if not re.match("Get|List|Watch|Compare|Evaluate|WhatIf|Promise|Acknowledge", n)}
    source = "".join(file.read_text() for file in Path(edge.__file__).parent.glob("*.py"))
    assert set(re.findall(r'@answering\("(\w+)"\)', source)) == changing
