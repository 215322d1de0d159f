import pytest
from playwright.sync_api import expect

from floorwright.runtime.security.access import Access
from floorwright.runtime.settings import load_settings
from floorwright.web.room import Addresses, Room
from tests.mes.conftest import Site
from tests.pki import TOKENS, Pki
from tests.web.browser import TABLET

pytestmark = pytest.mark.system


@pytest.fixture
def url(tmp_path):
    access = Access(load_settings(Pki(tmp_path / "pki").write(tls=False)))
    with Site(tmp_path) as site, Room(Addresses("127.0.0.1:0", site.server.address), access) as room:
        yield room.url


def sign_in(page, token):
    page.get_by_label("Token", exact=True).fill(token)
    page.keyboard.press("Enter")


def test_a_tablet_signs_in_once_and_comes_to_its_bookmarked_work_list(url, page):
    page.tolerated.append("401")
    page.set_viewport_size(TABLET)
    page.goto(f"{url}#work?station=booth")
    expect(page.locator("#view-work")).to_be_hidden()
    sign_in(page, "not-the-token-of-anyone")
    expect(page.locator("#sign-in-error")).to_contain_text("not known")
    sign_in(page, TOKENS["viewer"])
    expect(page.locator("#work-next tbody tr").first).to_contain_text("paint")
    page.reload()
    expect(page.locator("#role")).to_have_text("viewer · View only")
    page.get_by_role("button", name="Sign out").click()
    expect(page.locator("#connection")).to_have_text("Signed out")


def test_a_link_with_a_token_signs_in_and_a_viewer_can_hand_over_to_an_operator(url, page):
    page.goto(f"{url}#live?token={TOKENS['viewer']}")
    expect(page.locator("#role")).to_contain_text("View only")
    expect(page.get_by_role("button", name="Try it", exact=True)).to_be_disabled()
    assert page.url == f"{url}#live"
    page.locator("#sign-in-open").click()
    sign_in(page, TOKENS["operator"])
    expect(page.get_by_role("button", name="Try it", exact=True)).to_be_enabled()
