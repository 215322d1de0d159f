import re

from floorwright.mes.settings import build_settings, installed_connectors
from floorwright.twin.config import load_config
from tests.files.manual import page
from tests.twin.outside import eventually

MANUAL = page("mes.md")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)


def test_every_configuration_in_the_manual_is_valid(tmp_path):
    for text in blocks("yaml"):
        (tmp_path / "twin.yaml").write_text(text)
        assert build_settings(load_config(tmp_path / "twin.yaml").message, tmp_path / "twin.yaml").choices


def test_every_setting_is_in_the_manual():
    connectors = [connector for plugin, connector in installed_connectors()[0].values() if plugin == "mes"]
    names = {parameter.name for connector in connectors for parameter in connector.parameters}
    assert {name for name in names if name not in MANUAL} == set()


def test_the_manuals_own_connector_is_found_and_gets_the_plan(site, tmp_path, monkeypatch, cli):
    (info := tmp_path / "site" / "own_log-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: own-log\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[floorwright]\nown-log = own_log\n")
    (info.parent / "own_log.py").write_text(blocks("python")[0])
    monkeypatch.syspath_prepend(info.parent)
    site.connect(("log", {}))
    log = tmp_path / "plans.jsonl"
    assert eventually(lambda: log.exists() and log.read_text()).startswith('{"type":"plan","revision":1')
    assert "log (plugin own-log)" in cli("plugins", env={"PYTHONPATH": str(info.parent)}).stdout
