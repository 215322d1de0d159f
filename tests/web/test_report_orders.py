"""What a manager reads first, and the tables after it."""

import re

import pytest

import floorwright
from floorwright.presentation.plan import results_of
from floorwright.presentation.times import PlantTimes
from floorwright.v1.plant_pb2 import Plant
from floorwright.web.drawings.time_axis import TimeAxis, time_marks
from floorwright.web.reports.page import build_sections, report_html
from tests.web.test_reports import read

MONDAY = {"start_time": {"seconds": 1803877200}, "time_zone": "Europe/Berlin"}
"""1 March 2027, 06:00."""


def one_press(orders, **more) -> Plant:
    return Plant(
        id="presses",
        stations=[{"id": "press", "capabilities": ["press"]}],
        products=[{"id": "door", "route": [{"id": "press", "duration_h": 4}]}],
        orders=[{"product": "door", **order} for order in orders],
        **{"objective": {"tardiness": 1}, **MONDAY, **more},
    )


def report(client, plant, stacks=False):
    results = {"schedule": client.scheduling.solve(plant, max_evaluations=50, workers=1)}
    if stacks:
        problem = {"plant": plant, "schedule": results["schedule"].schedule}
        results["stacks"] = client.storage.solve(problem, max_evaluations=50, workers=1)
    return read(report_html(plant, build_sections(plant, results), [], 0, ""))


def rows(page, caption):
    (table,) = page.xpath("//table[caption[contains(., $c)] or ../summary[contains(., $c)]]", c=caption)
    return [[cell.text_content() for cell in row] for row in table.xpath("tbody/tr")]


def test_a_report_begins_with_the_late_orders_why_and_what_to_do(client):
    orders = [{"id": "WO-16", "due_h": 4, "priority": 9}, {"id": "WO-17", "due_h": 6}, {"id": "WO-18", "due_h": 100}]
    page = report(client, one_press(orders))
    first = page.xpath("//section")[0]
    assert first.findtext("p") == "1 of 3 orders is late: WO-17."
    why = 'It waited 4 h for station "press".'
    assert rows(page, "Late orders") == [["WO-17", "Mon 1 Mar 12:00", "Mon 1 Mar 14:00", "2 h", why]]
    assert re.match(r"Relieve station press.*WO-17 waited 4 h", first.xpath("ol/li")[0].text_content())
    assert [(row[0], row[-1]) for row in rows(page, "All orders")][:2] == [("WO-17", "2 h late"), ("WO-16", "none")]


def test_an_order_that_cannot_be_on_time_and_a_plan_that_ignores_due_dates_each_get_their_own_cure(client):
    page = report(client, one_press([{"id": "rush", "due_h": 1}], objective={"makespan": 1}))
    cures = page.xpath("//ol/li/b/text()")
    assert cures[:2] == ["Plan again for the due dates.", "Release the work sooner, or split it into smaller lots."]


def test_a_whole_plan_adds_its_simulation_and_each_orders_chance(client):
    plant = one_press([{"id": "tight", "due_h": 4}, {"id": "easy", "due_h": 100}])
    plan = client.plan(plant, max_evaluations=50, workers=1)
    page = read(report_html(plant, build_sections(plant, results_of(plan), check=plan.check), [], 0, ""))
    words = page.xpath("//section")[0].text_content()
    assert "A simulation of stations keeps to the plan." in words
    assert re.search(r"at risk.*: tight \(\d\d %\)\.", words)
    assert "Leave time in hand for tight." in words
    assert [row[6] for row in rows(page, "All orders")][1] == "100 %"


def test_no_table_is_cut_however_long(client):
    page = report(client, one_press([{"id": f"WO-{number}", "due_h": 1} for number in range(320)]))
    assert len(rows(page, "All orders")) == len(rows(page, "Late orders")) == 320


def test_the_stack_plan_shows_the_fullest_moment_and_every_lift_with_its_date(client):
    storage = {"stacks": [{"id": "S", "max_elements": 3}], "stacked_products": [{"product": "door"}]}
    plant = one_press([{"id": "A", "due_h": 24}, {"id": "B", "due_h": 20, "release_h": 4}], storage=storage)
    page = report(client, plant, stacks=True)
    assert rows(page, "Every lift") == [
        ["Mon 1 Mar 10:00", "Put down", "A", "", "S, level 1"],
        ["Mon 1 Mar 14:00", "Put down", "B", "", "S, level 2"],
        ["Tue 2 Mar 02:00", "Deliver", "B", "S, level 2", ""],
        ["Tue 2 Mar 06:00", "Deliver", "A", "S, level 1", ""],
    ]
    assert page.xpath("//svg[@class='stacks']/text/text()") == ["A", "B", "S"]


@pytest.mark.system
@pytest.mark.parametrize(
    ("name", "absent"), [("machining", "early"), ("precast", "set-up"), ("pods", "early|set-up|idle")]
)
def test_a_real_plants_report_has_dates_and_no_raw_figure_or_term_without_a_weight(client, shared, name, absent):
    page = report(client, floorwright.load_plant(shared / "field/plants" / name / "plant.yaml"))
    words = " ".join(page.xpath("//section[not(contains(@class, 'closing'))]//text()")).replace("an early end", "")
    assert not re.search(rf"objective|_cost|_h\b|\d\.\d{{3}}|hour \d|{absent}", words, re.IGNORECASE)
    assert page.xpath("//svg[@class='gantt']/text/text()")[0] == "Mon 1 Mar"


@pytest.mark.parametrize("name", ["weekend-blamed-on-fleet", "late-no-alert"])
def test_an_order_that_waits_for_working_time_is_cured_by_overtime_and_not_by_a_vehicle(client, shared, name):
    page = report(client, floorwright.load_plant(shared / "field/plants" / f"{name}.yaml"))
    cures = page.xpath("//ol/li/b/text()")
    assert "overtime" in cures[0]
    assert "Add a vehicle." not in cures


def test_the_marks_of_a_time_axis_keep_to_midnight_when_the_clocks_change():
    times = PlantTimes.of(Plant(start_time={"seconds": 1806015600}, time_zone="Europe/Berlin"))  # 26 March, 00:00
    assert time_marks(120, times)[1:4] == [(24, "Sat 27 Mar"), (48, "Sun 28 Mar"), (71, "Mon 29 Mar")]


def test_a_folded_axis_gives_its_width_to_working_time_and_names_only_days_that_are_worked():
    axis = TimeAxis(176, [(8, 168)], PlantTimes.of(Plant(**MONDAY)))
    assert axis.share(8) == pytest.approx(0.5, abs=0.01)
    assert [words for _, words in axis.marks()] == ["Mon 1 Mar", "Mon 8 Mar"]
