from pathlib import Path

import pytest

import floorwright
from floorwright.runtime.processes import Child
from tests.runtime.rig import install


@pytest.fixture(scope="package")
def rogue_site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    install(folder, "rogue", (Path(__file__).parent / "rogue_plugin.py").read_text())
    return folder


@pytest.fixture(scope="package")
def start_server(rogue_site):
    """Starts the scheduling service as its own process, with the misbehaving algorithms installed."""

    def start():
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PYTHONPATH", str(rogue_site))
            return Child("scheduling", ["serve", "scheduling", "--listen", "127.0.0.1:0", "--lazy"])

    return start


@pytest.fixture(scope="package")
def server(start_server):
    with start_server() as child:
        yield child


@pytest.fixture(scope="package")
def remote(server):
    with floorwright.Client(server.address()) as client:
        yield client.scheduling
