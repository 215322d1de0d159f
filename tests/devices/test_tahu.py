"""A live twin as the host of an edge node that others wrote."""

import shutil
import subprocess
from pathlib import Path

import pytest

from tests.devices.test_opcua import COMPLETE, EXECUTE, alerts, live_twin, steps
from tests.twin.outside import Peer, eventually
from tests.twin.rig import workshop

NODES = Path(__file__).with_name("agvs")
SOURCES = [{"decoder": "sparkplug", "fields": {"load": "Job"}, "host_id": "hall"}]


@pytest.mark.system
def test_a_job_that_ends_while_the_twin_is_away_is_found_by_a_rebirth(mosquitto, tmp_path):
    if not (shutil.which("node") and (NODES / "node_modules/sparkplug-client").is_dir()):
        pytest.skip("needs Node.js, and `npm install --no-package-lock` in tests/devices/agvs")
    command, pipes = ["node", NODES / "edge.js", mosquitto.address], dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with Peer(mosquitto.address, "spBv1.0/STATE/hall") as peer, subprocess.Popen(command, text=True, **pipes) as node:

        def say(state):
            print(f'[{state}, "A-3"]', file=node.stdin, flush=True)
            node.stdout.readline()

        with live_twin(mosquitto, tmp_path, workshop(), sources=SOURCES) as twin:
            peer.wait("spBv1.0/STATE/hall")
            say(EXECUTE)
            eventually(lambda: steps(twin) == {("A-3", "saw-1"): False})
        say(COMPLETE)
        with live_twin(mosquitto, tmp_path, workshop(), sources=SOURCES) as twin:
            eventually(lambda: steps(twin) == {("A-3", "saw-1"): True})
            node.kill()
            eventually(lambda: ("offline", "shop/edge/saw-1") in alerts(twin))
            assert not twin.twin.journal.unreadable
            eventually(lambda: [state["online"] for state in peer.seen["spBv1.0/STATE/hall"]] == [True, False, True])
