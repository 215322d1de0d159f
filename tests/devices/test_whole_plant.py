"""A plant that the twin knows only through OPC UA stations and a fleet manager."""

import json
from contextlib import ExitStack

import pytest

from floorwright.mes.gateway import Exchange
from floorwright.mes.references import References
from floorwright.mes.settings import build_settings
from floorwright.runtime.grpc.server import Server
from floorwright.twin.edge.servicer import SERVICE_NAME, add_twin
from floorwright.v1.config_pb2 import Configuration
from floorwright.v1.plant_pb2 import Plant
from tests.devices.opentcs import JsonServer, OpenTcs
from tests.devices.plc import Plc
from tests.devices.test_opcua import ABORTED, COMPLETE, EXECUTE, IDLE, alerts, live_twin, steps
from tests.devices.yard_floor import small_yard
from tests.twin.outside import Peer, eventually

pytestmark = pytest.mark.system
STATIONS = ("saw", "booth-1", "booth-2")


def doors():
    stations = [{"id": name, "capabilities": [name[:5]], "x_m": 10 * n, "y_m": 0} for n, name in enumerate(STATIONS)]
    route = [{"id": "saw", "duration_h": 0.1}, {"id": "booth", "duration_h": 0.1}]
    return Plant(
        id="doors",
        stations=stations,
        products=[{"id": "door", "route": route}],
        orders=[{"id": "A", "product": "door", "quantity": 2}],
        vehicles=[{"id": "truck", "speed_m_per_s": 1}],
    )


def connect(stack, twin, broker, folder, connector, url):
    """Returns what stops the connector."""
    server = Server("127.0.0.1:0", [SERVICE_NAME])
    add_twin(server, twin.api)
    server.grpc.start()
    stack.callback(server.stop, 0)
    listed = [{"connector": connector, "settings": {"url": url, "interval_s": "0.05"}}]
    settings = build_settings(Configuration(mes={"connectors": listed}), folder / "twin.yaml")
    exchange = Exchange(settings, server.address, broker.address, References(twin.lease.store, "doors"))
    stack.enter_context(exchange).start()
    return exchange.close


def places(twin):
    return {load.load: load.place for load in twin.api.state().loads}


def test_work_gets_done_through_a_breakdown_a_failed_trip_and_lost_connections(mosquitto, tmp_path):
    with ExitStack() as stack:
        plc, fleet = stack.enter_context(Plc(STATIONS)), stack.enter_context(OpenTcs(STATIONS))
        opcua = [{"url": plc.url, "stations": [plc.settings(name) for name in STATIONS]}]
        twin = stack.enter_context(live_twin(mosquitto, tmp_path, doors(), opcua=opcua))
        disconnect = connect(stack, twin, mosquitto, tmp_path, "opentcs", fleet.url)

        def run(station, load):
            plc.set(f"{station}.Job", load)
            plc.set(f"{station}.State", EXECUTE)
            eventually(lambda: (load, station) in steps(twin))
            plc.set(f"{station}.State", COMPLETE)
            eventually(lambda: steps(twin)[load, station])

        first = eventually(lambda: plc.get("saw.Next"))
        run("saw", first)
        broken = eventually(lambda: next(filter(fleet.open_order, STATIONS), None))
        (booth,) = set(STATIONS) - {"saw", broken}
        plc.set(f"{broken}.State", ABORTED)
        order = eventually(lambda: fleet.open_order(booth))
        assert not fleet.open_order(broken)

        fleet.pick(order)
        eventually(lambda: places(twin)[first] == "Vehicle-01")
        disconnect()
        plc.stop()
        fleet.drop(order)
        eventually(lambda: ("opcua", plc.url) in alerts(twin))
        plc.start()
        connect(stack, twin, mosquitto, tmp_path, "opentcs", fleet.url)
        eventually(lambda: places(twin)[first] == booth and ("opcua", plc.url) not in alerts(twin))
        run(booth, first)

        run("saw", second := eventually(lambda: plc.get("saw.Next")))
        eventually(lambda: fleet.open_order(booth))["state"] = "FAILED"
        order = eventually(lambda: fleet.open_order(booth))
        fleet.pick(order)
        fleet.drop(order)
        eventually(lambda: places(twin)[second] == booth)
        run(booth, second)
        plc.set(f"{broken}.State", IDLE)
        eventually(lambda: not alerts(twin))
        assert all(load.finished for load in twin.api.state().loads)
        assert [order["state"] for order in fleet.orders.values()] == ["FAILED", "FINISHED", "FAILED", "FINISHED"]
        assert not twin.twin.journal.unreadable


def test_opentcs_digs_a_load_out_of_a_yard(mosquitto, tmp_path):
    slots = [f"{yard}:{row}:{column}" for yard in ("bay", "hall") for row in range(1, 5) for column in range(1, 5)]
    plant = small_yard(1)
    plant.id, plant.storage.stock[0].leave_h = "doors", 0.001
    with ExitStack() as stack:
        fleet = stack.enter_context(OpenTcs([*slots, "dock", "saw-1", "saw-2", "booth"]))
        twin = stack.enter_context(live_twin(mosquitto, tmp_path, plant))
        connect(stack, twin, mosquitto, tmp_path, "opentcs", fleet.url)

        def order_from(place):
            return next((o for o in list(fleet.orders.values()) if fleet.goals[o["name"]][0] == place), None)

        front = eventually(lambda: order_from("hall:1:2"), 60)
        assert not order_from("hall:3:2")
        fleet.pick(front)
        fleet.drop(front)
        wanted = eventually(lambda: order_from("hall:3:2"), 60)
        assert (fleet.goals[wanted["name"]][1], twin.twin.journal.unreadable) == ("dock", 0)


class Obliging(JsonServer):
    def answer(self, method, path, headers, body):
        ready = (each for each in body["transports"] if each["status"] == "ready")
        events = [{"type": "dropped", "id": each["id"], "order": each["order"], "place": each["to"]} for each in ready]
        return 200, {"events": events}


@pytest.mark.parametrize("connector", ["fleet-http", "opentcs"])
def test_a_load_is_moved_over_plain_http_and_a_missing_location_is_named(mosquitto, tmp_path, connector):
    with ExitStack() as stack:
        fleet = stack.enter_context(Obliging() if connector == "fleet-http" else OpenTcs(["saw"], "destinations"))
        twin = stack.enter_context(
            live_twin(mosquitto, tmp_path, doors(), sources=[{"decoder": "packml", "topics": ["plc/+"]}])
        )
        connect(stack, twin, mosquitto, tmp_path, connector, fleet.url)
        eventually(lambda: twin.twin.in_force)
        with Peer(mosquitto.address) as floor:
            for state in (EXECUTE, COMPLETE):
                floor.publish("plc/saw", json.dumps(state).encode()).wait_for_publish()
        if connector == "fleet-http":
            eventually(lambda: any(place.startswith("booth") for place in places(twin).values()))
        else:
            eventually(lambda: any("Could not find location 'booth" in text for text in alerts(twin).values()))
