"""The examples of docs/reference/fleet.md."""

import floorwright
from tests.files.manual import example
from tests.runtime.rig import install


def test_the_plant_that_is_shown_is_sized_under_the_policy_that_is_shown(tmp_path, monkeypatch):
    (tmp_path / "plant.yaml").write_text(example("fleet.md", "yaml"))
    install(tmp_path, "newest", example("fleet.md", "python"))
    monkeypatch.syspath_prepend(tmp_path)
    with floorwright.Client() as client:
        plant = floorwright.load_plant(tmp_path / "plant.yaml")
        result = client.fleet.solve(plant, algorithm="simulation", parameters={"dispatch": "newest"}, workers=1)
    assert result.sizing.vehicles >= 1
    assert result.sizing.curve
    assert not result.summary.warnings
