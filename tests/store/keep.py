"""Makes the small store of this release's format that later releases must open: `python -m tests.store.keep`.

Run it once for each new version of the tables, before the release. A released one is never made again. It is made up.
"""

import hashlib
import json
import tempfile
from pathlib import Path

from google.protobuf.json_format import MessageToDict, ParseDict

import floorwright
from floorwright.mes.references import References
from floorwright.planners import PLANNERS, find_planner
from floorwright.runtime.operations.ledger import Ledger
from floorwright.runtime.security.visits import Caller, Visit, visiting
from floorwright.runtime.store import tables
from floorwright.runtime.store.backup import open_backup, write_backup
from floorwright.twin.config import build_config
from floorwright.twin.state.views import write_state
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Event, Pin
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order
from tests.twin.outside import Command, eventually
from tests.twin.rig import START_US, Rig, workshop

KEPT = Path(__file__).with_name("kept")


def read_whole(store, planners_store, plant: dict) -> dict:
    """All that the store holds, as the product reads it."""
    twin = Twin(ParseDict(plant, Plant()), build_config(), store)
    journal, history = twin.journal, twin.journal.history
    names = planners_store.rows(tables.operations.select().order_by("name"))
    folded, _ = history.facts_at()
    return {
        "plant": plant,
        "digests": [hashlib.sha256(facts.snapshot()).hexdigest() for facts in (twin.facts, folded)],
        "state": _plain(write_state(twin.snapshot)),
        "kinds": sorted({event.WhichOneof("kind") for _, event in history.events(0, journal.sequence)}),
        "plans": [_plain(history.plan(heading.revision)) for heading in history.plan_headings(100)],
        "audit": [_plain(entry) for entry in history.audit(100)],
        "unreadable": [_plain(message) for message in history.unreadable(100)],
        "consumers": journal.positions,
        "references": References(store, twin.plant_id).of("B"),
        "records": {each.name: each.body.hex() for each in twin.records.list("scenario")},
        "operations": [_operation(planners_store, row.name) for row in names],
    }


def _operation(store, name: str) -> dict:
    planner = find_planner(next(each for each in PLANNERS if name.startswith(each)))
    ledger = Ledger(store, planner.name)
    request = planner.request_type("Start").FromString(ledger.request(name))
    return {"request": _plain(request), **_plain(ledger.get(name).message(planner))}


def _plain(message) -> dict:
    return MessageToDict(message, preserving_proto_field_name=True)


def _live_a_day(rig: Rig) -> None:
    rig.say("saw-1", "started", 0, "A-1", "cut")
    rig.say("saw-1", "finished", 2, "A-1", "cut")
    rig.say("saw-2", "down", 2)
    rig.say("saw-2", "exploded", 2)
    rig.api.approve(rig.twin.newest.plan.revision)
    rig.hear(*(rig.read("A-1", f"gate-{number % 3}", 2 + number / 3600) for number in range(250)))  # for a snapshot
    rig.devices.vehicle(7500, "agv-1", (4.0, 2.0), "")
    rig.tick(2.5)
    with visiting(Visit(Caller("planner", is_operator=True), "request-1")):
        rig.api.put_order(Order(id="B", product="door", due_h=30))
        rig.api.pin(Pin(load="B", step="cut", station="saw-1", start_h=9))
    for event in (
        Event(source="agv-1", connection={"online": False}),
        Event(pace={"step": "paint", "nominal_s": 3600, "factor": 1.2}),
        Event(removal={"vehicle": "agv-1"}),
        Event(capacity={"extra_vehicles": 1}),
    ):
        rig.twin.store([event])
    (mistake,) = rig.api.report([Event(station={"station": "booth", "down": True})])
    rig.api.retract(mistake.sequence, "the wrong button")
    rig.plant.products[0].route.add(id="dry", capability="paint", duration_h=1)
    rig.runner.take_file()
    rig.runner.react()
    rig.api.acknowledge("mes/erp", 5)
    rig.api.records.put_all("scenario", {"rush": {"orders": 2}, "raw": b"\0\xff"})
    References(rig.store, "shop").keep({"B": {"": "schedule-7", "cut": "segment-1"}})


def _run_operations(folder: Path) -> None:
    """One finished, one cancelled, and one that a stop has put back in the queue."""
    with (
        Command("serve", "scheduling", "--listen", "127.0.0.1:0", "--lazy", "--data", folder) as service,
        floorwright.Client(service.address()) as client,
    ):
        operations, plant = client.operations, workshop(2)
        operations.wait(client.scheduling.start(plant, algorithm="dispatch", request_id="finished").name)
        for request_id in ("cancelled", "queued"):
            name = client.scheduling.start(plant, algorithm="nested-ga", request_id=request_id, time_limit_s=600).name
            if request_id == "cancelled":
                operations.cancel(name)
                eventually(lambda name=name: operations.get(name).done)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        shop = workshop(2)
        shop.start_time.FromMicroseconds(START_US)
        made = Rig(shop, Path(work), replanning={"search_s": 0, "approve_first": True}, retention={"events": 1000})
        _live_a_day(made)
        _run_operations(Path(work))
        write_backup(made.store, KEPT / f"{tables.HEAD}.zip")
    with open_backup(KEPT / f"{tables.HEAD}.zip") as kept:
        (KEPT / f"{tables.HEAD}.json").write_text(
            json.dumps(read_whole(kept, kept, _plain(shop)), sort_keys=True) + "\n"
        )
