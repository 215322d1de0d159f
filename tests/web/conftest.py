from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.twin.outside import PATIENCE_S
from tests.web.browser import LAPTOP, chromium, find_chromium, serious_barriers
from tests.web.plants import marked_up_yard
from tests.web.rooms import running

expect.set_options(timeout=PATIENCE_S * 1000)


# Not for the session: while Playwright is open, its event loop counts as running in this thread.
@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        pytest.skip("needs Chromium")
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """Fails the test on a script's error, one in the console, a request to another host, or a name run as markup.

    A test that provokes a refusal lists words of the console's complaint in `page.tolerated`.
    """
    with browser.new_context(viewport=LAPTOP) as context:
        page, errors, hosts = context.new_page(), [], set()
        page.tolerated = []
        page.set_default_timeout(PATIENCE_S * 1000)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.stack))
        context.on("request", lambda request: hosts.add(urlsplit(request.url).netloc))
        yield page
        assert [error for error in errors if not any(words in error for words in page.tolerated)] == []
        assert hosts == {urlsplit(page.url).netloc}
        assert page.locator("body img, body script").count() == 0


@pytest.fixture
def check_accessibility(page):
    """Call it with the view on screen. It fails the test if axe-core finds anything serious there."""

    def check():
        assert serious_barriers(page) == []

    return check


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    """The addresses of a plant whose revisions wait for approval."""
    config = "replanning: {search_s: 0, approve_first: true, frozen_h: 2, tolerance_h: 5}\nforecast: {runs: 4}\n"
    with running(marked_up_yard(), tmp_path_factory.mktemp("works"), config) as addresses:
        yield addresses
