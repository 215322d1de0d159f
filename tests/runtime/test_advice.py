"""Advice on a server, and with a cluster."""

import pytest

import floorwright
from tests.advice.test_answers import QUICK, one_bed, priced
from tests.pki import Pki
from tests.runtime.dask_rig import Dask

pytestmark = pytest.mark.system


def question():
    problem = priced(one_bed(), bed=500, mould=70)
    problem.runs = 8
    return problem


def test_the_scheduling_service_gives_the_same_advice_as_this_process(server, client):
    with floorwright.Client(server.address()) as remote:
        assert remote.advise(question(), **QUICK).front == client.advise(question(), **QUICK).front
        with pytest.raises(floorwright.InvalidInput, match=r"problem.offers\[0\].id: the plant has no"):
            remote.advise(priced(one_bed(), oven=1))


def test_the_runs_are_made_on_the_cluster_and_come_out_the_same(replica, client, rogue_site, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    here = client.advise(question(), **QUICK)
    monkeypatch.delattr("floorwright.runtime.solving.sharing.Sharing._in_worker")
    with Dask(1, rogue_site, Pki(tmp_path)) as dask:
        planner = replica(cluster=dask.section)
        there = planner.client.advise(question(), **QUICK)
        planner.close()  # before the cluster, which it would otherwise try to reach again
    assert (there.front, there.recommended.confirmation.runs) == (here.front, 8)
