import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import floorwright
from floorwright.planners import PLANNERS, find_planner
from floorwright.runtime.solving.service import PlannerService
from floorwright.runtime.workers.pool import WorkerPool
from tests.commands import command  # noqa: F401
from tests.outside import SHARED
from tests.postgres import postgres, store_place  # noqa: F401

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Before a whole run, compiles each engine once. Side by side, the tests would compile most of them twice."""
    config = session.config
    if hasattr(config, "workerinput") or config.args_source is not config.ArgsSource.TESTPATHS:
        return

    def compile_engines(name):
        with closing(WorkerPool()) as pool:
            PlannerService(find_planner(name), pool).warm_up()

    with ThreadPoolExecutor(2) as threads:
        list(threads.map(compile_engines, PLANNERS))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI everything that a test may need is there, so a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of papers, benchmarks and standards, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("needs the reference material in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def client():
    with floorwright.Client() as client:
        yield client


@pytest.fixture
def pbu_yard():
    return floorwright.load_example("pbu-yard")


@pytest.fixture
def cli(tmp_path):
    """Runs the command as a user would, in an empty folder, and checks its exit status."""

    def run(*arguments, status=0, env=None):
        done = subprocess.run(
            [sys.executable, "-m", "floorwright", *map(str, arguments)],
            capture_output=True,
            text=True,
            cwd=tmp_path,
            env={**os.environ, **(env or {})},
            check=False,
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run
