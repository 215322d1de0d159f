import pytest

from floorwright.sdk.testing import check_algorithm
from floorwright_plugins.layout import floorwright_algorithms


@pytest.mark.parametrize("algorithm", floorwright_algorithms(), ids=lambda algorithm: algorithm.name)
def test_every_built_in_algorithm_passes_the_plugin_kit(algorithm):
    assert check_algorithm(algorithm) > 0
