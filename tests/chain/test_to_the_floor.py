"""Three plants that were written from the manual. `tests.benchmarks.plan` does the same for the bundled examples."""

from pathlib import Path

import pytest

from tests.chain.floor_run import run_on_the_floor

FIELD = Path(__file__).parent / "field"
PLANTS = {
    "machining": FIELD / "machining/plant.yaml",
    "precast": FIELD / "precast/plant.yaml",
    "pods": FIELD.parent.parent / "twin/pods.yaml",
}


@pytest.mark.system
@pytest.mark.parametrize("name", PLANTS)
def test_the_floor_runs_the_plan_that_was_approved(name, tmp_path):
    assert run_on_the_floor(PLANTS[name], tmp_path)["revision"] >= 1
