"""TLS, passwords and access rules, on real Mosquitto."""

import json
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from floorwright.files import write_plant
from floorwright.model.errors import InvalidInput
from floorwright.mqtt.access import check_embedded, configured_broker
from floorwright.mqtt.link import Link, Outgoing
from floorwright.runtime.settings import Settings
from floorwright.twin.config import load_config
from floorwright.twin.edge.live import LiveTwin
from floorwright.v1.config_pb2 import Configuration
from tests.devices.production import Production
from tests.pki import Pki
from tests.twin.outside import PATIENCE_S, Command, Mosquitto, connected, eventually, find_mosquitto
from tests.twin.rig import workshop

ROOT = "floorwright/v1/pbu-yard"
AGV = f"{ROOT}/uagv/v2/acme/agv1"
WRITERS = {
    f"{ROOT}/plan": {"twin"},
    f"{ROOT}/stations/W-1/work": {"twin"},
    f"{ROOT}/stations/W-1/events": {"station", "emulator"},
    f"{ROOT}/clock": {"emulator"},
    f"{ROOT}/orders": {"mes"},
    f"{AGV}/order": {"twin"},
    f"{AGV}/state": {"vehicle", "emulator"},
    "spBv1.0/pbu-yard/NDATA/edge": {"station"},
    "spBv1.0/pbu-yard/NCMD/edge": {"twin"},
    "floorwright/v1/another/plan": set(),
}


@pytest.fixture
def broker_of(tmp_path):
    if not find_mosquitto():
        pytest.skip("needs Mosquitto")
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(Production(tmp_path / "broker", **options))


def complaint(broker, error=InvalidInput, timeout_s=PATIENCE_S) -> str:
    with closing(Link(broker, "probe")) as link:
        link.start()
        with pytest.raises(error) as raised:
            link.wait_until_subscribed(timeout_s)
    return str(raised.value)


def test_a_wrong_or_missing_password_is_named_and_never_shown(broker_of, monkeypatch):
    broker = broker_of()
    monkeypatch.setenv("MQTT_PASSWORD", "not-the-one")
    wrong = broker.login("twin", password={"env": "MQTT_PASSWORD"})
    assert 'refuses user "twin" with this password' in (text := complaint(wrong))
    assert "not-the-one" not in text + repr(wrong)
    assert "set mqtt.username" in complaint(broker.login("twin", username=None, password=None))


def test_a_certificate_of_another_authority_is_not_trusted(broker_of, tmp_path):
    other = Pki(tmp_path / "other")
    assert "not trusted" in complaint(broker_of().login("twin", ca_file=str(other.ca)))


def test_a_certificate_for_another_host_is_not_accepted(broker_of):
    assert "for another name" in complaint(broker_of(hosts=["broker.example"]).login("twin"))


@pytest.mark.system
def test_tls_on_one_side_only_is_pointed_out(broker_of, mosquitto):
    broker = broker_of()
    assert "set mqtt.tls" in complaint(broker.login("twin", ca_file=None), ConnectionError, 3)
    assert "its port for TLS" in complaint(broker.login("twin", broker=mosquitto.address), ConnectionError, 3)


def test_mutual_tls_lets_in_only_a_client_with_a_certificate(broker_of):
    broker, taken = broker_of(mutual=True), []
    assert "mqtt.certificate_file" in complaint(broker.login("twin"))
    certificate, key = map(str, broker.pki.issue("twin"))
    login = broker.login("twin", certificate_file=certificate, key_file=key)
    with connected(login, "twin", [f"{ROOT}/plan"], taken.extend) as link:
        link.send(Outgoing(f"{ROOT}/plan", payload := bytes(range(256)) * 20_000))
        assert eventually(lambda: taken)[0].payload == payload


def test_each_role_writes_only_its_own_topics_and_a_viewer_reads_only_plans(broker_of):
    broker, seen = broker_of(), []
    with connected(broker.login("viewer"), "display", ["#"], seen.extend):
        for user in ("station", "vehicle", "mes", "viewer", "emulator", "twin"):
            with connected(broker.login(user), user) as link:
                link.send(*(Outgoing(topic, b"{}") for topic in reversed(WRITERS)))
                eventually(lambda: not link.backlog and link.refused)
            assert set(link.refused) == {topic for topic, users in WRITERS.items() if user not in users}
        eventually(lambda: len(seen) >= 2)
    assert [message.topic for message in seen] == [f"{ROOT}/stations/W-1/work", f"{ROOT}/plan"]


@pytest.mark.system
def test_a_refused_plan_is_reported_and_goes_out_once_the_rules_allow_it(broker_of, caplog):
    broker, delivered = broker_of(), []
    with connected(broker.login("viewer"), "viewer") as link:
        for number in (b"1", b"2"):
            link.send(Outgoing(f"{ROOT}/plan", number, retain=True, on_delivered=lambda n=number: delivered.append(n)))
        eventually(lambda: link.refused and not link.backlog)
        assert f'refuses user "viewer" a message on "{ROOT}/plan": not authorized' in caplog.text
        broker.acl.write_text(f"user viewer\ntopic {ROOT}/plan\n")
        broker.reload()
        eventually(lambda: delivered)
    assert (delivered, link.refused) == ([b"2"], {})


def test_a_twin_whose_plans_are_refused_raises_an_alert_and_is_not_ready(broker_of, tmp_path):
    broker = broker_of()
    with closing(LiveTwin(workshop(), load_config(broker.configuration("twin")), tmp_path / "data")) as live:
        live.start(broker.address, None)
        (alert,) = eventually(lambda: live.api.state().alerts)
        assert (alert.kind, live.unready) == ("refused", "the broker refuses its plans or a subscription")
        assert 'user "twin" a message on "floorwright/v1/shop/' in alert.message


@pytest.mark.skipif(not find_mosquitto(), reason="needs Mosquitto")
def test_a_refused_subscription_is_reported(tmp_path):
    """Mosquitto says so only with its dynamic security plugin."""
    plugin = next(Path("/usr/lib").glob("*/mosquitto_dynamic_security.so"), None)
    if not plugin:
        pytest.skip("needs Mosquitto's dynamic security plugin")
    rules = tmp_path / "rules.json"
    role = {"rolename": "r", "acls": [{"acltype": "subscribePattern", "topic": "open", "allow": True}]}
    group = {"groupname": "g", "roles": [{"rolename": "r"}]}
    rules.write_text(json.dumps({"roles": [role], "groups": [group], "anonymousGroup": "g"}))
    settings = f"listener 8883\nallow_anonymous true\nplugin {plugin}\nplugin_opt_config_file {rules}"
    with Mosquitto(tmp_path, settings=settings) as broker, connected(broker.address, "a", ["open", "shut"]) as link:
        assert list(link.refused) == ["shut"]
        assert 'a subscription to "shut": not authorized' in link.refused["shut"]


@pytest.mark.parametrize(
    ("mqtt", "expected"),
    [
        ({"password": {"env": "PATH"}}, "set mqtt.username"),
        ({"username": "a", "password": {"env": "NOT_SET_ANYWHERE"}}, "is empty or not set"),
        ({"ca_file": __file__}, "no PEM certificate"),
        ({"key_file": __file__}, "go together"),
        ({"broker": "mqtts://broker"}, "mqtt.broker"),
    ],
)
def test_faulty_settings_are_refused_before_connecting(mqtt, expected):
    with pytest.raises(InvalidInput, match=expected):
        configured_broker(Settings(Configuration(mqtt=mqtt)))


def test_a_password_leaves_the_machine_in_the_clear_only_on_request():
    def has_tls(address, **mqtt):
        settings = Settings(Configuration(mqtt={"username": "a", "password": {"env": "PATH"}, **mqtt}))
        return configured_broker(settings, address).tls is not None

    assert [has_tls("a.example:1"), has_tls("a.example:1", tls=False), has_tls("[::1]:1")] == [True, False, False]


def test_credentials_are_not_taken_for_the_embedded_broker():
    check_embedded(Settings(Configuration(mqtt={"prefix": "a", "tls": False})))
    with pytest.raises(InvalidInput, match="the embedded broker has no users"):
        check_embedded(Settings(Configuration(mqtt={"username": "twin"})))


@pytest.mark.system
def test_twin_mes_connector_and_emulator_run_a_plant_over_tls_each_as_its_own_user(broker_of, cli, tmp_path):
    broker, plant, receipts = broker_of(), workshop(), []
    plant.id = "pbu-yard"
    write_plant(plant, tmp_path / "plant.yaml")
    wrong = broker.configuration("twin", password={"file": "ca.pem"})
    arguments = "serve", "twin", "--plant", "plant.yaml", "--listen", "127.0.0.1:0", "--config"
    assert 'refuses user "twin"' in cli(*arguments, wrong, status=2).stderr
    config = broker.configuration(
        "twin", {"mes": {"connectors": [{"connector": "mqtt"}]}, "replanning": {"search_s": 0}}
    )
    with Command(*arguments, config, cwd=tmp_path) as twin:
        assert twin.address()
        with connected(broker.login("mes"), "mes", [f"{ROOT}/orders/receipts"], receipts.extend) as mes:
            mes.send(Outgoing(f"{ROOT}/orders", b'{"orders": [{"id": "A", "product": "door", "quantity": 4}]}'))
            eventually(lambda: receipts)
        played = cli("emulate", "plant.yaml", "--config", broker.configuration("emulator"), "--json")
    assert json.loads(played.stdout)["units_finished"] == 4
