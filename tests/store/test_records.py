import zipfile

import pytest

from floorwright import InvalidInput
from floorwright.runtime.store import StoreFailed, open_store
from floorwright.runtime.store.backup import open_backup, restore_backup, write_backup
from floorwright.runtime.store.records import MAX_BYTES, Records
from tests.store.keep import KEPT


def test_records_are_kept_apart_by_plant_kind_and_name(store_place):
    with open_store(store_place) as store:
        ours = Records(store, "shop")
        ours.put_all("scenario", {"rush": {"orders": 1}, "Night": b"\0\xff"})
        ours.put("scenario", "rush", {"orders": 2})
        ours.put("mapping", "rush", [])
        Records(store, "other").put("scenario", "theirs", 1)
    with open_store(store_place) as store:
        ours = Records(store, "shop")
        assert ours.get("scenario", "rush").json() == {"orders": 2}
        assert [each.body for each in ours.list("scenario")] == [b"\0\xff", b'{"orders": 2}']
        assert [(each.size, each.body) for each in ours.list("scenario", bodies=False)] == [(2, b""), (13, b"")]
        assert [ours.delete("scenario", "rush") for _ in range(2)] == [True, False]
        assert (ours.get("scenario", "rush"), ours.get("mapping", "rush").json()) == (None, [])


@pytest.mark.parametrize(
    ("name", "body", "place"),
    [("", 1, "name"), ("a\0", 1, "name"), ("a", float("nan"), "body"), ("a", MAX_BYTES + 1, "body")],
)
def test_one_bad_record_keeps_out_all_that_came_with_it(tmp_path, name, body, place):
    with open_store(tmp_path) as store:
        records = Records(store, "shop")
        with pytest.raises(InvalidInput, match=place):
            records.put_all("kind", {"good": 1, name: bytes(body) if body == MAX_BYTES + 1 else body})
        assert not records.list("kind")


def test_a_twin_that_has_lost_its_lease_changes_no_record(tmp_path):
    def lost(_):
        raise StoreFailed("lost")

    with open_store(tmp_path) as store:
        with pytest.raises(StoreFailed):
            Records(store, "shop", lost).put("kind", "name", 1)
        assert not Records(store, "shop").list("kind")


def test_a_store_from_before_records_is_backed_up_as_it_is_and_takes_them_once_upgraded(tmp_path):
    with zipfile.ZipFile(KEPT / "0001.zip") as archive:
        archive.extractall(tmp_path / "old")
    with open_store(tmp_path / "old", read_only=True) as store:
        assert write_backup(store, tmp_path / "old.zip").rows["records"] == 0
    with open_store(tmp_path / "old") as store:
        Records(store, "shop").put("scenario", "rush", 1)
        write_backup(store, tmp_path / "new.zip")
    with open_backup(tmp_path / "new.zip") as backup, open_store(tmp_path / "new") as store:
        restore_backup(backup, store)
        assert Records(store, "shop").get("scenario", "rush").json() == 1
