import json
import logging

import pytest

from floorwright import Credentials, InvalidInput
from floorwright.cli.service import check_own_credentials
from floorwright.runtime.logs import start_logs
from floorwright.runtime.security.access import Access
from floorwright.runtime.security.visits import Caller, Visit, visiting
from floorwright.runtime.settings import load_settings
from tests.files.manual import example
from tests.pki import TOKENS, Pki


def load(tmp_path, text="", **variables):
    (tmp_path / "f.yaml").write_text(text)
    return load_settings(tmp_path / "f.yaml", {f"FLOORWRIGHT_{name}": value for name, value in variables.items()})


def test_variables_override_the_file_and_leave_the_rest(tmp_path):
    message = load(
        tmp_path,
        "mqtt: {broker: 'a:1', prefix: p}\nlimits: {calls: 5}\nsources: [{decoder: json, topics: [x]}]\n",
        MQTT__BROKER="b:2",
        LIMITS__CALLS="",
        REPLANNING__SEARCH_S="0.125",
        REPLANNING__APPROVE_FIRST="true",
        SOURCES__0__TOPICS="[y, z]",
        SOURCES__1__DECODER="epcis",
        MES__READING__DATE_ORDER="dmy",
        LOGS="{level: info}",
        TWIN_PORT="tcp://as-kubernetes-sets-it",
    ).message
    assert (message.mqtt.broker, message.mqtt.prefix, message.limits.HasField("calls")) == ("b:2", "p", False)
    assert (message.replanning.search_s, message.replanning.approve_first) == (0.125, True)
    assert [(source.decoder, source.topics) for source in message.sources] == [("json", ["y", "z"]), ("epcis", [])]
    assert (message.mes.reading, message.logs.level) == ({"date_order": "dmy"}, "info")


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("MQTT__BROKR", "a:1", 'did you mean "broker"'),
        ("LIMITS__CALLS", "many", "many"),
        ("LIMITS__CALLS__MAX", "1", "has no parts"),
        ("SOURCES__3__DECODER", "json", "position from 0 to 0"),
        ("SECURITY__USERS", "[{name: a", "not valid YAML"),
    ],
)
def test_a_faulty_variable_is_named(tmp_path, name, value, words):
    with pytest.raises(InvalidInput, match=f"^FLOORWRIGHT_{name}.*{words}"):
        load(tmp_path, **{name: value})


def test_a_number_out_of_range_names_the_line_or_the_variable_that_set_it(tmp_path):
    with pytest.raises(InvalidInput, match=r"f.yaml line 2: limits.calls: 0 is out of range"):
        load(tmp_path, "limits:\n  calls: 0").number("limits.calls", 1, 1)
    with pytest.raises(InvalidInput, match=r"^FLOORWRIGHT_LIMITS__CALLS: limits.calls: 0"):
        load(tmp_path, "limits:\n  calls: 7", LIMITS__CALLS="0").number("limits.calls", 1, 1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_secret_comes_from_a_file_beside_the_configuration_or_from_a_variable(tmp_path, monkeypatch, encoding):
    (tmp_path / "password").write_bytes("from the file\r\n".encode(encoding))
    text = "store: {password: {file: password}}"
    assert load(tmp_path, text).secret("store.password") == "from the file"
    monkeypatch.setenv("FLOORWRIGHT_STORE__PASSWORD", "{not: yaml")
    settings = load_settings(tmp_path / "f.yaml")
    assert settings.secret("store.password") == "{not: yaml"
    assert "yaml" not in str(settings.message)


@pytest.mark.parametrize("given", ["hunter2", "{env: hunter2}"])
def test_a_secret_written_into_the_file_is_refused_and_not_repeated(tmp_path, given):
    with pytest.raises(InvalidInput, match=r"line 1: store.password") as refusal:
        load(tmp_path, f"store: {{password: {given}}}").secret("store.password")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"USERS__0__ROLE": ""}, "has no role"),
        ({"USERS__0__TOKEN": ""}, "no way to sign in"),
        ({"USERS__0__TOKEN__FILE": "{}/operator.token"}, "same token"),
        ({"USERS__0__TOKEN__FILE": "{}/ca.pem"}, "no spaces"),
        ({"USERS__0__TOKEN__FILE": "{}/gone"}, "cannot be read"),
        ({"USERS__0__CERTIFICATE_NAME": "mes"}, "needs mutual TLS"),
        ({"TLS__KEY_FILE": ""}, "go together"),
        ({"TLS__KEY_FILE": "{}/other.key"}, "is not the key of"),
        ({"TLS__KEY_FILE": "{}/ca.pem"}, "holds no private key"),
        ({"TLS__CLIENT_CA_FILE": "{}/server.key"}, "holds no PEM certificate"),
    ],
)
def test_faulty_security_is_refused_at_the_start(tmp_path, variables, words):
    pki = Pki(tmp_path)
    pki.issue("other")
    environment = {f"FLOORWRIGHT_SECURITY__{name}": text.format(tmp_path) for name, text in variables.items()}
    with pytest.raises(InvalidInput, match=words):
        Access(load_settings(pki.write(), environment))


def test_listening_beyond_loopback_needs_tls_and_users_or_the_word_insecure(tmp_path):
    pki = Pki(tmp_path)

    def check(file, **variables):
        Access(load_settings(file, variables)).check_listen("--listen", "0.0.0.0:1")

    check(pki.write())
    check(pki.write(mutual=True), FLOORWRIGHT_SECURITY__USERS="")
    check(None, FLOORWRIGHT_SECURITY__INSECURE="true")
    with pytest.raises(InvalidInput, match="send tokens in the clear"):
        check(pki.write(tls=False))
    with pytest.raises(InvalidInput, match="let anyone"):
        check(pki.write(), FLOORWRIGHT_SECURITY__USERS="")


def test_a_json_log_has_the_request_and_no_secret(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    settings = load_settings(Pki(tmp_path).write(logs={"json": True}), {})
    Access(settings)
    start_logs(settings, "twin")
    logging.captureWarnings(False)
    token = TOKENS["viewer"]
    with visiting(Visit(Caller("mes", True), "r-1")):
        logging.getLogger("library").error("bad %s", token, exc_info=ValueError(token), extra={"plant": token})
    line = json.loads(capsys.readouterr().err)
    assert (line["service"], line["request_id"], line["caller"], line["message"]) == ("twin", "r-1", "mes", "bad ***")
    assert token not in str(line) + repr(Credentials(token=token))


@pytest.mark.parametrize("name", ["running.md", "security.md"])
def test_the_configuration_in_the_manual_is_taken(tmp_path, name):
    Pki(tmp_path).issue("client")
    (tmp_path / "saw.token").write_text("made-up-token-of-the-saw-tablet\n")
    settings = load(tmp_path, example(name, "yaml"))
    check_own_credentials(Access(settings))
    assert settings.message.ListFields()
