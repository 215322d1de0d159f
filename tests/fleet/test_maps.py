import csv
import json
import math
from pathlib import Path

import pytest

from floorwright import InvalidInput, load_plant
from floorwright.cli.fleet_input import assemble
from floorwright.maps import read_map
from floorwright.model.plant import build_plant
from floorwright.v1.transport_pb2 import EDGE_USE_EMPTY_ONLY

MODEL = """<?xml version="1.0" encoding="UTF-8"?>
<model version="7.0.0" name="made-up">
  <point name="A" positionX="0" positionY="0" type="HALT_POSITION"/>
  <point name="B" positionX="20000" positionY="0" type="HALT_POSITION"/>
  <point name="C" positionX="20000" positionY="10000" type="HALT_POSITION"/>
  <point name="P" positionX="0" positionY="10000" type="PARK_POSITION"/>
  <path name="AB" sourcePoint="A" destinationPoint="B" length="21000" maxVelocity="1500" maxReverseVelocity="0"/>
  <path name="BC" sourcePoint="B" destinationPoint="C" length="10000" maxVelocity="1000" maxReverseVelocity="0"/>
  <path name="CA" sourcePoint="C" destinationPoint="A" length="23000" maxVelocity="1000" maxReverseVelocity="0"/>
  <path name="AP" sourcePoint="A" destinationPoint="P" length="10000" maxVelocity="1000" maxReverseVelocity="250"/>
  <path name="PB" sourcePoint="P" destinationPoint="B" length="23000" maxVelocity="1000" locked="true"/>
  <vehicle name="one" maxVelocity="1200"/>
  <locationType name="Dock"><allowedOperation name="Load"/></locationType>
  <locationType name="Plug"><allowedOperation name="CHARGE"/></locationType>
  <location name="Goods in/out" type="Dock"><link point="B"/></location>
  <location name="Säge" type="Dock"><link point="C"/></location>
  <location name="Plug" type="Plug"><link point="P"/></location>
  <block name="crossing" type="SINGLE_VEHICLE_ONLY"><member name="CA"/><member name="AP"/></block>
</model>
"""


def layout():
    def node(name, x):
        types = [{"vehicleTypeId": "tug"}, {"vehicleTypeId": "lifter"}]
        return {"nodeId": name, "nodePosition": {"x": x, "y": "0"}, "vehicleTypeNodeProperties": types}

    corner = math.sqrt(0.5)
    arc = {
        "degree": 2,
        "knotVector": [0, 0, 0, 1, 1, 1],
        "controlPoints": [{"x": 0, "y": 0}, {"x": 5, "y": 5, "weight": corner}, {"x": 10, "y": 0}],
    }
    out = [{"vehicleTypeId": "tug", "maxSpeed": "2.5", "trajectory": arc}]
    back = [
        {"vehicleTypeId": name, "loadRestriction": {"unloaded": True, "loaded": False}} for name in ("tug", "lifter")
    ]
    edges = [
        {"edgeId": "out", "startNodeId": "a", "endNodeId": "b", "vehicleTypeEdgeProperties": out},
        {"edgeId": "back", "startNodeId": "b", "endNodeId": "a", "vehicleTypeEdgeProperties": back},
    ]
    stations = [{"stationId": "press", "interactionNodeIds": ["a", "b"], "stationHeight": "0.55"}]
    return {"layouts": [{"nodes": [node("a", 0), node("b", "10.0")], "edges": edges, "stations": stations}]}


def read(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return read_map(tmp_path / name).plant


def test_an_opentcs_model_keeps_its_directions_limits_blocks_and_chargers(tmp_path):
    plant = build_plant(read(tmp_path, "model.xml", MODEL))
    edges = [(e.id, e.origin, e.length_m, e.speed_limit_m_per_s, bool(e.blocks)) for e in plant.guide_path.edges]
    assert edges == [
        ("AB", 0, 21, 1.5, False),
        ("AP", 0, 10, 1, True),
        ("BC", 1, 10, 1, False),
        ("CA", 2, 23, 1, True),
        ("AP", 3, 10, 0.25, True),
    ]
    assert [station.id for station in plant.stations] == ["Goods in-out", "Säge", "Plug"]
    assert [node.id for node in plant.guide_path.nodes if node.parking and node.charger] == ["P"]
    assert plant.vehicles[0].speed_m_per_s == 1.2


def test_a_lif_layout_keeps_its_curves_and_restrictions(tmp_path):
    plant = build_plant(read(tmp_path, "layout.json", json.dumps(layout())))
    out, back = plant.guide_path.edges
    assert out.length_m == pytest.approx(math.pi / 2 * math.sqrt(50), rel=1e-4)  # a quarter of a circle
    assert (out.vehicles, out.speed_limit_m_per_s, out.loaded) == ({"tug"}, 2.5, True)
    assert (back.vehicles, back.length_m, back.loaded, back.empty) == (set(), 10, False, True)
    assert [node.stations for node in plant.guide_path.nodes] == [(0,), (0,)]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("m.xml", MODEL.replace('length="21000"', 'length="21 m"'), 'line 7: length "21 m" is not a number'),
        ("m.xml", MODEL.replace('link point="C"', 'link point="c"'), 'line 16: point "c" is unknown; did you mean "C"'),
        ("m.xml", "<plant/>", "no openTCS plant model"),
        ("l.lif", json.dumps(layout()).replace('"10.0"', '"10,0"'), r'nodes\[1\].nodePosition: x is "10,0"'),
        ("l.lif", json.dumps(layout()).replace('"endNodeId": "b"', '"endNodeId": "c"'), 'node "c" is unknown'),
        ("l.lif", '{"layouts": [1]}', "must be an object"),
        ("l.lif", '{"layouts":\n[', "line 2: this is not valid JSON"),
        ("plan.dxf", "", "this is no map"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_fault_in_a_map_is_named_with_its_place(tmp_path, name, text, words):
    with pytest.raises(InvalidInput, match=words):
        read(tmp_path, name, text)


def test_the_published_maps_load(shared):
    folder = shared / "benchmarks" / "maps"
    demo = build_plant(read_map(folder / "Demo-01.xml").plant)
    assert (len(demo.guide_path.nodes), len(demo.guide_path.edges), len(demo.stations)) == (59, 75, 15)
    examples = sorted(folder.glob("*example*.json"))
    assert len(examples) == 11
    for example in examples:
        listed = sum(len(each["nodes"]) for each in json.loads(example.read_text())["layouts"])
        assert len(build_plant(read_map(example).plant).guide_path.nodes) == listed


def test_the_command_answers_from_a_map_and_a_from_to_table(cli, tmp_path):
    (tmp_path / "model.xml").write_text(MODEL, encoding="utf-8")
    (tmp_path / "flows.csv").write_text("from,to,loads per h\nGoods in/out,Säge,12\n", encoding="utf-8")
    flags = ("--handling", 15, "--share", 0.9, "--csv", "curve.csv", "--write-plant", "plant.yaml", "--workers", 1)
    assert cli("fleet", "model.xml", "--flows", "flows.csv", *flags).stdout.startswith("1 vehicle. ")
    first, *others = csv.DictReader((tmp_path / "curve.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (first["vehicles"], first["recommended"]) == ("1", "1")
    assert 0.9 <= float(first["low"]) <= float(first["service_level"]) <= float(first["high"]) <= 1
    assert {row["recommended"] for row in others} == {"0"}
    assert load_plant(tmp_path / "plant.yaml").vehicles[0].handling_s == 15

    cli("fleet", "plant.yaml", "--map", "model.xml", "--algorithm", "egbelu", "--csv", "curve.csv")
    assert (tmp_path / "curve.csv").read_text(encoding="utf-8-sig").splitlines()[1:] == ["1,,,,1"]


def test_a_from_to_table_may_name_the_nodes_of_a_map(tmp_path):
    (tmp_path / "model.xml").write_text(MODEL, encoding="utf-8")
    (tmp_path / "flows.csv").write_text("from,to,loads per h\nA,Plug,12\n")
    plant = build_plant(assemble(tmp_path / "model.xml", "plant", None, tmp_path / "flows.csv").plant)
    assert plant.flows[0].origin in plant.guide_path.nodes[plant.guide_path.node_index["A"]].stations


def test_the_command_names_the_row_of_an_unknown_station(cli, tmp_path):
    (tmp_path / "model.xml").write_text(MODEL, encoding="utf-8")
    (tmp_path / "flows.csv").write_text("from,to,loads per h\nPlug,Sage,12\n")
    error = cli("fleet", "model.xml", "--flows", "flows.csv", status=2).stderr
    assert "flows.csv row 2" in error
    assert 'did you mean "Säge"' in error


FIELD = Path(__file__).parent / "field"


def test_a_lif_file_of_version_2_is_read_with_its_types_speeds_and_load_restrictions(tmp_path):
    plant = assemble(FIELD / "lif2.json", "plant", None, FIELD / "ab.csv").plant
    assert [(kind.id, kind.speed_m_per_s) for kind in plant.vehicles] == [("M.S", 0.5)]
    assert [(edge.id, edge.length_m, edge.use) for edge in plant.guide_path.edges] == [("ab", 30, 0), ("ba", 30, 0)]
    document = json.loads((FIELD / "lif2.json").read_text())
    node = document["origins"][0]["layouts"][0]["nodes"][1]
    node["mobileRobotTypeNodeProperties"][0]["loadRestriction"] = {"unloaded": True, "loaded": False}
    (tmp_path / "map.json").write_text(json.dumps(document))
    assert {edge.use for edge in read_map(tmp_path / "map.json").plant.guide_path.edges} == {EDGE_USE_EMPTY_ONLY}


def test_a_space_after_the_name_of_a_location_is_left_out(command):
    done = command("fleet", FIELD / "map-space.xml", "--flows", FIELD / "ab.csv", "--workers", 1)
    assert done.stdout.startswith("1 vehicle")


def test_a_path_on_which_vehicles_crawl_is_named_as_the_cause(command):
    done = command("fleet", FIELD / "map-slow.xml", "--flows", FIELD / "ab.csv", "--workers", 1, status=3)
    assert 'edge "pq" from "q" to "p" allows 0.001 m/s' in done.stderr
