import json

import pytest

from floorwright.mes.folder import Inbox
from tests.mes.outside import schedule
from tests.twin.outside import eventually


class Watched:
    """An inbox on a clock that the test moves."""

    def __init__(self, folder, submit):
        self.folder, self.now = folder, 0
        folder.mkdir()
        self._inbox = Inbox(folder, submit, 2, 30, lambda: self.now)

    def wait(self, seconds):
        for _ in range(seconds):
            self._inbox.poll()
            self.now += 1

    @property
    def files(self):
        return sorted(str(path.relative_to(self.folder)) for path in self.folder.rglob("*.*"))


@pytest.fixture
def inbox(site):
    return Watched(site.folder / "in", site.connect().intake.submit)


def test_a_half_written_file_is_left_until_it_is_whole(site, inbox):
    with (inbox.folder / "week.xml").open("wb", buffering=0) as file:
        file.write(schedule()[:200])
        inbox.wait(20)
        assert (inbox.files, site.order("B")) == (["week.xml"], None)
        file.write(schedule()[200:])
    inbox.wait(3)
    assert inbox.files == ["accepted/week.xml", "accepted/week.xml.receipt.json", "accepted/week.xml.receipt.xml"]
    assert site.order("B").order.quantity == 2


def test_a_table_is_not_read_in_the_middle_of_a_row_and_is_read_again_if_it_grows(site, inbox):
    with (inbox.folder / "orders.csv").open("wb", buffering=0) as file:
        file.write(b"order,product,quantity\nB,door,1")
        inbox.wait(20)
        assert site.order("B") is None
        file.write(b"2\n")
        inbox.wait(5)
        file.write(b"C,door,3\n")
    inbox.wait(5)
    assert (site.order("B").order.quantity, site.order("C").order.quantity) == (12, 3)
    assert inbox.files == ["accepted/orders.csv", "accepted/orders.csv.receipt.json"]


def test_a_file_that_stays_broken_is_rejected_with_a_reason_and_holds_up_no_other(site, inbox):
    (inbox.folder / "1.json").write_text('{"id": "B", ')
    (inbox.folder / "2.json").write_text('{"id": "C", "product": "door"}')
    inbox.wait(3)
    assert site.order("C")
    inbox.wait(30)
    assert "1.json line 1" in json.loads((inbox.folder / "rejected/1.json.receipt.json").read_text())["error"]


def test_a_name_that_comes_again_replaces_nothing(inbox):
    for _ in range(2):
        (inbox.folder / "order.json").write_text('{"id": "C", "product": "door"}')
        inbox.wait(3)
    assert len(inbox.files) == 4


def test_drafts_and_links_are_left_alone(site, inbox):
    own = site.folder / "own.json"
    for path in (own, inbox.folder / "a.json.part", inbox.folder / ".b.json"):
        path.write_text('{"id": "C", "product": "door"}')
    (inbox.folder / "link.json").symlink_to(own)
    inbox.wait(40)
    assert (site.order("C"), inbox.files) == (None, [".b.json", "a.json.part", "link.json"])


def test_a_file_stays_in_the_inbox_while_the_twin_is_away(tmp_path):
    def away(data, source):
        raise ConnectionError

    inbox = Watched(tmp_path / "in", away)
    (inbox.folder / "week.xml").write_bytes(schedule())
    with pytest.raises(ConnectionError):
        inbox.wait(3)
    assert inbox.files == ["week.xml"]


def test_no_order_id_leads_a_document_out_of_the_outbox(site):
    exchange = site.connect(("folder", {"outbox": "out", "format": "json", "plans": False}))
    exchange.intake.submit(b'[{"id": "../B", "product": "door"}, {"id": "../B", "cancelled": true}]', "sent")
    (written,) = eventually(lambda: list((site.folder / "out").glob("p*")))
    assert written.name.startswith("performance-___B-")
    assert json.loads(written.read_text())["orders"][0]["status"] == "cancelled"
