from contextlib import ExitStack
from unittest import mock

import pytest

import floorwright
from floorwright.advice.service import AdviceService
from floorwright.planners import find_planner
from floorwright.runtime.grpc import planner_server
from floorwright.runtime.security.access import Access
from floorwright.runtime.settings import load_settings
from tests.runtime.rig import SitePool, install_rogues, start_planner, variables


@pytest.fixture(scope="package")
def rogue_site(tmp_path_factory):
    return install_rogues(tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="package")
def start_server(rogue_site, tmp_path_factory):
    """Starts the scheduling service as its own process, with the misbehaving algorithms installed."""
    return lambda data=None, **settings: start_planner(rogue_site, data or tmp_path_factory.mktemp("data"), **settings)


@pytest.fixture(scope="package")
def server(start_server):
    with start_server() as child:
        yield child


@pytest.fixture(scope="package")
def remote(server):
    with floorwright.Client(server.address()) as client:
        yield client.scheduling


@pytest.fixture(scope="package")
def warm_pool(rogue_site):
    pool = SitePool(rogue_site)
    yield pool
    pool.close()


@pytest.fixture
def replica(warm_pool, tmp_path):
    """Starts a planner's server in this process, on workers that are warm already. Those of a test share a store.

    It has the attributes `address` and `client`.
    """
    with ExitStack() as closing:

        def start(name="scheduling", config=None, **sections):
            sections["limits"] = {"batch_niceness": 0} | sections.get("limits", {})
            access = Access(load_settings(config, variables(**sections)))
            lent = mock.Mock(wraps=warm_pool, close=lambda: None)
            folder = tmp_path / "data" / "operations"  # as `serve --data` has it
            with mock.patch.object(planner_server, "WorkerPool", return_value=lent):
                beside = [AdviceService] * (name == "scheduling")
                planner = planner_server.PlannerServer(find_planner(name), "127.0.0.1:0", access, folder, beside)
            closing.enter_context(planner)
            planner.server.grpc.start()
            closing.callback(planner.stop, 0)
            planner.prepare(lazy=True)
            planner.address = planner.server.address
            planner.client = closing.enter_context(floorwright.Client(planner.address))
            return planner

        yield start
