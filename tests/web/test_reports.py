import lxml.html
import pytest

import floorwright
from floorwright.files import write_plant
from floorwright.presentation.drawings.svg import LANE_COLOURS
from floorwright.v1.fleet_pb2 import FleetResult
from floorwright.web.reports.page import build_sections, report_html
from tests.web.plants import MARKUP, marked_up_yard


def read(html: str):
    """The page, which must need nothing but itself."""
    page = lxml.html.fromstring(html)
    assert not page.xpath("//script | //img | //iframe | //*[@src]")
    targets = [value for element in page.iter("*") for name, value in element.items() if name.endswith("href")]
    assert all(target.startswith(("#", "data:")) for target in targets)
    return page


@pytest.mark.system
def test_the_report_of_a_plan_has_each_answer_with_drawings_assumptions_and_the_seed(cli, tmp_path):
    write_plant(marked_up_yard(), tmp_path / "plant.yaml")
    cli("plan", "plant.yaml", "--max-evaluations", 200, "--seed", 7, "--report", "plan.html")
    page = read((tmp_path / "plan.html").read_text(encoding="utf-8"))
    sections = page.find_class("result")
    assert [section.findtext("h2") for section in sections] == ["Layout", "Schedule", "Storage", "Fleet"]
    for section in sections:
        assert section.xpath("h3[.='Assumptions']/following-sibling::ul/li")
        assert "with seed 7" in section.text_content()
    assert all(section.xpath(".//svg") for section in sections[:3])
    assert len(page.xpath("//svg[@class='gantt']/rect")) == 8
    assert "--seed 7" in page.findtext(".//pre")
    assert f"{MARKUP}-1" in page.xpath("//svg[@class='gantt']/text/text()")
    assert f"{MARKUP}-1" in page.xpath("//svg[@class='floor']/rect/@data-place")


@pytest.mark.parametrize("command", ["layout", "schedule", "storage", "fleet"])
def test_each_planner_command_writes_its_own_report(cli, tmp_path, command):
    write_plant(marked_up_yard(), tmp_path / "plant.yaml")
    cli(command, "plant.yaml", "--max-evaluations", 200, "--report", "one.html")
    page = read((tmp_path / "one.html").read_text(encoding="utf-8"))
    assert [section.findtext("h2") for section in page.find_class("result")] == [command.capitalize()]


def test_a_report_cannot_overwrite_the_plant_by_a_slip(cli, tmp_path):
    write_plant(marked_up_yard(), tmp_path / "plant.yaml")
    assert ".html" in cli("plan", "plant.yaml", "--report", "plant.yaml", status=2).stderr


def test_a_layout_is_drawn_with_flows_by_weight_beside_todays(client):
    plant = floorwright.load_example("machining-shop")
    result = client.layout.solve(plant, max_evaluations=200, workers=1)
    page = read(report_html(plant, build_sections(plant, {"layout": result}), [], 0, ""))
    chosen, _today = page.xpath("//svg[@class='floor']")
    widths = [float(width) for width in chosen.xpath("path[@class='flow']/@stroke-width")]
    assert widths == sorted(widths)
    assert widths[0] < widths[-1]
    assert len(chosen.xpath("rect[@class='station']")) == 22


def test_a_conveyors_shortcuts_stand_out_from_its_loop(client):
    plant = floorwright.load_example("conveyor-fab")
    result = client.layout.solve(plant, max_evaluations=2000, workers=1)
    page = read(report_html(plant, build_sections(plant, {"layout": result}), [], 0, ""))
    marked = [len(floor.xpath(f"path[@stroke='{LANE_COLOURS[1]}']")) for floor in page.xpath("//svg[@class='floor']")]
    gaps = {min(int(after), 12 - int(after)) for after in result.front.layouts[0].shortcuts}  # two may share one
    assert marked == [len(gaps), 0]
    assert marked[0]


def test_congestion_in_a_yard_is_drawn_on_its_roads_and_slots():
    size = {"vehicles": 2, "service_level": {"mean": 0.9, "low": 0.8, "high": 1}}
    jam = {"edge": "a>b", "origin": "yard:2:1", "destination": "yard:2:2", "blocked_s_per_h": 40}
    result = FleetResult(sizing={"vehicles": 2, "curve": [size], "congestion": [jam]})
    (section,) = build_sections(marked_up_yard(), {"fleet": result})
    assert len(read(section.drawings[-1].svg).find_class("jam")) == 1
