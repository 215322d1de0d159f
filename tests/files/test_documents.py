"""YAML and JSON."""

import json
import subprocess
import sys

import pytest

from floorwright import load_plant
from floorwright.examples import example_path
from floorwright.files import read_message, read_plant_file
from floorwright.v1 import layout_pb2, search_pb2

PLANT = """\
stations:
  - {id: saw, capabilities: [cut]}
products:
  - id: beam
    route:
      - {id: cut, duration_h: 1.5}
orders:
  - {id: A, product: beam, quantity: 2}
"""


@pytest.mark.parametrize("name", ["007", "1e3", "NO", "on", "1:30", "2027-03-04", "0x1F", "1_000", "NULL", "3.10"])
def test_a_name_stays_as_typed(save, name):
    assert load_plant(save(f"stations:\n  - id: {name}\n", "plant.yaml")).stations[0].id == name


@pytest.mark.parametrize(
    "written",
    ["duration_h: 90 min", "duration: 1.5h", "duration: 1:30", "duration: PT90M", "duration_min: 90", "durationH: 1.5"],
)
def test_a_duration_may_state_its_unit_in_the_key_or_the_value(save, written):
    plant = load_plant(save(PLANT.replace("duration_h: 1.5", written), "plant.yaml"))
    assert plant.products[0].route[0].duration_h == 1.5


def test_any_measure_may_state_its_unit_in_the_value_and_a_bare_one_is_warned_of(save, caplog):
    plant = load_plant(save("vehicles: [{id: agv, speed: 30 m/min}]\nstations: [{id: a, width: 2500 mm}]", "a.yaml"))
    assert (plant.vehicles[0].speed_m_per_s, plant.stations[0].width_m, caplog.text) == (0.5, 2.5, "")
    assert load_plant(save("stations: [{id: a, width: 3}]", "a.yaml")).stations[0].width_m == 3
    assert 'line 1: "width" names no unit, so its bare numbers are read as: m' in caplog.text


@pytest.mark.parametrize(
    ("right", "typed", "cure"),
    [
        ("quantity: 2", "qty: 2", 'did you mean "quantity"?'),
        ("quantity: 2", "due_date: 2027-03-01", 'did you mean "due_h"?'),
        ("route:", "steps:", 'did you mean "route"?'),
        ("id: saw", "name: saw", 'did you mean "id"?'),
        ("id: cut,", "id: cut, machine: saw,", 'write "alternatives: [{station: ...}]"'),
        ("id: saw, capabilities: [cut]", "id: cut", 'give station "cut" "capabilities: [cut]"'),
    ],
)
def test_another_word_for_a_field_is_answered_with_the_right_one_and_nothing_else(save, refusal, right, typed, cure):
    (fault,) = refusal(save(PLANT.replace(right, typed) + "start_time: 2027-01-01\n", "plant.yaml"))
    assert cure in fault


def test_tools_and_alternatives_may_be_bare_names(save):
    text = PLANT.replace("    route:", "    tools: 007\n    route:").replace(
        "id: cut,", "id: cut, alternatives: [saw],"
    )
    (product,) = load_plant(save(text + "tools: [{id: 007}]", "plant.yaml")).products
    assert (product.tools[0].tool, product.route[0].alternatives[0].station) == ("007", "saw")


def test_what_has_no_effect_is_warned_of_with_its_line(save, caplog):
    load_plant(save(PLANT, "plant.yaml"))
    assert not caplog.records
    more = (
        "calendars: [{id: day}]\ntools: [{id: mould}]\ncrews: [{id: men}]\nbuffers: [{id: rack}]\ntravel: {depot: saw}"
    )
    load_plant(
        save(PLANT.replace("products:", "  - {id: saw 2, capabilities: [cutt]}\nproducts:") + more, "plant.yaml")
    )
    assert sorted(record.message.partition("plant.yaml ")[2].partition(";")[0] for record in caplog.records) == [
        'line 10: calendars[0]: calendar "day" has no effect',
        'line 11: tools[0]: tool "mould" has no effect',
        'line 12: crews[0]: crew "men" has no effect',
        'line 13: buffers[0]: buffer "rack" has no effect',
        "line 14: travel: it has no effect, as trips are not scheduled",
        'line 3: stations[1]: station "saw 2" gets no work, as no step needs "cutt"',
    ]


def test_a_duration_with_no_unit_needs_the_setting(save, refusal):
    text = PLANT.replace("duration_h: 1.5", "duration: 90")
    (fault,) = refusal(save(text, "plant.yaml"))
    assert fault.startswith("plant.yaml line 6: products[0].route[0].duration_h: 90 has no unit;")
    plant = load_plant(save(text + "reading: {duration_unit: min}\n", "plant.yaml"))
    assert plant.products[0].route[0].duration_h == 1.5


def test_dates_count_real_hours_across_a_change_of_the_clocks(save):
    text = PLANT.replace("quantity: 2", "due: 2027-03-28 08:00, release: 2027-01-01")
    plant = load_plant(save(text + "start_time: 2027-03-27 08:00\ntime_zone: Europe/Berlin\n", "plant.yaml"))
    assert plant.start_time.ToJsonString() == "2027-03-27T07:00:00Z"
    assert (plant.orders[0].release_h, plant.orders[0].due_h) == (0, 23)


def test_a_local_time_that_happens_twice_is_refused(save, refusal):
    (fault,) = refusal(save("time_zone: Europe/Berlin\nstart_time: 2027-10-31 02:30\n", "plant.yaml"))
    assert "add the offset" in fault


def test_merge_keys_give_way_to_the_mappings_own(save):
    text = "x-size: &size {length_m: 2, width_m: 3}\nstations:\n  - {width_m: 4, <<: *size, id: a}\n"
    station = load_plant(save(text, "plant.yaml")).stations[0]
    assert (station.length_m, station.width_m) == (2, 4)


def test_faults_of_form_and_of_meaning_are_listed_together_and_each_once(save, refusal):
    text = PLANT.replace("stations", "statoins").replace("1.5", "soon").replace("product: beam", "product: baem")
    assert refusal(save(text + "  - {id: B, id: C, product: beam, quantity: 1.5}\n", "plant.yaml")) == [
        'plant.yaml line 1: key "statoins" is unknown; did you mean "stations"?',
        'plant.yaml line 6: products[0].route[0].duration_h: "soon" is not a duration such as 90 min, 1.5 h or 1:30',
        'plant.yaml line 8: orders[0].product: product "baem" is unknown; did you mean "beam"?',
        'plant.yaml line 9: orders[1]: key "id" is given twice; remove one',
        "plant.yaml line 9: orders[1].quantity: 1.5 does not fit; give a whole number from 0 to 4,294,967,295",
    ]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("plant.yaml", "", "plant.yaml: the file is empty"),
        ("plant.yaml", "stations:\n\t- id: a\n", "indent with spaces"),
        ("plant.yaml", "id: a\n---\nid: b\n", "line 3: a second document"),
        ("plant.yaml", "- id: a\n", "keys and values are expected"),
        ("plant.yaml", "stations: {id: a}\n", "a list is expected"),
        ("plant.yaml", "stations: &a [*a]\n", "*a refers to nothing"),
        ("plant.yaml", "id: a\ndescription: \x01\n", "line 2: this holds a control character"),
        ("plant.yaml", "stations: [{id: a, length_m: 1,5}]\n", "write a decimal point"),
        ("plant.yaml", "stations: [{id: a, length_m: .nan}]\n", "is not a number"),
        ("plant.yaml", "reading: {date_order: dym}\n", "choose from dmy, mdy, ymd"),
        ("plant.yaml", "orders: gone.csv\n", "gone.csv: cannot be read"),
        ("plant.json", '{"id": "a"\n "stations": []}', 'line 2: this is not valid JSON; "," is expected'),
        ("plant.json", '{"stations": [\n{"id": "a"}', "never closed"),
        ("plant.json", '{"id": "a"}}', "the end of the file is expected"),
        ("plant.json", '{"id": "\\ud800"}', "half of a character"),
    ],
)
def test_a_broken_file_is_refused_with_its_place_and_cause(save, refusal, name, text, expected):
    assert expected in refusal(save(text, name))[0]


def test_json_may_have_comments_a_last_comma_and_escaped_emoji(save):
    text = '// by hand\n{\t"stations": [{"id": ' + json.dumps("😀") + ', "count": "2.0", "x_m": null},],}'
    station = load_plant(save(text, "plant.json")).stations[0]
    assert (station.id, station.count, station.HasField("x_m")) == ("😀", 2, False)


@pytest.mark.parametrize("change", [lambda text: f"```yaml\n{text}```\n", lambda text: text.replace("  ", "\xa0\xa0")])
def test_yaml_copied_from_a_web_page_is_read(save, change):
    assert load_plant(save(change(PLANT), "a.yaml")) == load_plant(save(PLANT, "b.yaml"))


def test_yaml_may_point_at_tables(save):
    save("Job;Item;Qty\nA;beam;2\n", "data/open orders.csv")
    save("product,id,duration\nbeam,cut,90\n", "data/routes.csv")
    text = "orders: data/open orders.csv\ntables: [data/routes.csv]\nreading: {duration_unit: min}\n"
    pointing = save(text + PLANT[: PLANT.index("products")], "plant.yaml")
    assert load_plant(pointing) == load_plant(pointing.parent) == load_plant(save(PLANT, "whole.yaml"))


def test_a_fault_in_a_table_that_yaml_points_at_names_the_table(save, refusal):
    save("order,product\nA,beam\nB,bean\n", "orders.csv")
    assert refusal(save(PLANT[: PLANT.index("orders")] + "orders: orders.csv\n", "plant.yaml")) == [
        'orders.csv row 3: product: product "bean" is unknown; did you mean "beam"?'
    ]


def test_any_message_can_be_read_with_its_maps_and_enums(save):
    summary, problem = search_pb2.Summary(), layout_pb2.LayoutProblem()
    read_message(save("status: Optimal\nterms: {makespan_h: 2}\n", "summary.yaml"), summary)
    read_message(save("workstations: [3, 4]\n", "problem.yaml"), problem)
    assert summary == search_pb2.Summary(status=search_pb2.STATUS_OPTIMAL, terms={"makespan_h": 2})
    assert problem.workstations == [3, 4]


def test_a_field_is_located_by_its_line(save):
    assert read_plant_file(save(PLANT, "plant.yaml")).places["orders[0].quantity"].endswith("plant.yaml line 8")


def test_reading_yaml_loads_no_library_for_other_forms():
    script = (
        f"import sys, floorwright; floorwright.load_plant({str(example_path('pbu-yard'))!r});"
        "print(sorted({'openpyxl', 'lxml', 'charset_normalizer'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"


@pytest.mark.parametrize(("link", "lot", "warned"), [("", "", True), (", after: [x]", ", lot_size: 1", False)])
def test_an_unlinked_step_and_components_in_single_pieces_are_warned_of(save, caplog, link, lot, warned):
    text = f"""
stations: [{{id: bench, capabilities: [x, y, z]}}]
products:
  - {{id: pin, route: [{{id: x, per_piece_h: 1}}]}}
  - id: box
    components: [{{product: pin{lot}}}]
    route: [{{id: x, duration_h: 1}}, {{id: y, duration_h: 1{link}}}, {{id: z, duration_h: 1, after: [y]}}]
orders: [{{id: A, product: box, quantity: 5, lot_size: 5}}]
"""
    load_plant(save(text, "plant.yaml"))
    assert ('step "x" may run at any time' in caplog.text, 'each piece of "pin"' in caplog.text) == (warned, warned)
