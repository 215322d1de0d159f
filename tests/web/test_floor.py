"""The live floor: buffers and stacks with their loads, and vehicles that keep off the names."""

import pytest
from playwright.sync_api import expect

from floorwright.twin.state.load_reports import FINISHED
from floorwright.v1.events_pb2 import Event
from tests.twin.rig import workshop
from tests.twin.test_work_lists import Tablet
from tests.web.stations import Shop

pytestmark = pytest.mark.system


def overlap(one, other):
    sides = ("x", "width"), ("y", "height")
    return all(one[at] < other[at] + other[size] and other[at] < one[at] + one[size] for at, size in sides)


def test_the_floor_shows_what_is_in_buffers_and_stacks_and_no_vehicle_on_a_name(
    page, tmp_path, monkeypatch, check_accessibility
):
    plant = workshop(due_h=100)
    plant.buffers.add(id="chamber", capacity=3)
    plant.stations[0].buffer = "chamber"
    plant.stations[1].x_m, plant.stations[1].y_m = 20, 10
    plant.storage.stacks.add(id="S", max_elements=4, elements=["old"])
    plant.storage.elements.add(id="old")
    plant.storage.stacked_products.add(product="door")
    with Shop(plant, tmp_path, monkeypatch) as shop:
        tablet = Tablet(shop.rig)
        tablet.wait(10)
        tablet.step("saw-1", FINISHED, "A-1", "cut")
        tablet.step("booth", FINISHED, "A-2", "paint", sightings=[{"load": "A-2", "place": "S"}])
        tablet.step("booth", FINISHED, "A-3", "paint")
        tablet.tap("saw-2", down={"reason": "Tool", "duration_h": 2})
        shop.rig.api.report([Event(vehicle={"vehicle": f"agv-{n}", "x_m": 20, "y_m": 10}) for n in (1, 2)])
        page.goto(shop.link("live"))
        expect(page.locator("[data-store=chamber] .taken")).to_have_text(["A-1"])
        expect(page.locator("[data-store=S] .taken")).to_have_text(["old", "A-2"])
        expect(page.locator("#stores")).to_contain_text("Nobody has reported the stack of these:A-3")
        expect(page.locator("#stores")).to_contain_text("saw-2 down until Mon 1 Mar 12:00 (Tool)")
        check_accessibility()
        name = page.locator("#floor svg > text", has_text="booth").bounding_box()
        first, second = (each.bounding_box() for each in page.locator("#floor .agv circle").all())
        assert not overlap(first, name)
        assert not overlap(second, name)
        assert second["x"] - first["x"] > first["width"] / 2


def test_a_wide_floor_shows_each_station_of_a_group_and_leaves_the_plan_on_the_first_screen(
    page, tmp_path, monkeypatch, check_accessibility
):
    plant = workshop(due_h=100)
    for station, x_m in zip(plant.stations, (0, 100), strict=True):
        station.x_m, station.y_m, station.length_m, station.width_m = x_m, 0, 10, 16
    with Shop(plant, tmp_path, monkeypatch) as shop:
        page.set_viewport_size({"width": 1366, "height": 768})
        page.goto(shop.link("live"))
        expect(page.locator("#floor-card.wide")).to_be_visible()
        expect(page.locator("#gantt canvas")).to_be_in_viewport(ratio=0.99)
        first, second = (page.locator(f"#floor [data-place=saw-{n}]").bounding_box() for n in (1, 2))
        assert second["y"] - first["y"] > 0.8 * first["height"]
        check_accessibility()
