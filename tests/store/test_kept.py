"""A store of each released format opens whole."""

import json
import zipfile

import pytest
from google.protobuf.json_format import ParseDict

from floorwright import InvalidInput
from floorwright.runtime.store import open_store, tables
from floorwright.runtime.store.backup import open_backup, restore_backup, write_backup
from floorwright.twin.config import build_config
from floorwright.twin.twin import Twin
from floorwright.v1.plant_pb2 import Plant
from tests.store.contents import everything_in
from tests.store.keep import KEPT, read_whole
from tests.twin.rig import Rig

VERSIONS = sorted(path.stem for path in KEPT.glob("*.zip"))


def recorded(version):
    return json.loads((KEPT / f"{version}.json").read_text())


def as_far_as(known, found):
    """`found`, without the fields that later releases have added."""
    if isinstance(known, dict) and isinstance(found, dict):
        return {name: as_far_as(known[name], value) for name, value in found.items() if name in known}
    if isinstance(known, list) and isinstance(found, list) and len(known) == len(found):
        return list(map(as_far_as, known, found))
    return found


def test_one_is_kept_of_this_releases_format_with_something_in_every_table():
    with open_backup(KEPT / f"{tables.HEAD}.zip") as store:
        assert all(everything_in(store).values())


@pytest.mark.parametrize("version", VERSIONS)
def test_it_restores_with_its_state_plans_audit_and_operations(version, store_place):
    expected = recorded(version)
    with open_backup(KEPT / f"{version}.zip") as backup, open_store(store_place) as store:
        restore_backup(backup, store)
        with open_store(store.folder / "operations" if store.folder else store_place) as planners_store:
            assert as_far_as(expected, read_whole(store, planners_store, expected["plant"])) == expected


@pytest.mark.parametrize("version", VERSIONS)
def test_a_twin_carries_on_from_it_as_a_data_folder(version, tmp_path):
    expected = recorded(version)
    with zipfile.ZipFile(KEPT / f"{version}.zip") as archive:
        archive.extractall(tmp_path)
    rig = Rig(ParseDict(expected["plant"], Plant()), tmp_path)
    rig.say("saw-2", "up", 3)
    assert "saw-2 is up" in rig.plan["reason"]
    assert rig.plan["revision"] > int(expected["plans"][0]["revision"])
    assert rig.actuals("A-1")[0].end_h == 2
    rig.close()


def test_a_backup_of_a_data_folder_has_the_planners_operations_too(tmp_path):
    with open_backup(KEPT / f"{tables.HEAD}.zip") as kept, open_store(tmp_path / "data") as store:
        assert [restore_backup(kept, store, replace=True).rows["operations"] for _ in range(2)] == [3, 0]
        write_backup(store, tmp_path / "again.zip")
        with open_backup(tmp_path / "again.zip") as again:
            assert everything_in(again) == everything_in(kept)


def test_the_first_release_s_store_gets_a_plant_version_only_from_the_file_that_it_ran_with(tmp_path):
    plant, edited = (ParseDict(recorded("0001")["plant"], Plant()) for _ in range(2))
    edited.products[0].route.insert(0, type(plant.products[0].route[0])(id="check", capability="paint", duration_h=1))
    with zipfile.ZipFile(KEPT / "0001.zip") as archive:
        archive.extractall(tmp_path)
    with open_store(tmp_path, read_only=True) as store, pytest.raises(InvalidInput, match='"A-1" has begun with other'):
        Twin(edited, build_config(), store)
    rig = Rig(plant, tmp_path)
    before = rig.api.state()
    rig.plant = edited
    rig.restart()
    after = rig.api.state()
    assert (before.plant_version, after.plant_version, after.loads, after.pins) == (1, 2, before.loads, before.pins)
    rig.close()
