"""`floorwright up` with mutual TLS and users."""

import ssl
import urllib.request

import pytest

from floorwright import Client, Credentials, TwinClient
from floorwright.files import write_plant
from floorwright.runtime.addresses import USUAL_PORTS
from tests.pki import TOKENS, Pki
from tests.twin.outside import Command, eventually
from tests.twin.rig import workshop

ANYWHERE = {"listen": "127.0.0.1:0"}


@pytest.fixture
def pki(tmp_path):
    write_plant(workshop(), tmp_path / "plant.yaml")
    return Pki(tmp_path)


@pytest.mark.system
def test_its_services_are_guarded_and_one_port_has_the_metrics_of_all(pki):
    file = pki.write(mutual=True, monitoring=ANYWHERE, services=dict.fromkeys(USUAL_PORTS, ANYWHERE))
    certificate, key = pki.issue("display")
    viewer = Credentials(token=TOKENS["viewer"], ca_file=pki.ca, certificate_file=certificate, key_file=key)
    context = ssl.create_default_context(cafile=pki.ca)
    context.load_cert_chain(certificate, key)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context))
    opener.addheaders = [("authorization", f"Bearer {viewer.token}")]
    with Command("up", "plant.yaml", "--config", file, cwd=pki.folder) as up:
        addresses = up.addresses()
        with TwinClient(addresses["twin"], credentials=viewer) as twin:
            assert twin.plan().schedule.steps
        with Client(addresses["scheduling"], credentials=viewer) as client, pytest.raises(PermissionError):
            client.scheduling.solve(workshop())

        def has_both():
            with opener.open(f"{addresses['monitoring']}/metrics") as answer:
                text = answer.read().decode()
            return all(
                f'method="{m}",service="{s}"' in text for m, s in [("GetPlan", "twin"), ("SolveSchedule", "scheduling")]
            )

        eventually(has_both, 60)


def test_it_refuses_to_start_if_its_services_could_not_call_each_other(pki, cli):
    refusal = cli("up", "plant.yaml", "--config", pki.write(client={"ca_file": str(pki.ca)}), status=2)
    assert "set its token to that of an operator" in refusal.stderr
