"""One plant runs for the whole module, so each test leaves the stations up and no revision waiting."""

import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

import floorwright
from floorwright.files import write_plant
from tests.twin.outside import Peer, free_port
from tests.web.calls import request
from tests.web.plants import MARKUP, marked_up_yard
from tests.web.rooms import another_room, report

pytestmark = pytest.mark.system


@pytest.fixture
def twin(works):
    with floorwright.TwinClient(works["twin"]) as twin:
        yield twin


@pytest.fixture
def peer(works):
    with Peer(works["broker"]) as peer:
        yield peer


@pytest.fixture
def room(page, works):
    page.goto(works["room"])
    expect(page.locator("#gantt canvas")).to_have_attribute("data-steps", re.compile(r"[1-9]"))
    return page


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_a_breakdown_is_marked_and_its_revision_arrives_for_approval(room, twin, peer):
    station = f"{MARKUP}-2"
    report(peer, twin.state(), station, "down", 0.5)
    expect(room.locator("#floor rect.down")).to_have_attribute("data-place", station)
    newest = room.locator("#revisions li").first
    expect(newest).to_contain_text(re.compile(f"Station {re.escape(station)} is down.*waits for approval"))
    click(room, "Approve")
    expect(newest).to_contain_text("in force")
    assert twin.plan().previous_revision == twin.plan().revision - 2
    room.locator("#floor").press("ArrowRight")
    room.locator("#floor").press("ArrowRight")
    expect(room.locator("#floor-words")).to_have_text(f"{station}: down")
    assert all(step.station != station for step in twin.plan().schedule.steps)

    report(peer, twin.state(), station, "up", 1)
    expect(newest).to_contain_text(re.compile("is up again.*waits for approval"))
    newest.locator("summary").click()
    expect(newest.locator("tbody")).to_contain_text(station)
    click(room, "Approve")
    expect(newest).to_contain_text("in force")
    expect(room.locator("#floor rect.down")).to_have_count(0)

    room.get_by_label("Journal").fill(str(round(1000 * 0.75 / twin.state().now_h)))
    expect(room.locator("#connection")).to_have_text("Past")
    expect(room.locator("#floor rect.down")).to_have_count(1)
    click(room, "Back to live")
    expect(room.locator("#floor rect.down")).to_have_count(0)


def test_a_rejected_revision_leaves_the_plan_in_force(room, twin, peer):
    before = twin.plan().revision
    report(peer, twin.state(), f"{MARKUP}-1", "down", 1.1)
    click(room, "Reject")
    expect(room.locator("#revisions li").first).to_contain_text("not adopted")
    assert twin.plan().revision == before
    report(peer, twin.state(), f"{MARKUP}-1", "up", 1.2)
    click(room, "Approve")
    expect(room.locator("#revisions li").first).to_contain_text("in force")


def test_a_what_if_stands_beside_the_plan_and_changes_nothing_until_adopted(room, twin):
    room.locator("#what-if [name=kind]").select_option("order")
    room.locator("#what-if").get_by_label("Quantity").fill("2")
    click(room, "Try it")
    expect(room.locator("#trial canvas")).to_have_attribute("data-steps", "12")
    expect(room.locator("#trial tr", has_text="All work is complete")).to_contain_text("later")
    assert len(twin.state().orders) == 1
    click(room, "Apply")
    expect(room.locator("#gantt canvas")).to_have_attribute("data-steps", "12")
    expect(room.locator("#orders")).to_contain_text("extra-")


def test_a_dragged_step_is_tried_and_a_pin_that_cannot_be_kept_says_why(room, twin):
    room.tolerated.append("422")
    room.get_by_role("link", name="Schedule").click()
    canvas = room.locator("#schedule-plan #gantt canvas")
    expect(canvas).to_be_visible()
    click(room, "All")
    box = canvas.bounding_box()
    x, y = box["x"] + 220, box["y"] + 66
    room.mouse.click(x, y)
    expect(room.locator("#step-words")).to_contain_text(f"on {MARKUP}-1")
    room.mouse.down()
    room.mouse.move(x + 200, y + 36, steps=3)
    expect(room.locator("#preview")).to_contain_text(re.compile(rf"On {re.escape(MARKUP)}-2, \w+ \d+ \w+.* clash"))
    expect(room.locator("#preview .cost")).to_contain_text("all work is complete")
    expect(room.locator("#trial h3")).to_be_hidden()
    room.mouse.up()
    expect(room.locator("#trial h3")).to_contain_text(f"pinned to {MARKUP}-2")
    click(room, "Apply")
    expect(room.locator("#unpin")).to_be_visible()
    assert [pin.station for pin in twin.state().pins] == [f"{MARKUP}-2"]

    past = twin.state().start_time.ToDatetime() + timedelta(minutes=1)
    room.locator("#pin [name=start]").fill(f"{past:%Y-%m-%dT%H:%M}")
    click(room, "Try pinning it there")
    expect(room.locator("#trial .error")).to_contain_text(re.compile(r"^\w{3} \d+ \w{3} .* has passed"))


def test_an_order_is_found_and_its_steps_are_walked_by_keyboard(room, check_accessibility):
    check_accessibility()
    room.get_by_label("Find an order or load").fill(f"order{MARKUP}-3")
    room.keyboard.press("Enter")
    words = room.locator("#step-words")
    expect(words).to_contain_text(f"order{MARKUP}-3 of order order{MARKUP}, step cast")
    room.keyboard.press("Enter")
    expect(words).to_contain_text("step <script>")
    room.locator("#gantt canvas").press("ArrowLeft")
    expect(words).not_to_contain_text(f"-3 of order order{MARKUP}, step <script>")


def test_the_work_list_and_unreadable_messages_show_names_as_text(room, twin, peer):
    peer.publish("floorwright/v1/works/stations/x/events", MARKUP.encode())
    room.get_by_text("Unreadable messages: 1").click()
    expect(room.locator("#unreadable pre")).to_have_text(MARKUP)
    first = min((s for s in twin.plan().schedule.steps if s.station == f"{MARKUP}-3"), key=lambda step: step.start_h)
    room.get_by_role("link", name="Work list").click()
    room.locator("#work-station").select_option(first.station)
    expect(room.locator("#work-next tbody tr").first).to_contain_text(first.load)


def test_the_page_reconnects_by_itself_and_without_the_token_only_looks(page, works):
    page.tolerated.append("net::ERR_")
    listen = f"127.0.0.1:{free_port()}"
    with another_room(works, listen=listen) as child:
        page.goto(child.address())
        expect(page.locator("#role")).to_have_text("Operator")
        assert "token" not in page.url
    expect(page.locator("#connection")).to_have_text("Disconnected")
    with another_room(works, listen=listen):
        expect(page.locator("#connection")).to_have_text("Live")
        expect(page.locator("#role")).to_contain_text("View only")
        expect(page.get_by_role("button", name="Try it", exact=True)).to_be_disabled()


def test_an_uploaded_workbook_gets_a_plan_to_look_at_play_and_download(room, tmp_path):
    write_plant(marked_up_yard(6), tmp_path / "works.xlsx")
    room.get_by_role("link", name="Planning").click()
    room.locator("#upload").set_input_files(tmp_path / "works.xlsx")
    room.get_by_label("Time limit (s)").fill("0.5")
    click(room, "Run")
    expect(room.locator("#progress")).to_contain_text("Done.")
    expect(room.locator("#results .result h2")).to_have_text(["Layout", "Schedule", "Storage", "Fleet"])
    click(room, "Layout 2")
    expect(room.locator("[data-role=layout] rect.station")).to_have_count(2)
    with room.expect_download() as download:
        click(room, "Plant with the layout shown")
    download.value.save_as(tmp_path / "sized.yaml")
    assert floorwright.load_plant(tmp_path / "sized.yaml").stations[0].count == 2
    click(room, "Play the moves")
    expect(room.locator(".player output")).not_to_have_text("hour 0")
    with room.expect_download() as download:
        click(room, "schedule.csv")
    assert len(download.value.path().read_text(encoding="utf-8").splitlines()) == 1 + 12


def test_a_point_of_a_front_of_schedules_shows_its_gantt_chart_also_after_a_reload(room, tmp_path):
    plant = floorwright.load_example("precast-line")
    plant.objective.Clear()
    plant.objective.front.extend(["makespan", "earliness"])
    write_plant(plant, tmp_path / "line.yaml")
    room.get_by_role("link", name="Planning").click()
    room.locator("#upload").set_input_files(tmp_path / "line.yaml")
    room.get_by_label("Question").select_option("schedule")
    room.get_by_label("Time limit (s)").fill("1")
    click(room, "Run")
    expect(room.locator("#progress")).to_contain_text("Done.")
    room.reload()
    room.get_by_role("button", name="Schedule 1", exact=True).press("ArrowRight")
    expect(room.locator("[data-role=schedule] figcaption")).to_contain_text("Schedule 2: makespan")


def test_a_long_search_is_stopped_early_and_keeps_its_best(room):
    room.get_by_role("link", name="Planning").click()
    room.locator("#example").select_option("machining-shop")
    room.get_by_label("Question").select_option("layout")
    room.get_by_label("Time limit (s)").fill("3000")
    click(room, "Run")
    expect(room.locator("#progress")).to_contain_text("the best plan so far")
    click(room, "Stop and keep the best")
    expect(room.locator("#results")).to_contain_text("stopped early")
    expect(room.locator("[data-role=layout] rect.station")).to_have_count(22)


def test_the_faults_of_an_upload_are_shown_in_their_lines(room):
    room.get_by_role("link", name="Planning").click()
    text = f"stations:\n  - id: a\n    length_m: '{MARKUP}'\n"
    room.locator("#upload").set_input_files({"name": "bad.yaml", "mimeType": "text/plain", "buffer": text.encode()})
    expect(room.locator(".fault b")).to_contain_text("bad.yaml line 3")
    expect(room.locator(".fault .faulty")).to_contain_text(MARKUP)


def ask(works, path, body=None):
    address, _, key = works["room"].partition("#token=")
    return request(address, "POST" if body else "GET", f"/api/{path}", body, token=key)


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("past?at_h=nan", None, 422),
        ("past?at_h=1e5", None, 422),
        ("plan?revision=999", None, 404),
        ("runs/none", None, 404),
        ("what-if", b"[1", 422),
        ("what-if", b"7", 422),
        ("what-if", b'{"outages": [{"station": "none"}]}', 422),
    ],
)
def test_a_bad_request_is_refused_with_a_reason(works, path, body, status):
    answer = ask(works, path, body)
    assert answer[0] == status
    assert answer[1]["error"]


def test_a_real_plant_has_no_buttons_to_break_things(works):
    assert ask(works, "demo/break", b"{}")[0] == 404
