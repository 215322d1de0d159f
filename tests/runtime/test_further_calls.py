"""The RPCs that one planner has beyond those of all four."""

import pytest

from floorwright import InvalidInput
from tests.layout.halls import hall


@pytest.mark.system
def test_an_arrangement_is_scored_over_grpc_as_in_this_process(replica, client):
    remote, plant = replica("layout").client.layout, hall(0)
    moved = [{"id": "mill3", "x_m": 1, "y_m": 1}]
    assert remote.evaluate_arrangement(plant, moved) == client.layout.evaluate_arrangement(plant, moved)
    assert remote.evaluate_arrangement(plant, moved).findings[0].rule == "wall"
    with pytest.raises(InvalidInput, match='station "lathe" is unknown'):
        remote.evaluate_arrangement(plant, [{"id": "lathe"}])
