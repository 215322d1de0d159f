"""An operator's day on a tablet, with no MQTT client."""

import re

import pypdfium2
import pytest
import zxingcpp
from playwright.sync_api import expect

from floorwright.twin.state.load_reports import FINISHED, STARTED
from floorwright.twin.state.work_lists import load_code
from tests.pki import TOKENS
from tests.twin.rig import workshop
from tests.twin.test_work_lists import Tablet, lots
from tests.web.browser import TABLET
from tests.web.stations import REPORTER, Shop

pytestmark = pytest.mark.system


@pytest.fixture
def open_shop(page, tmp_path, monkeypatch, request):
    def open_shop(plant, view, token=REPORTER):
        shop = Shop(plant, tmp_path, monkeypatch, [station.id for station in plant.stations])
        request.addfinalizer(shop.close)
        page.tolerated += ["net::ERR_", "422"]
        page.set_viewport_size(TABLET)
        page.goto(shop.link(view, token))
        return shop

    return open_shop


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def tap(page, *names):
    for name in names:
        button(page, name).click()


def scan(page, code):
    page.keyboard.type(code)
    page.keyboard.press("Enter")


def sent(page, words):
    expect(page.locator("#work-taps li").first).to_have_text(re.compile(f"{words}$"))
    expect(page.locator("#work-taps")).not_to_contain_text("Waiting")


def test_a_reporter_starts_counts_scraps_stops_undoes_and_finishes(page, open_shop, check_accessibility):
    shop, now = open_shop(lots(), "work?station=lathe"), page.locator("#work-now")
    expect(now).to_contain_text(re.compile(r"P-1 turn.*pin.*100.*Mon 1 Mar 10:00.*Set-up30 min.*Not begun"))
    expect(page.locator("nav a:visible")).to_have_text(["Work list", "Print"])
    expect(page.locator("#role")).to_have_text("tablet · Reporter")
    tap(page, "Start", "Pieces done", "+10", "+10", "Save", "Scrap", "+1", "Save")
    sent(page, "2 pieces of P-1 scrapped")
    expect(now).to_contain_text("20 of 98 done")
    check_accessibility()
    tap(page, "Down")
    page.get_by_label("2 hours").check()
    expect(page.locator("#work-dialog")).to_contain_text("P-1 pauses")
    check_accessibility()
    tap(page, "Tool")
    sent(page, "Down for 2 h: Tool")
    lathe = shop.rig.api.state().stations[0]
    assert (lathe.down_reason, lathe.expected_end_h) == ("Tool", 2)
    expect(button(page, "Finish")).to_be_disabled()
    tap(page, "Up", "Finish")
    sent(page, "Finished P-1")
    tap(page, "Undo")
    sent(page, "Finished P-1Undone")
    expect(now).to_contain_text(re.compile("Running.*P-1"))
    assert shop.rig.api.state().stations[0].load == "P-1"


def test_a_scanner_picks_loads_for_a_batch_and_presses_no_button(page, open_shop):
    shop = open_shop(lots(), "work?station=oven")
    Tablet(shop.rig).step("lathe", FINISHED, "P-2", "turn")
    expect(page.locator("#work-next tr", has_text="P-2")).to_contain_text("Ready")
    button(page, "Down").focus()
    scan(page, "P-2")
    scan(page, load_code("Größe 8"))
    expect(page.locator("#work-now .lead")).to_have_text(["P-2 harden", "Größe 8 harden"])
    scan(page, "P-7")
    expect(page.locator("#work-trouble")).to_contain_text('No load or order is called "P-7"')
    tap(page, "Start")
    expect(page.locator("#work-dialog")).to_contain_text("Waits for turn on lathe")
    tap(page, "Start anyway")
    sent(page, "Started P-2, Größe 8")
    assert [event.step.load for event in shop.stored()[1:]] == ["P-2", "Größe 8"]


def test_taps_wait_while_the_network_is_away_outlive_a_reload_and_arrive_once(page, open_shop):
    shop = open_shop(lots(), "work?station=lathe")
    expect(page.locator("body")).to_have_attribute("data-kept", "")
    page.context.set_offline(True)
    tap(page, "Start", "Finish")
    page.reload()
    tap(page, "Start", "Down", "Quality", "Undo")
    expect(page.locator("#work-taps .tag")).to_have_text(["Waiting"] * 3)
    expect(page.locator("#work-trouble")).to_contain_text("3 taps are waiting")
    expect(page.locator("#work-now")).to_contain_text(re.compile("Running.*P-2"))
    assert shop.stored() == []

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.route("**/work/tap*", lose_the_answer)
    page.context.set_offline(False)
    expect(page.locator("#work-trouble")).to_be_hidden()
    expect(page.locator("#work-taps .tag")).to_have_text(["Waiting"] * 2)
    page.unroute_all(behavior="wait")
    sent(page, "Started P-2")
    told = [(event.step.action, event.step.load) for event in shop.stored()]
    assert told == [(STARTED, "P-1"), (FINISHED, "P-1"), (STARTED, "P-2")]


def test_a_late_tap_that_another_station_has_overtaken_is_shown_as_not_stored(page, open_shop):
    shop = open_shop(workshop(), "work?station=saw-1")
    expect(button(page, "Start")).to_be_enabled()
    page.context.set_offline(True)
    tap(page, "Start")
    Tablet(shop.rig).step("saw-2", STARTED, Tablet(shop.rig).list("saw-1").next[0].load, "cut")
    page.context.set_offline(False)
    expect(page.locator("#work-refused")).to_contain_text(re.compile('Not stored: Started.*running on station "saw-2"'))
    tap(page, "OK")
    expect(page.locator("#work-refused")).to_be_empty()


def test_a_finished_element_is_put_on_a_stack(page, open_shop):
    plant = workshop(1)
    plant.storage.stacks.add(id="S", count=2, max_elements=3)
    plant.storage.stacked_products.add(product="door")
    shop = open_shop(plant, "work?station=booth")
    tap(page, "Start", "Start anyway", "Finish", "S-2")
    sent(page, "Finished A, on S-2")
    assert shop.rig.api.state().loads[0].place == "S-2"


def printed(page):
    """For each page, what another decoder reads in it at 300 dots an inch, and its text."""
    for sheet in pypdfium2.PdfDocument(page.pdf(format="A4")):
        codes = zxingcpp.read_barcodes(sheet.render(scale=300 / 72, grayscale=True).to_pil())
        yield sorted(code.bytes.decode() for code in codes), sheet.get_textpage().get_text_range()


def test_tomorrows_lists_and_route_cards_print_with_bar_codes_that_scan(page, open_shop, check_accessibility):
    plant = lots()
    plant.orders.add(id="1234567890/ab-CDEFGH", product="pin")
    for order in plant.orders:
        order.release_h, order.due_h = 30, 60
    open_shop(plant, "print", TOKENS["viewer"])
    expect(page.locator("#print-words")).to_have_text("Nothing is planned then.")
    tap(page, "Tomorrow")
    expect(page.locator("#print-words")).to_have_text("2 work lists.")
    check_accessibility()
    codes = sorted(map(load_code, ("P-1", "P-2", "Größe 8", "1234567890/ab-CDEFGH")))
    (lathe, text), (oven, _) = printed(page)
    assert lathe == oven == codes
    assert "lathe: work list for Tue 2 Mar" in text
    assert "Tomorrow" not in text
    page.get_by_label("Sheets").select_option("Route cards")
    expect(page.locator("#print-words")).to_have_text("4 route cards.")
    assert sorted(found for found, _ in printed(page)) == [[code] for code in codes]
