"""Whatever a plant holds, each form gives it back. The plants are drawn from the descriptors, so new fields are in."""

import unicodedata

import pytest
from google.protobuf.json_format import MessageToJson
from hypothesis import given, settings
from hypothesis import strategies as st

import floorwright
from floorwright.examples import example_paths
from floorwright.files import read_plant_file, write_plant
from floorwright.files.fields import Kind, fields_of
from floorwright.v1 import plant_pb2

FORMS = ["plant.yaml", "plant.json", "plant.xlsx", "plant"]
TRAPS = [
    *("007", "1e3", "NO", "null", "~", "1", "2", "1,5", "1:30", "2027-03-04", "Total", "id", "product", "h", "<<"),
    *("=SUM(A1)", '="007"', "'=1", "-x", "@a", "#N/A", "#1", '"A"', "[a]", "{}", "a, b", "a;b", "a\tb", " a", "a\n"),
    *("_x000D_", "_xFFFF_", "```", "sep=;", "*a", "a:\xa0b", "Säge", "机器", "\x00", "\u2028", "😀"),
]
TEXTS = st.sampled_from(TRAPS) | st.text(max_size=6).map(lambda text: unicodedata.normalize("NFC", text))
REALS = st.sampled_from([0.0, 1.234, 1 / 6, 46460.0, 20270314.0, -2.5]) | st.floats(
    allow_nan=False, allow_infinity=False
).map(lambda value: value + 0.0)


def draw_value(draw, field, depth):
    if field.kind is Kind.MESSAGE:
        return draw_fields(draw, field.message_type, depth + 1)
    if field.kind is Kind.TIMESTAMP:
        return {"seconds": draw(st.integers(0, 2**33)), "nanos": draw(st.sampled_from([0, 5 * 10**8, 123456789]))}
    if field.kind is Kind.WHOLE:
        return draw(st.integers(*field.range))
    if field.kind is Kind.CHOICE:
        return draw(st.sampled_from(list(field.choices.values())))
    return draw({Kind.TEXT: TEXTS, Kind.FLAG: st.booleans(), Kind.REAL: REALS}[field.kind])


def draw_fields(draw, message_type, depth=0):
    fields = [field for field in fields_of(message_type).values() if field.name != "time_zone" and depth < 6]
    values = {}
    for field in draw(st.lists(st.sampled_from(fields), max_size=5, unique=True)) if fields else ():
        size = range(draw(st.integers(1, 3)))
        if field.kind is Kind.MAP:
            key, value = fields_of(field.message_type).values()
            values[field.name] = {draw_value(draw, key, depth): draw_value(draw, value, depth) for _ in size}
        elif field.repeated:
            values[field.name] = [draw_value(draw, field, depth) for _ in size]
        else:
            values[field.name] = draw_value(draw, field, depth)
    return values


@st.composite
def plants(draw):
    return plant_pb2.Plant(**draw_fields(draw, plant_pb2.Plant.DESCRIPTOR))


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=60)
@given(plant=plants())
def test_any_plant_is_read_back_as_it_was_written(tmp_path_factory, form, plant):
    path = tmp_path_factory.mktemp("form") / form
    write_plant(plant, path)
    assert read_plant_file(path, any_names=True).plant == plant


@given(plant=plants())
def test_the_json_of_protobuf_libraries_is_read(tmp_path_factory, plant):
    path = tmp_path_factory.mktemp("json") / "plant.json"
    path.write_text(MessageToJson(plant), encoding="utf-8")
    assert read_plant_file(path, any_names=True).plant == plant


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", example_paths())
def test_each_example_is_the_same_in_each_form_and_needs_no_remark(tmp_path, caplog, name, form):
    plant = floorwright.load_example(name)
    write_plant(plant, tmp_path / form)
    assert floorwright.load_plant(tmp_path / form) == plant
    assert not caplog.records


@pytest.mark.parametrize("form", ["plant.yaml", "plant.json", "plant"])
def test_a_name_that_yaml_merges_by_is_a_key_like_any_other(tmp_path, form):
    plant = floorwright.load_example("precast-line")
    plant.previous.routes["<<"] = "quick"
    write_plant(plant, tmp_path / form)
    assert read_plant_file(tmp_path / form, any_names=True).plant == plant
