import json
import sqlite3
import zipfile
from contextlib import closing

import pytest

from floorwright import InvalidInput
from floorwright.runtime.store import backup, open_store, tables
from floorwright.runtime.store.backup import open_backup, restore_backup, write_backup
from floorwright.runtime.store.lease import Lease
from floorwright.v1.production_pb2 import Order
from tests.store.contents import everything_in, naming
from tests.twin.rig import workshop


def restore(file, where, plant_id=None, replace=False):
    with open_backup(file) as source, open_store(where) as store:
        restore_backup(source, store, plant_id, replace=replace)
        return everything_in(store)


@pytest.fixture
def saved(rig, tmp_path):
    rig.say("saw-1", "down", 0)
    write_backup(rig.store, tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def test_a_backup_is_of_one_moment_though_the_twin_writes_meanwhile(rig_of, store_place, tmp_path, monkeypatch):
    rig, batches, hours = rig_of(where=store_place), backup._batches, iter(range(100))
    before = everything_in(rig.store)

    def write_meanwhile(*arguments):
        rig.api.put_order(Order(id=f"B{next(hours)}", product="door"))
        rig.runner.react()
        return batches(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(backup, "_batches", write_meanwhile)
        write_backup(rig.store, tmp_path / "backup.zip")
    assert rig.plan["revision"] > 5
    assert restore(tmp_path / "backup.zip", tmp_path / "restored") == before


def test_a_restore_replaces_only_when_asked_and_only_its_own_plants(rig_of, store_place, saved):
    mill = workshop()
    mill.id = "mill"
    other, same = rig_of(mill, where=store_place), rig_of(where=store_place)
    for hour in range(3):
        same.say("saw-2", "up" if hour % 2 else "down", hour / 100)
    before, others = everything_in(same.store), everything_in(other.store, "mill")
    with pytest.raises(InvalidInput, match='holds data of plant "shop"; add --replace'):
        restore(saved, store_place)
    term = Lease(same.store, "shop", 3600).acquire()
    with pytest.raises(InvalidInput, match="is running"):
        restore(saved, store_place, replace=True)
    term.release()
    assert everything_in(same.store) == before

    for _ in range(2):
        restore(saved, store_place, replace=True)
    with open_backup(saved) as source:
        assert everything_in(same.store, "shop") == everything_in(source, "shop")
    assert everything_in(other.store, "mill") == others
    term = Lease(same.store, "shop", 3600).acquire()
    term.release()
    same.restart()
    same.twin.overtake(term.past_revision)
    same.runner.react()
    assert (same.plan["revision"], same.plan["reason"]) == (
        5,
        "revision 2 was restored, after the floor had revision 4",
    )


def test_one_plant_can_be_moved_by_itself(rig, rig_of, tmp_path):
    mill = workshop()
    mill.id = "mill"
    rig_of(mill, where=rig.where)
    assert write_backup(rig.store, tmp_path / "all.zip").plants == ["mill", "shop"]
    assert write_backup(rig.store, tmp_path / "mill.zip", "mill").plants == ["mill"]
    assert restore(tmp_path / "all.zip", tmp_path / "a", "mill") == restore(tmp_path / "mill.zip", tmp_path / "b")
    with pytest.raises(InvalidInput, match='did you mean "mill"'):
        write_backup(rig.store, tmp_path / "none.zip", "mil")
    assert sorted(path.name for path in tmp_path.iterdir() if not path.name.startswith("twin")) == [
        "a",
        "all.zip",
        "b",
        "mill.zip",
    ]


@pytest.mark.parametrize(
    "spoil",
    [lambda data: b"", lambda data: data[:-100], lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:]],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_backup_is_refused_before_anything_is_made(saved, tmp_path, spoil):
    saved.write_bytes(spoil(saved.read_bytes()))
    with pytest.raises(InvalidInput, match="no backup, or it is damaged"):
        restore(saved, tmp_path / "restored")
    assert not (tmp_path / "restored").exists()


def test_a_backup_of_a_newer_release_is_refused(saved, tmp_path):
    with zipfile.ZipFile(saved) as archive:
        inner = archive.extract("store.sqlite", tmp_path / "unpacked")
    with closing(sqlite3.connect(inner)) as database, database:
        database.execute(f"UPDATE {tables.VERSION_TABLE} SET version_num = '9999'")
    with zipfile.ZipFile(saved, "w") as archive:
        archive.write(inner, "store.sqlite")
    with pytest.raises(InvalidInput, match=r"backup\.zip: a newer release"):
        restore(saved, tmp_path / "restored")


@pytest.mark.system
def test_the_commands_take_a_store_to_postgresql_and_back(rig, postgres, cli, tmp_path):
    rig.say("saw-1", "down", 0)
    assert "events: 5; plans: 2" in cli("backup", "one.zip", "--data", rig.where).stdout
    assert "--replace" in cli("backup", "one.zip", "--data", rig.where, status=2).stderr
    _, variables = naming(postgres.new_database())
    cli("restore", "one.zip", env=variables)
    assert json.loads(cli("backup", "two.zip", "--json", env=variables).stdout)["plants"] == ["shop"]
    cli("restore", "two.zip")
    with open_store(tmp_path / "floorwright-data" / "shop") as store:
        assert everything_in(store) == everything_in(rig.store)
