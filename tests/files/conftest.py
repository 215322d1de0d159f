import pytest

import floorwright
from floorwright import InvalidInput


@pytest.fixture
def save(tmp_path):
    def save(content, name="jobs.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def refusal(tmp_path):
    """The faults for which a plant is refused, with file names relative to the test's folder."""

    def refusal(path, **settings):
        with pytest.raises(InvalidInput) as raised:
            floorwright.load_plant(path, **settings)
        return [str(fault).replace(f"{tmp_path}/", "") for fault in raised.value.faults]

    return refusal
