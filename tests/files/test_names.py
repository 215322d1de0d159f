"""Any printable text is a name, also in MQTT topics."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from floorwright import InvalidInput
from floorwright.cli.twin_flags import load_running_plant
from floorwright.files import write_plant
from floorwright.model.names import name_of_level, topic_level
from floorwright.mqtt.topics import Topics
from floorwright.runtime.settings import Settings
from floorwright.v1.config_pb2 import Configuration
from tests.mes.conftest import any_ports  # noqa: F401
from tests.twin.outside import Command, Peer
from tests.twin.rig import Rig, workshop


@given(st.text("a %/+#2F3ä", min_size=1, max_size=8))
def test_a_name_is_one_level_of_a_topic_and_comes_back_from_it(name):
    level = topic_level(name)
    assert not set(level) & set("/+#")
    assert level == name or set(name) & set("/+#")
    assert name_of_level(level, {name}) == name


def test_only_names_that_a_topic_cannot_hold_are_escaped():
    topics = Topics.of("Hall 1/2")
    assert topics.station_events("Press #2") == "floorwright/v1/Hall 1%2F2/stations/Press %232/events"
    assert Topics.of("50% line").work_list("a%2Fb") == "floorwright/v1/50% line/stations/a%2Fb/work"
    assert [name_of_level(level, {"Press #2"}) for level in ("Press%20%232", "new%2Fone", "5%20")] == [
        *("Press #2", "new/one", "5%20")
    ]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("A\x07,10,Saw,1", "row 2: id: 'A\\x07' holds the control character U+0007"),
        ('A,10,"Saw\n2",1', "holds the control character U+000A"),
        ("A,1\x1b0,Saw,1", "holds the control character U+001B"),
        ("A,10,a/b,1\nA,20,a%2Fb,1", "would have the same MQTT topics"),
    ],
)
def test_a_name_that_cannot_be_printed_or_told_apart_is_refused(save, refusal, row, expected):
    assert any(expected in fault for fault in refusal(save(f"Order,Op,Machine,Hours\n{row}\n")))


def test_a_store_that_has_a_name_with_a_tab_opens_but_takes_no_new_one(tmp_path):
    plant, file, data = workshop(1), tmp_path / "plant.json", tmp_path / "data"
    plant.orders[0].id, plant.stations[-1].id = "A\t1", "booth\t"
    write_plant(plant, file)
    with pytest.raises(InvalidInput, match="control character"):
        load_running_plant(file, Settings(Configuration()), data)
    rig = Rig(plant, data)
    rig.plant = load_running_plant(file, Settings(Configuration()), data)
    rig.restart()
    assert [entry.order.id for entry in rig.api.state().orders] == ["A\t1"]
    rig.close()
    plant.orders.add(id="B\t2", product=plant.orders[0].product)
    write_plant(plant, file)
    with pytest.raises(InvalidInput) as raised:
        load_running_plant(file, Settings(Configuration()), data)
    assert [fault.message for fault in raised.value.faults] == ["'B\\t2' holds the control character U+0009; remove it"]


@pytest.mark.system
@pytest.mark.usefixtures("any_ports")
def test_a_plant_with_such_names_runs_over_mqtt_and_keeps_its_data_in_one_folder(save, cli, tmp_path):
    save("Order,Op,Machine,Hours\nWO/17,10,Press #2,1\nWO/17,20,Saw/Drill+,1\n")
    save("id: ../Hall #1\ntables: [jobs.csv]\n".replace("../Hall #1", '"../Hall #1"'), "plant.yaml")
    work = "floorwright/v1/..%2FHall %231/stations/Press %232/work"
    with Command("up", "plant.yaml", "--listen", "127.0.0.1:0", cwd=tmp_path) as up:
        broker = up.addresses()["broker"]
        with Peer(broker, work) as peer:
            assert "WO/17" in json.dumps(peer.wait(work))
        assert "1 of 1 units finished" in cli("emulate", "plant.yaml", "--broker", broker).stdout
    assert [folder.name for folder in (tmp_path / "floorwright-data").iterdir()] == ["___Hall__1"]
