"""The engineer drags and turns stations."""

import re

import pytest
from playwright.sync_api import expect

import floorwright
from floorwright.v1.plant_pb2 import Plant
from tests.web.plants import marked_up_yard
from tests.web.stations import Shop

pytestmark = pytest.mark.system
SCALE = "document.querySelector('.hall-plan').getScreenCTM().a"


def hall() -> Plant:
    """Made up: doors go from a saw in the west to a booth in the east, with a column between them."""
    size = {"length_m": 4, "width_m": 2, "y_m": 10}
    return Plant(
        id="hall",
        stations=[
            {"id": "saw", "capabilities": ["cut"], "x_m": 5, **size},
            {"id": "booth", "capabilities": ["paint"], "x_m": 35, **size},
        ],
        products=[{"id": "door", "route": [{"id": "cut", "duration_h": 1}, {"id": "paint", "duration_h": 1}]}],
        orders=[{"id": "A", "product": "door", "quantity": 4}],
        vehicles=[{"id": "agv", "speed_m_per_s": 1, "width_m": 1}],
        floor={
            "length_m": 40,
            "width_m": 20,
            "rotatable_stations": ["booth"],
            "keep_clear": [{"id": "column", "x_m": 20, "y_m": 10, "length_m": 1, "width_m": 1}],
        },
    )


def drag_west(page, station, metres):
    box = page.locator(f"[data-station={station}] rect").bounding_box()
    x, y, per_m = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, page.evaluate(SCALE)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - metres * per_m, y, steps=2)


def test_lanes_cost_and_clashes_follow_a_station_and_the_plant_can_be_downloaded(
    page, tmp_path, monkeypatch, check_accessibility
):
    with Shop(hall(), tmp_path, monkeypatch) as shop:
        page.goto(shop.link("layout"))
        cost, findings, lanes = map(page.locator, ("#arrange-cost", "#arrange-findings", ".hall-plan .lanes"))
        expect(findings).to_contain_text("None.")
        first_lanes = lanes.get_attribute("d")
        drag_west(page, "booth", 15)
        expect(findings).to_contain_text(re.compile("booth.*column"))  # while it is still held
        page.mouse.up()
        expect(page.locator("[data-station=booth] rect")).to_have_class(re.compile("clashing"))
        check_accessibility()

        page.get_by_role("button", name="Take back a move").click()
        expect(lanes).to_have_attribute("d", first_lanes)
        drag_west(page, "booth", 9)
        page.mouse.up()
        for key in ("r", "ArrowUp"):
            page.keyboard.press(key)
        expect(page.locator("#view-layout")).to_have_attribute("aria-busy", "false")
        expect(cost).to_contain_text(re.compile(r"drive \d\d\.\d % less than before"))
        expect(findings).to_contain_text("None.")
        assert lanes.get_attribute("d") != first_lanes
        with page.expect_download() as download:
            page.get_by_role("button", name="Download the plant").click()
        download.value.save_as(tmp_path / "moved.yaml")
        moved = floorwright.load_plant(tmp_path / "moved.yaml")
        booth = moved.stations[1]
        assert (booth.x_m, booth.y_m, booth.length_m, booth.width_m) == (26, 10.5, 2, 4)
        assert moved.guide_path.edges
        assert shop.rig.twin.book.whole.stations[1].x_m == 35


def test_a_yard_says_why_its_workstations_cannot_be_dragged(page, tmp_path, monkeypatch):
    with Shop(marked_up_yard(), tmp_path, monkeypatch) as shop:
        page.goto(shop.link("layout"))
        expect(page.locator("#arrange-floor")).to_contain_text("stand in the slots of its yards")
        expect(page.locator("#arrange-cost")).to_be_hidden()
