import pytest

from floorwright import InvalidInput
from floorwright.v1.production_pb2 import Order, Product
from floorwright.v1.twin_pb2 import PutPlantRequest
from tests.twin.rig import ClosedLoop, workshop

SHELF = Product(id="shelf", route=[{"id": "cut", "duration_h": 0.5}])


def put(rig, brought=None, **order):
    answer = rig.api.put_order(Order(**order), brought)
    rig.runner.react()
    return answer


def test_an_order_sent_twice_is_one_order_and_one_revision(rig):
    assert [put(rig, id="B", product="door", quantity=2)[1] for _ in range(2)] == [True, False]
    rig.restart()
    assert not put(rig, id="A", product="door", quantity=4)[1]
    assert (rig.plan["revision"], rig.plan["reason"], rig.plan["changes"]["added"]) == (2, "order B was added", 4)
    assert rig.step("B-2", "paint")["parent_order"] == "B"


def test_a_new_name_with_a_control_character_is_refused(rig):
    with pytest.raises(InvalidInput, match="U\\+0009"):
        put(rig, id="B\t1", product="door")
    plant = workshop()
    plant.stations.add(id="saw\n2", capabilities=["cut"])
    with pytest.raises(InvalidInput, match="U\\+000A"):
        rig.api.put_plant(PutPlantRequest(plant=plant))


def test_a_smaller_quantity_drops_only_loads_that_have_not_begun(rig):
    rig.say("saw-1", "started", 0, "A-4", "cut")
    assert list(put(rig, id="A", product="door", quantity=2)[0].loads) == ["A-1", "A-4"]
    assert list(put(rig, id="A", product="door", quantity=1)[0].loads) == ["A-4"]
    assert rig.step("A-4", "cut")["status"] == "running"


def test_a_single_unit_keeps_its_name_when_the_quantity_rises(rig_of):
    assert list(put(rig_of(workshop(1)), id="A", product="door", quantity=3)[0].loads) == ["A", "A-2", "A-3"]


def test_cancelling_keeps_the_work_done_and_a_running_step_keeps_its_station(rig):
    rig.say("saw-1", "started", 0, "A-1", "cut")
    assert [rig.api.cancel_order("A")[1] for _ in range(2)] == [True, False]
    put(rig, id="B", product="door", quantity=2)
    assert {step["parent_order"] for step in rig.plan["steps"]} == {"B"}
    assert all(step["station"] != "saw-1" or step["start"] >= 2 for step in (rig.step(f"B-{n}", "cut") for n in (1, 2)))
    rig.say("saw-1", "finished", 2, "A-1", "cut")
    assert [step.end_h for step in rig.actuals("A-1")] == [2]


def test_an_order_may_bring_its_product_and_the_floor_makes_it(rig):
    loop = ClosedLoop(rig)
    loop.run(until_h=1)
    put(rig, SHELF, id="S", product="shelf", quantity=2, due_h=3)
    assert loop.run().finished
    assert [(order.order.id, order.finished) for order in rig.api.state().orders] == [("A", 4), ("S", 2)]


@pytest.mark.parametrize(
    ("order", "product", "fault"),
    [
        ({"id": "B", "product": "dor"}, None, 'order.product: .*did you mean "door"'),
        ({"id": "", "product": "door"}, None, "order.id: the order has no id"),
        ({"id": "B", "product": "door", "quantity": 0}, None, "order.quantity"),
        ({"id": "B", "product": "door", "quantity": 2**31}, None, "order.quantity"),
        ({"id": "A-2", "product": "door"}, None, 'load of order "A"'),
        ({"id": "A", "product": "shelf"}, SHELF, "has begun"),
        ({"id": "B", "product": "door"}, Product(id="door", route=SHELF.route), "in use with another route"),
        ({"id": "B", "product": "x"}, Product(id="x", route=[{"id": "weld", "duration_h": 1}]), r"product.route\[0\]"),
    ],
)
def test_a_rejected_order_gets_a_reason_and_changes_nothing(rig, order, product, fault):
    rig.say("saw-1", "started", 0, "A-1", "cut")
    stored = rig.twin.journal.stored
    with pytest.raises(InvalidInput, match=fault):
        put(rig, product, **order)
    assert rig.twin.journal.sequence == stored
