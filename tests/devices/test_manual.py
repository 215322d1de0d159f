"""The examples of docs/reference/devices.md and docs/reference/dispatch.md."""

import re
from pathlib import Path

import pytest

from floorwright.examples import load_example
from floorwright.fleet_control.settings import build_settings
from floorwright.fleet_control.yard_map import BerthedNetwork
from floorwright.model.plant import build_plant
from floorwright.opcua.settings import sources_of
from floorwright.twin.config import load_config
from tests.devices.plants import crossing

DOCS = Path(__file__).parents[2] / "docs/reference"
PAGE = "".join((DOCS / name).read_text(encoding="utf-8") for name in ("devices.md", "dispatch.md"))


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize("text", examples("yaml"), ids=lambda text: text.split()[3])
def test_each_configuration_is_accepted(text, tmp_path, rig_of):
    (tmp_path / "twin.yaml").write_text(text)
    config = load_config(tmp_path / "twin.yaml").message
    if config.dispatch.berths:
        plant = build_plant(load_example("pbu-yard"))
        assert BerthedNetwork(plant, build_settings(config.dispatch, plant, "root").berths_m).home.all()
    elif config.dispatch.enabled:
        assert len(build_settings(config.dispatch, build_plant(crossing()), "root").vehicles[1].quirks) == 3
    elif config.opcua:
        assert next(sources_of(0, config.opcua[0])).fields.load
    else:
        assert config.sources[0].topics[0] in rig_of(sources=config.sources).runner.intake.topics
