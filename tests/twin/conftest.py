import pytest

from tests.twin.outside import Mosquitto, find_mosquitto
from tests.twin.rig import Rig, workshop


@pytest.fixture
def rig_of(tmp_path):
    """Makes twins, each with a store of its own."""
    made = []

    def make(plant=None, **settings):
        made.append(Rig(plant or workshop(), tmp_path / f"twin-{len(made)}", **settings))
        return made[-1]

    yield make
    for rig in made:
        rig.close()


@pytest.fixture
def rig(rig_of):
    return rig_of()


@pytest.fixture
def mosquitto(tmp_path):
    if not find_mosquitto():
        pytest.skip("needs Mosquitto")
    with Mosquitto(tmp_path / "mosquitto") as broker:
        yield broker
