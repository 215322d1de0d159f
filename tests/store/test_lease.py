import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from sqlalchemy import text, update

from floorwright import InvalidInput
from floorwright.runtime.store import StoreFailed, open_store, tables
from floorwright.runtime.store import lease as leasing
from floorwright.runtime.store.lease import Lease, LeaseHeld, LeaseLost
from floorwright.twin.config import build_config
from floorwright.twin.state.journal import Journal
from floorwright.v1.events_pb2 import Event
from tests.store.pair import soon

HOUR_S = 3600


@pytest.fixture
def store(store_place):
    with open_store(store_place) as store:
        yield store


@pytest.fixture
def unrenewed(monkeypatch):
    """Each holder stands for a process that is frozen."""
    monkeypatch.setattr(leasing.Term, "_renew", lambda self: None)


def run_out(store):
    with store.writing() as connection:
        connection.execute(update(tables.leases).values(expires_us=1))


def test_of_many_that_bid_at_once_one_wins(store):
    def bid(_):
        with suppress(LeaseHeld):
            return Lease(store, "shop", HOUR_S).acquire()

    for _ in range(3):
        with ThreadPoolExecutor(6) as pool:
            (winner,) = filter(None, pool.map(bid, range(6)))
        Lease(store, "mill", HOUR_S).acquire().release()
        winner.release()
        assert not winner.lasts()
    assert not store.folder or not list(store.folder.glob("*.lock"))


def test_a_lease_is_renewed_for_as_long_as_it_is_held(store):
    term = Lease(store, "shop", HOUR_S).acquire()
    run_out(store)
    soon(lambda: store.rows(tables.leases.select())[0].expires_us > 1)
    with pytest.raises(LeaseHeld, match="process"):
        Lease(store, "shop", HOUR_S).acquire()
    term.release()


def test_a_holder_falls_silent_before_its_lease_can_be_taken(store, unrenewed):
    term, rival = Lease(store, "shop", 0.5).acquire(), Lease(store, "shop", HOUR_S)
    while True:
        with suppress(LeaseHeld):
            rival.acquire()
            break
        time.sleep(0.005)
    assert "not renewed in time" in term.ending


def test_a_holder_that_does_not_know_that_it_was_replaced_cannot_write(store, unrenewed):
    old = Lease(store, "shop", HOUR_S).acquire()
    journal = Journal(store, "shop", build_config(), old.fence)
    journal.add(Event(tick={}))
    journal.commit()
    run_out(store)  # as if the database's clock had leapt
    new = Lease(store, "shop", HOUR_S).acquire()
    journal.add(Event(tick={}))
    assert old.lasts()
    with pytest.raises(LeaseLost):
        journal.commit()
    assert not old.lasts()
    assert len(journal.history.events(0, 10)) == 1
    old.release()
    with store.writing() as connection:
        new.fence(connection)


def test_on_sqlite_nobody_waits_for_a_holder_that_has_died(tmp_path, unrenewed):
    with open_store(tmp_path) as store:
        first = Lease(store, "shop", HOUR_S)
        number = first.acquire().number
        first.holder_lock.leave()
        assert Lease(store, "shop", HOUR_S).acquire().number > number


def test_a_standby_does_not_take_over_a_store_that_a_newer_release_has_upgraded(store):
    with store.writing() as connection:
        connection.execute(text(f"UPDATE {tables.VERSION_TABLE} SET version_num = '9999'"))
    with pytest.raises(InvalidInput, match="newer release"):
        Lease(store, "shop", HOUR_S).acquire()
    assert store.rows(tables.leases.select()) == []


@pytest.mark.system
def test_on_postgresql_a_holder_that_freezes_within_a_write_loses_it(postgres, unrenewed, monkeypatch):
    monkeypatch.setattr("floorwright.runtime.store.opening.IDLE_WRITER_S", 2)
    with open_store(postgres.new_database()) as store:
        old = Lease(store, "shop", HOUR_S).acquire()
        run_out(store)
        with pytest.raises(StoreFailed), store.writing() as connection:  # noqa: PT012
            old.fence(connection)
            store.append(connection, tables.consumers, [("shop", "erp", 1)])
            new = Lease(store, "shop", HOUR_S).acquire()
        assert new.number > old.number
        assert store.rows(tables.consumers.select()) == []
