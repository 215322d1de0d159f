import pytest

from floorwright.sdk.testing import check_algorithm
from floorwright_plugins.fleet import floorwright_algorithms


@pytest.mark.parametrize("algorithm", floorwright_algorithms(), ids=lambda algorithm: algorithm.name)
def test_passes_the_plugin_kit(algorithm):
    assert check_algorithm(algorithm)


def test_pbu_yard_gets_the_papers_block_and_fleet(client, pbu_yard):
    sizing = client.fleet.solve(pbu_yard, algorithm="worst-case").sizing
    assert sizing.vehicles == 2
    assert "shuffling 18 slots" in sizing.explanation


def test_slower_vehicles_and_shorter_steps_need_more(client, pbu_yard):
    pbu_yard.vehicles[0].speed_m_per_s = pbu_yard.vehicles[0].sideways_speed_m_per_s = 0.25
    slow = client.fleet.solve(pbu_yard, algorithm="worst-case").sizing.vehicles
    pbu_yard.products[0].route[0].duration_h = 1
    assert 2 < slow < client.fleet.solve(pbu_yard, algorithm="worst-case").sizing.vehicles
