"""The planner's views, against a twin that replans only when the test lets it."""

import re

import pytest
from playwright.sync_api import expect

from floorwright.v1.production_pb2 import Order
from tests.pki import TOKENS
from tests.scheduling.judging import posed
from tests.twin.rig import workshop
from tests.twin.test_outlooks import FRIDAY
from tests.web.browser import TABLET
from tests.web.plants import MARKUP
from tests.web.stations import Shop
from tests.web.test_working_day import click, open_view, order_row, upload

pytestmark = pytest.mark.system


@pytest.fixture
def open_shop(page, tmp_path, monkeypatch, request):
    def open_shop(plant, view, role="operator"):
        shop = Shop(plant, tmp_path, monkeypatch, [plant.stations[0].id])
        request.addfinalizer(shop.close)
        page.tolerated += ["net::ERR_", "422"]
        page.goto(shop.link(view, TOKENS[role]))
        return shop.rig

    return open_shop


def test_times_are_the_plants_and_a_step_over_a_weekend_takes_its_working_time(page, open_shop, check_accessibility):
    open_shop(posed(FRIDAY).plant, "schedule?find=A")
    words = page.locator("#step-words")
    expect(words).to_contain_text("Fri 26 Mar 15:00 to Mon 29 Mar 08:30; 1 h 30 min of work, paused for 2 d 15 h")
    expect(words).to_contain_text("set-up 1 h. A is due Sat 27 Mar 20:00, and planned 1 d 12 h late")
    expect(page.locator("#pin [name=start]")).to_have_value("2027-03-26T15:00")
    canvas = page.locator("#gantt canvas")
    expect(canvas).to_have_attribute("data-rows", str(1 + 2 + 3))
    page.get_by_label("Hide off-shift time").check()
    length = "import('./static/live_plan.js').then(({ viewport }) => viewport.axis(65.5) - viewport.axis(1))"
    assert page.evaluate(length) == 1.5
    page.locator("#pin [name=start]").fill("2027-03-29T10:00")
    click(page, "Try pinning it there")
    expect(page.locator("#trial h3")).to_contain_text("pinned to lathe on Mon 29 Mar 10:00")
    check_accessibility()
    clocks = """import('./static/time.js').then(({ fromInput, toInput, midnight }) => [
      toInput(fromInput('2027-03-28T02:30')), midnight(50, 1) - midnight(50),
      fromInput('2027-10-31T03:00') - fromInput('2027-10-31T02:00')])"""
    assert page.evaluate(clocks) == ["2027-03-28T03:30", 23, 2]


def test_orders_are_searched_sorted_edited_and_cancelled(page, open_shop, check_accessibility):
    plant = workshop(1, due_h=20)
    plant.orders.extend(Order(id=name, product="door", due_h=due_h) for name, due_h in (("B-10", 3), (MARKUP, 30)))
    rig, names = open_shop(plant, "orders"), page.locator("#order-table td.id")
    page.set_viewport_size(TABLET)
    expect(names).to_have_text(["B-10", "A", MARKUP])
    click(page, "Due", "Due")
    expect(names).to_have_text([MARKUP, "A", "B-10"])
    page.get_by_label("Search the orders").fill("b-1 DOOR")
    expect(names).to_have_text(["B-10"])
    click(page, "Edit B-10")
    dialog = page.locator("#dialog")
    dialog.get_by_label("Due").fill("2027-03-02T06:00")
    check_accessibility()
    click(dialog, "Save")
    expect(order_row(page, "B-10")).to_contain_text("Tue 2 Mar 06:00")
    assert rig.twin.book.orders["B-10"].order == Order(id="B-10", product="door", due_h=30)
    click(page, "Edit B-10", "Cancel the order…", "Cancel the order")
    expect(names).to_have_count(0)
    page.locator("#order-choice [name=filter]").select_option("cancelled")
    expect(names).to_have_text(["B-10"])
    click(page, "Add or promise an order")
    dialog.get_by_label("Order", exact=True).fill("A")
    click(dialog, "Add it now")
    expect(dialog.get_by_role("alert")).to_contain_text('There is an order "A" already')
    assert rig.twin.book.orders["A"].order.due_h == 20


def test_a_route_a_station_and_a_calendar_are_edited_each_after_a_preview(page, open_shop, check_accessibility):
    plant = workshop(2)
    plant.calendars.add(id="day", shifts=[{"days": ["mon-fri"], "start": "0:00", "end": "8:00"}])
    plant.stations[1].calendar = "day"
    rig, dialog = open_shop(plant, "plant?part=routes"), page.locator("#dialog")

    def apply(title):
        version = rig.twin.book.version
        click(dialog, "Preview")
        expect(dialog.locator("h3")).to_have_text(title)
        assert rig.twin.book.version == version
        click(dialog, "Apply")
        expect(dialog).to_be_hidden()
        return rig.twin.book.description

    click(page, "Edit door", "Add step")
    step = dialog.get_by_role("group", name="step 3")
    step.get_by_label("Step", exact=True).fill("sand")
    step.get_by_label("Capability", exact=True).fill("cut")
    for text, is_valid in (("90", False), ("1,500 h", False), ("0,5 h", True), ("1h 30 min", True)):
        step.get_by_label("For a load").fill(text)
        assert step.get_by_label("For a load").evaluate("field => field.validity.valid") == is_valid
    click(dialog, "Move up step 3")
    check_accessibility()
    route = apply("Product door was changed: route").products[0].route
    assert [(s.id, s.duration_h, s.settle_h) for s in route] == [("cut", 2, 0), ("sand", 1.5, 0), ("paint", 1, 1)]

    page.get_by_role("link", name="Stations").click()
    click(page, "Edit saw")
    dialog.get_by_label("How many").fill("3")
    assert apply("Station saw was changed: number").stations[0].count == 3

    expect(page.locator("#plant-part tr", has_text="saw")).to_contain_text("3")
    page.get_by_role("link", name="Working time").click()
    click(page, "Add maintenance")
    dialog.get_by_label("Station").select_option("saw-3")
    stop = apply("Maintenance of saw-3, Tue 2 Mar 00:00 to 04:00").stations[0].maintenance[0]
    assert (stop.start_h, stop.end_h, stop.only) == (24, 28, ["saw-3"])
    click(page, "Edit day")
    dialog.get_by_label("Sat").check()
    dialog.get_by_label("Holidays: add", exact=True).fill("2027-03-26")
    check_accessibility()
    (calendar,) = apply("Calendar day was changed: shifts, holidays").calendars
    assert (len(calendar.shifts[0].days), calendar.shifts[0].end, calendar.holidays) == (6, "8:00", ["2027-03-26"])
    click(page, "Edit day", "Remove…")
    expect(dialog.locator(".trial .error")).to_contain_text('alendar "day" is unknown')


def test_a_report_about_the_wrong_load_is_corrected(page, open_shop):
    rig = open_shop(workshop(2), "corrections")
    rig.say("saw-1", "started", 0.5, "A-1", "cut")
    page.get_by_role("button", name=re.compile("Correct report")).click()
    dialog = page.locator("#dialog")
    dialog.get_by_label("Load").fill("A-2")
    dialog.get_by_label("Time").fill("2027-03-01T00:15")
    dialog.get_by_label("Why").fill("wrong card")
    click(dialog, "Save the correction")
    rows = [re.compile("00:15.*A-2"), re.compile("00:30.*A-1.*Taken back: wrong card")]
    expect(page.locator("#reports tbody tr")).to_have_text(rows)
    assert (rig.actuals("A-1"), rig.actuals("A-2")[0].start_h) == ([], 0.25)


def test_scenarios_are_compared_side_by_side_and_only_the_released_one_is_real(page, open_shop):
    rig, dialog = open_shop(workshop(2, due_h=6), "live"), page.locator("#dialog")
    page.locator("#what-if").get_by_role("combobox", name="Station").select_option("booth")
    click(page, "Try it", "Keep in a scenario")
    page.get_by_label("Name of a new or a kept scenario").fill(MARKUP)
    click(page, "Keep")
    open_view(page, "Scenarios")
    click(page, "New scenario")
    dialog.get_by_label("Name of the scenario").fill("Rush")
    dialog.get_by_label("What if").select_option("order")
    click(dialog, "Keep")
    page.get_by_role("checkbox", name=MARKUP).check()
    click(page, "Compare the ticked")
    late = page.locator(".compared tr", has_text="Orders planned late").locator("td")
    expect(late).to_have_text(["0", "1 (1 more)", "0"])
    click(page, "Release Rush", "Release")
    expect(page.get_by_role("article", name="Rush")).to_contain_text("Released as revision 2")
    assert (len(rig.twin.book.orders), rig.api.state().stations[2].down) == (2, False)
    click(page, f"Remove change 1 of {MARKUP}")
    expect(page.get_by_role("article", name=MARKUP)).to_contain_text("It changes nothing")


def test_an_export_of_steps_whose_headers_are_unknown_is_read_once_they_are_named(page, open_shop):
    rig = open_shop(workshop(1), "live")
    upload(page, b"K1,K2,K3,K4\nJ,10,saw,30\nJ,20,booth,45\n")
    expect(page.locator("#import-result")).to_contain_text("o orders were found")
    for header, meaning in {"K1": "order", "K2": "step", "K3": "station", "K4": "duration (min)"}.items():
        page.get_by_label(f"Read {header} as").select_option(meaning)
    page.get_by_label("Cancel the 1 open order").check()
    click(page, "Plan these orders")
    page.get_by_role("button", name=re.compile("Release orders.csv")).click()
    click(page, "Release")
    expect(page.locator("#toast")).to_contain_text("is in force")
    steps = rig.api.revision().plan.schedule.steps
    assert [(step.load, step.end_h) for step in steps] == [("J", 0.5), ("J", 1.25)]


def test_a_viewer_sees_the_planners_views_and_can_change_nothing(page, open_shop):
    open_shop(workshop(1), "orders", "viewer")
    expect(order_row(page, "door")).to_be_visible()
    expect(page.get_by_role("button", name="Add or promise an order")).to_be_disabled()
    expect(page.locator("nav").get_by_role("link", name="Import")).to_be_hidden()
    page.evaluate("location.hash = 'plant?part=stations'")
    expect(page.locator("#plant-part")).to_contain_text("booth")
    expect(page.locator("#plant-part button, #order-table td button")).to_have_count(0)


def test_hiding_off_shift_time_hides_no_step_of_a_station_that_works_at_night(page, open_shop):
    plant = workshop(2)
    plant.calendars.add(id="day", shifts=[{"days": ["mon-fri"], "start": "0:00", "end": "2:00"}])
    plant.stations[0].calendar = "day"
    open_shop(plant, "schedule")
    expect(page.locator("#gantt canvas")).to_be_visible()
    page.get_by_label("Hide off-shift time").check()
    length = "import('./static/live_plan.js').then(({ viewport }) => viewport.axis(24) - viewport.axis(0))"
    assert page.evaluate(length) == 2 + 1 + 1  # the shift, and then both doors are painted


def test_the_forecast_of_an_earlier_plan_is_marked_and_gives_a_blocked_order_no_chance(page, open_shop):
    earlier = {"now_h": 0, "revision": 1, "score": "", "orders": [["A", 0.9, None, "it has little to spare"]]}
    page.route("**/api/orders/chances*", lambda route: route.fulfill(json=earlier))
    rig = open_shop(workshop(1, due_h=20), "orders")
    expect(order_row(page, "door")).to_contain_text("90 %It has little to spare")
    rig.say("booth", "down", 0.1)
    rig.settle()
    expect(page.locator("#order-figures")).to_contain_text("of an earlier plan")
    expect(order_row(page, "door")).to_contain_text("It is blocked")
    expect(order_row(page, "door")).not_to_contain_text("%")
