import numpy as np
import pytest

from floorwright.fleet_control.settings import build_settings
from floorwright.fleet_control.yard_map import BerthedNetwork
from floorwright.model.errors import InvalidInput
from floorwright.model.plant import build_plant
from floorwright.v1.config_pb2 import DispatchConfig
from tests.devices.plants import crossing
from tests.devices.yard_floor import SLOT_M, small_yard


@pytest.mark.parametrize("seed", range(8))
def test_two_vehicles_that_hold_nothing_in_common_cannot_touch(seed):
    draw, plant = np.random.default_rng(seed), small_yard()
    plant.storage.dock_x_m, plant.stations[1].y_m = 18 + draw.uniform(0, 30), -8 - draw.uniform(0, 3)
    berths = [(x_m, -16 - draw.uniform(0, 1)) for x_m in np.cumsum(draw.uniform(3, 5, 5)) - 10] + [(-22, 3.3)]
    path = BerthedNetwork(build_plant(plant), berths).path
    ways = [((n, n), node.blocks) for n, node in enumerate(path.nodes)]
    ways += [((e.origin, e.destination), e.blocks) for e in path.edges]
    held = [{*ends, *blocks, *path.nodes[ends[0]].blocks, *path.nodes[ends[1]].blocks} for ends, blocks in ways]
    ends_m = np.array([[(path.nodes[n].x_m, path.nodes[n].y_m) for n in ends] for ends, _ in ways])
    overlap = ends_m.min(axis=1)[:, None] - ends_m.max(axis=1) < np.array(SLOT_M) - 0.001
    touching = np.argwhere((overlap & overlap.transpose(1, 0, 2)).all(axis=2)).tolist()
    assert not [(ways[a], ways[b]) for a, b in touching if held[a].isdisjoint(held[b])]
    assert not [node.id for node in path.nodes if node.bypass or (node.parking and node.blocks)]


@pytest.mark.parametrize(
    ("berths", "complaint"),
    [
        ([(4, 4)], r'would touch at "park:1" and "hall:'),
        ([(18, -7)], 'would touch at "dock" and "park:1"'),
        ([(4.5, -1)], 'to "hall:1:2" is cut'),
    ],
)
def test_berths_that_are_in_the_way_are_refused(berths, complaint):
    with pytest.raises(InvalidInput, match=complaint):
        BerthedNetwork(build_plant(small_yard()), berths)


@pytest.mark.parametrize(("plant", "berths", "complaint"), [(small_yard, [], "0 for 1"), (crossing, [{}], "for yards")])
def test_yards_need_a_berth_for_each_vehicle_and_a_guide_path_none(plant, berths, complaint):
    with pytest.raises(InvalidInput, match=complaint):
        build_settings(DispatchConfig(vehicles=[{"id": "a"}], berths=berths), build_plant(plant()), "root")
