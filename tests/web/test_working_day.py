"""A planner's and an operator's day against `floorwright up`, with the page alone: no MQTT client, and no call.

Plant time runs on meanwhile, so the minutes of a planned time are left open.
"""

import csv
import re

import pypdfium2
import pytest
from playwright.sync_api import expect

from tests.scheduling.judging import posed
from tests.web.rooms import running

pytestmark = pytest.mark.system

PLANT = """
id: joinery
start_time: "2027-03-01T08:00:00+05:30"
time_zone: Asia/Kolkata
objective: {tardiness: 1, makespan: 0.01}
calendars: [{id: day, shifts: [{days: [mon-fri], start: "08:00", end: "16:00"}]}]
stations: [{id: saw, calendar: day, capabilities: [cut]}, {id: booth, calendar: day, capabilities: [paint]}]
products: [{id: door, route: [{id: cut, duration_h: 1}, {id: paint, duration_h: 2}]}]
"""
EXPORT = b"Job;Part;Qty;Wanted by us\nWO-1;door;1;01.03.2027 12:00\nWO-2;door;2;01.03.2027 20:00\nWO-3;dor;1;\n"
CONFIG = "replanning: {search_s: 0}\nforecast: {runs: 2}\n"


def click(scope, *names):
    for name in names:
        scope.get_by_role("button", name=name, exact=True).click()


def open_view(page, title):
    page.locator("nav").get_by_role("link", name=title, exact=True).click()


def upload(page, data):
    open_view(page, "Import")
    page.locator("#import-file").set_input_files({"name": "orders.csv", "mimeType": "text/csv", "buffer": data})


def order_row(page, name):
    return page.locator("#order-table tr", has_text=name)


def import_and_release(page, check):
    upload(page, EXPORT)
    expect(page.locator(".columns tr", has_text="Wanted by us")).to_contain_text("Not read")
    page.get_by_label("Read Wanted by us as").select_option("due")
    result = page.locator("#import-result")
    expect(result.locator("tr", has_text="WO-2")).to_contain_text(re.compile("New.*door.*2.*Mon 1 Mar 20:00"))
    expect(result.locator("tr", has_text="WO-3")).to_contain_text(re.compile('Refused.*did you mean "door"'))
    page.get_by_label("Name of the mapping").fill("Our ERP")
    click(page, "Keep the mapping")
    expect(page.locator("#toast")).to_contain_text("is kept")
    check()
    page.locator("#import-result").get_by_label("Name of the scenario").fill("Monday")
    click(page, "Plan these orders")
    expect(page.locator(".compared tr", has_text="All work is complete")).to_contain_text("Mon 1 Mar 15:")
    check()
    click(page, "Release Monday", "Release")
    expect(page.get_by_role("article", name="Monday")).to_contain_text("Released as revision")
    open_view(page, "Orders")
    expect(order_row(page, "WO-1")).to_contain_text(re.compile("Planned.*Mon 1 Mar 12:00.*Mon 1 Mar 11:"))


def report_and_undo(page, check):
    open_view(page, "Work list")
    page.locator("#work-station").select_option("saw")
    expect(page.locator("#work-now")).to_contain_text("WO-1")
    for name in ("Start", "Finish", "Start", "Undo"):
        click(page, name)
        expect(page.locator("#work-taps")).not_to_contain_text("Waiting")
    check()
    open_view(page, "Corrections")
    reports = page.locator("#reports tbody tr")
    expect(reports).to_have_text([re.compile(words) for words in ("Started.*Taken back", "Finished", "Started")])
    check()


def break_a_station(page, check):
    open_view(page, "Work list")
    page.locator("#work-station").select_option("booth")
    click(page, "Down")
    dialog = page.locator("#work-dialog")
    dialog.get_by_label("4 hours", exact=True).check()
    click(dialog, "Machine fault")
    open_view(page, "Control room")
    expect(page.locator("#alerts")).to_contain_text(re.compile(r"booth is down until Mon 1 Mar 12:\d\d: Machine fault"))
    expect(page.locator("#revisions")).to_contain_text("WO-1 and WO-2 are now late")
    check()
    open_view(page, "Orders")
    expect(order_row(page, "WO-2")).to_contain_text(re.compile(r"Tue 2 Mar 10:\d\d.*late.*0 %.*It waited"))
    check()


def add_overtime(page, check):
    open_view(page, "Plant")
    click(page, "Add overtime")
    dialog = page.locator("#dialog")
    dialog.get_by_label("Day", exact=True).fill("2027-03-01")
    dialog.get_by_label("Until").fill("19:00")
    dialog.get_by_label("Stations and crews: add").select_option("booth")
    check()
    click(dialog, "Preview")
    expect(dialog.locator(".outcome")).to_have_text("WO-2 is now on time.")
    click(dialog, "Apply")
    expect(page.locator("#plant-part")).to_contain_text("Mon 1 Mar, 16:00 to 19:00, for booth")
    check()
    open_view(page, "Schedule")
    expect(page.locator("#load tr", has_text="booth").locator("td").first).to_contain_text("6 / 7 h")
    check()


def promise_an_order(page, check):
    open_view(page, "Orders")
    click(page, "Add or promise an order")
    dialog = page.locator("#dialog")
    dialog.get_by_label("Order", exact=True).fill("WO-4")
    dialog.get_by_label("Quantity").fill("2")
    dialog.get_by_label("Due, or asked for").fill("2027-03-02T15:00")
    click(dialog, "When can we promise this?")
    expect(dialog.locator(".promise").first).to_contain_text(re.compile("Complete Mon 1 Mar.*WO-2 is then late"))
    expect(dialog.locator(".advised")).to_contain_text(re.compile("Complete Tue 2 Mar.*No other order is delayed"))
    check()
    click(dialog.locator(".advised"), "Promise Tue 2 Mar 15:00")
    expect(order_row(page, "WO-4")).to_contain_text(re.compile("Planned.*Tue 2 Mar 15:00.*Tue 2 Mar 1[12]:"))
    with page.expect_download() as download:
        click(page, "Export CSV")
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    dues = {"WO-1": "2027-03-01 12:00", "WO-2": "2027-03-01 20:00", "WO-4": "2027-03-02 15:00"}
    assert {row["order"]: row["due"] for row in rows} == dues


def print_tomorrows_lists(page, check):
    open_view(page, "Print")
    click(page, "Tomorrow")
    expect(page.locator("#sheets")).not_to_contain_text("WO-2")
    expect(page.locator("#sheets")).to_contain_text("WO-4-2")
    check()
    printed = "".join(sheet.get_textpage().get_text_range() for sheet in pypdfium2.PdfDocument(page.pdf()))
    assert all(words in printed for words in ("booth", "WO-4-2", "Tue 2 Mar"))
    assert "Control room" not in printed


def test_a_whole_working_day(page, tmp_path, check_accessibility):
    page.tolerated += ["net::ERR_", "503"]
    with running(posed(PLANT).plant, tmp_path, CONFIG) as addresses:
        page.goto(addresses["room"])
        for part in (
            *(import_and_release, report_and_undo, break_a_station),
            *(add_overtime, promise_an_order, print_tomorrows_lists),
        ):
            part(page, check_accessibility)
        upload(page, EXPORT)
        expect(page.locator("#import-columns")).to_contain_text('read with the kept mapping "Our ERP"')
        expect(page.locator("#import-result tr", has_text="WO-2")).to_contain_text("Unchanged")
