"""The mirror against a twin's real service, whose floor the test plays."""

import pytest

import floorwright
from floorwright.web.mirror import Mirror
from tests.mes.conftest import Site
from tests.twin.outside import eventually


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path) as site:
        site.mirror = Mirror(site.enter_context(floorwright.TwinClient(site.server.address)))
        yield site


def seen_when(mirror, condition, seen=0):
    def look():
        mirror.keep_up()
        return mirror.has_news(0) and condition(view := mirror.look(seen)) and view

    return eventually(look)


def test_a_breakdown_is_shown_while_the_twin_is_too_busy_to_give_its_state(site):
    rig = site.rig
    seen_when(site.mirror, bool)
    with rig.api._reading:  # as while another caller is given a large state
        rig.runner.intake.take([rig.report("saw-2", "down", 1), rig.report("saw-1", "started", 1, "A-1", "cut")])
        view = seen_when(site.mirror, lambda view: view["stations"][0]["load"])
        assert [(station["load"], station["down"]) for station in view["stations"][:2]] == [("A-1", False), ("", True)]
        assert view["sequence"] < rig.twin.journal.sequence


def test_a_page_gets_only_the_steps_that_have_changed_since_it_looked(site):
    site.make("A-1")
    first = seen_when(site.mirror, lambda view: len(view["actual"]) == 2)
    site.rig.say("saw-2", "started", 4, "A-2", "cut")
    second = seen_when(site.mirror, lambda view: view["actual"], first["version"])
    assert (first["whole"], second["whole"], [row[0] for row in second["actual"]]) == (True, False, ["A-2"])


def test_a_page_gets_every_step_again_once_some_are_gone(site):
    site.rig.say("saw-1", "started", 0, "A-1", "cut")
    first = seen_when(site.mirror, lambda view: view["actual"])
    site.rig.say("saw-1", "scrapped", 1, "A-1", "cut")
    assert seen_when(site.mirror, lambda view: view["whole"], first["version"])["actual"] == []


def test_a_twin_that_hangs_does_not_pass_for_live(site, monkeypatch):
    seen_when(site.mirror, bool)
    monkeypatch.setattr("floorwright.web.mirror.SILENT_S", 0)
    with site.rig.api._reading, pytest.raises(TimeoutError, match="has not answered"):
        site.mirror.look(0)
