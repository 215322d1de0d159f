"""The steps of docs/connecting.md."""

import re
from pathlib import Path

from floorwright.files import load_plant
from floorwright.twin.config import load_config
from tests.devices.hearing import complaints, message, sightings, work

PAGE = (Path(__file__).parents[2] / "docs/connecting.md").read_text(encoding="utf-8")


def test_the_guide_connects_a_station_a_vehicle_and_a_reader(rig_of, tmp_path):
    for name, text in zip(("plant.yaml", "twin.yaml"), re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL), strict=True):
        (tmp_path / name).write_text(text)
    config = load_config(tmp_path / "twin.yaml").message
    rig = rig_of(load_plant(tmp_path / "plant.yaml"), sources=config.sources, clock=config.clock)
    for topic, payload in re.findall(r"mosquitto_pub .*-t (\S+) -m '(.*)'", PAGE):
        rig.wall_us += 60_000_000
        rig.hear(message(topic, payload.encode()))
    assert (work(rig), complaints(rig)) == ([("A-1", "cut", "saw", 0.02, 0.03)], [])
    assert sightings(rig) == [("A-1", "agv1"), ("A-1", "booth")]
