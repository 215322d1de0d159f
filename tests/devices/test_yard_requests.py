"""A made-up fleet manager makes a yard's moves from the topic `transports` alone."""

import random
from types import SimpleNamespace

import pytest

from tests.devices.hearing import complaints, message
from tests.devices.yard_floor import YardFloor, small_yard
from tests.twin.rig import START_US

TURN_S = 10


class Vendor(YardFloor):
    """It takes every request that is ready, and picks and drops each after a random while."""

    def __init__(self, rig, seed=0):
        self.taken, self.luck = {}, random.Random(seed)
        super().__init__(rig, vehicles=0)

    def _open(self):
        self.dispatch = SimpleNamespace(control=SimpleNamespace(path=None, alerts=[]))

    @property
    def requests(self):
        return {entry["id"]: entry for entry in self.rig.document(self.rig.topics.transports)["transports"]}

    def tell(self, kind, request, **more):
        event = {"type": kind, "id": request["id"], "order": request["order"], **more}
        self.rig.hear(message(self.rig.topics.transport_events, event))

    def wait(self):
        self.now_s += TURN_S
        self.rig.wall_us = START_US + round(self.now_s * 1e6)
        self._work()
        self.rig.settle()

    def step(self):
        self.wait()
        for name in list(self.requests):
            request = self.requests.get(name, {"status": "gone"})
            if request["status"] == "ready":
                self.tell("accepted", request)
            elif request["status"] == "accepted" and self.luck.random() < 0.6:
                self._handle("pick", request["order"], request["from"])
                self.tell("picked", request, vehicle=f"for {request['order']}")
                self.taken[name] = request
            elif request["status"] == "picked" and self.luck.random() < 0.6:
                assert request == self.taken.pop(name) | {"status": "picked"}
                self._handle("drop", request["order"], request["to"])
                self.tell("dropped", request, place=request["to"])


@pytest.fixture
def vendor_of(rig_of):
    def make(seed=0):
        settings = {"clock": {"wall": True}, "replanning": {"search_s": 0, "tolerance_h": 0.03}}
        return Vendor(rig_of(small_yard(2), **settings), seed)

    return make


def first_of(vendor, load):
    return next(request for request in vendor.requests.values() if request["order"] == load)


@pytest.mark.parametrize("seed", range(3))
def test_a_yard_is_worked_through_a_breakdown_and_a_restart(vendor_of, seed):
    vendor = vendor_of(seed)
    vendor.until(lambda: vendor.taken, 100)
    vendor.rig.restart()
    vendor.break_down("saw-1")
    vendor.until(lambda: vendor.is_finished, 150)
    vendor.wait()
    assert [load for load, *_ in vendor.moves if load[0] != "A"][:2] == ["front", "wanted"]
    assert (vendor.requests, complaints(vendor.rig)) == ({}, [])
    assert not [kind for kind, _ in vendor.rig.alerts if kind == "transport"]


def test_a_move_waits_for_the_load_in_its_way_however_long_that_fails(vendor_of):
    vendor = vendor_of()
    vendor.wait()
    front = first_of(vendor, "front")
    assert (front["status"], first_of(vendor, "wanted")["status"]) == ("ready", "planned")
    vendor.tell("failed", front, reason="no pallet")
    for _ in range(40):
        vendor.wait()
    assert (first_of(vendor, "front"), first_of(vendor, "wanted")["status"]) == (
        front | {"status": "failed"},
        "planned",
    )
    assert "no pallet" in vendor.rig.alerts["transport", "front"].message
    vendor.tell("picked", front, vehicle="v1")
    vendor.tell("dropped", front, place="hall:9:9")
    assert (first_of(vendor, "front")["status"], ("transport", "front") in vendor.rig.alerts) == ("picked", False)
    assert ['place "hall:9:9" is unknown' in text for text in complaints(vendor.rig)] == [True]


def test_moves_are_taken_on_trust_only_while_no_fleet_manager_is_attached(vendor_of):
    rig = vendor_of().rig
    for kind, is_trusted in (("attached", False), ("detached", True)):
        rig.hear(message(rig.topics.transport_events, {"type": kind}))
        rig.restart()
        assert (rig.runner.moves.dispatched is None) is is_trusted
