"""The master control against the simulated vehicle of `vda5050-sdk`, with the default settings of both."""

import asyncio
import json

import pytest
from vda5050 import VehicleConfig
from vda5050.testing import FakeAgv, MemoryBroker, MemoryTransport

from tests.devices.bare_floor import BareFloor
from tests.devices.habits import Plain


class SdkFloor(BareFloor):
    """Its one made-up vehicle only gives the name and the start. The SDK's reports no loads."""

    def _moved(self, name, load, place):
        self.recorded[load] = place

    async def deliver(self, *loads):
        broker, start = MemoryBroker(), self.node(self.vehicles[0].last_node)
        ours, states = MemoryTransport(broker), []

        async def hear(topic, payload):
            states.append(json.loads(payload))
            self.publish(topic, states[-1])

        await ours.subscribe("uagv/v2/+/+/state", hear)
        config = VehicleConfig(manufacturer="acme", serial_number="agv1")
        agv = await FakeAgv(config, broker, initial_node_id=start.id, start_x=start.x_m, start_y=start.y_m).start()
        self.make(*loads)
        while self.recorded != self.goals and self.now_s < 100:
            self.now_s += 0.5
            self.turn()
            while self._inbox:
                topic, body = self._inbox.pop(0)
                self.sent.append((topic, body))
                await ours.publish(topic, json.dumps(body).encode())
            await asyncio.sleep(0.002)
        await agv.stop()
        return states


@pytest.mark.parametrize("start", ["wp", "w3"])
def test_it_carries_loads_with_no_order_rejected_or_cancelled(start):
    floor = SdkFloor({"agv1": start}, kinds={"agv1": Plain})
    states = asyncio.run(floor.deliver("A", "B", "C"))
    kinds = {action["actionType"] for _, body in floor.sent for action in body.get("actions", ())}
    assert (floor.recorded, floor.alerts, "cancelOrder" in kinds) == (floor.goals, {}, False)
    assert {"w3", "e3", "s3", "n3"} <= {state["lastNodeId"] for state in states}
