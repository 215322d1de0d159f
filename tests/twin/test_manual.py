"""The examples of docs/reference/twin.md, mqtt.md and store.md."""

import re

import pytest

from floorwright.runtime.grpc.server import Server
from floorwright.runtime.settings import load_settings
from floorwright.twin.client import DEFAULT_ADDRESS
from floorwright.twin.edge.servicer import SERVICE_NAME, add_twin
from tests.files.manual import example, page
from tests.twin.rig import workshop


def settings_of(name, folder):
    (folder / "config.yaml").write_text(example(name, "yaml"))
    return load_settings(folder / "config.yaml", {})


@pytest.mark.parametrize("section", ["mqtt", "store"])
def test_a_section_that_is_shown_names_its_password(section, tmp_path):
    assert getattr(settings_of(f"{section}.md", tmp_path).message, section).password.file


def test_the_what_if_that_is_shown_is_adopted(rig_of, capsys):
    rig, server = rig_of(workshop(), replanning={"search_s": 0}), Server("127.0.0.1:0", [SERVICE_NAME])
    add_twin(server, rig.api)
    server.grpc.start()
    names = {DEFAULT_ADDRESS: server.address, "M01": "door", "W-3": "saw-1"}
    try:
        exec(re.sub("|".join(names), lambda found: names[found[0]], example("twin.md", "python")), {})
    finally:
        server.stop(0)
    assert len(capsys.readouterr().out.split()) == 3
    assert "rush" in rig.twin.book.orders


def test_the_edit_and_the_correction_that_are_shown_work(rig, capsys):
    server = Server("127.0.0.1:0", [SERVICE_NAME])
    add_twin(server, rig.api)
    server.grpc.start()
    rig.say("saw-1", "started", 0, "A-1", "cut")
    try:
        for shown in re.findall(r"```python\n(.*?)```", page("twin-changes.md"), re.DOTALL):
            exec(shown.replace(DEFAULT_ADDRESS, server.address), {})
    finally:
        server.stop(0)
    assert capsys.readouterr().out.splitlines()[1:] == ["A-1 will keep the old route", "3 steps would be added"]
    assert (rig.api.state().plant_version, rig.api.state().stations[0].load) == (2, "A-2")
