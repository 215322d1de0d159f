import pytest
from playwright.sync_api import expect

from tests.twin.outside import Command
from tests.web.plants import marked_up_yard
from tests.web.rooms import another_room, running


@pytest.mark.system
def test_each_button_reaches_the_twin_by_way_of_the_floor_or_an_order(page, tmp_path):
    with (
        running(marked_up_yard(), tmp_path, "replanning: {search_s: 0}\nforecast: {runs: 4}\n") as addresses,
        another_room(addresses, demo_broker=addresses["broker"]) as room,
        Command("emulate", "plant.yaml", "--broker", addresses["broker"], "--speed=60", "--tick-h=0.005", cwd=tmp_path),
    ):
        page.tolerated.append("net::ERR_")  # the room ends before the page does
        page.goto(room.address())
        revisions = page.locator("#revisions")
        page.get_by_role("button", name="Stop vehicle").click()
        expect(page.locator("#floor .agv.down")).to_have_count(1)
        page.get_by_role("button", name="Break station").click()
        expect(revisions).to_contain_text("-1 is down")
        page.get_by_role("button", name="Add rush order").click()
        expect(revisions).to_contain_text("Order rush-2 was added")
        page.tolerated.append("503")
