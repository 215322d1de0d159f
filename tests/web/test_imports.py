"""What an export would change in a running plant, and the routes that need no browser."""

import json
import re
from contextlib import closing

import pytest

from floorwright.files.headings import match
from floorwright.files.order_book.columns import step_columns
from floorwright.v1.production_pb2 import Order
from floorwright.web.page import WEB
from tests.pki import TOKENS
from tests.twin.rig import workshop
from tests.web.calls import request
from tests.web.stations import Shop


@pytest.fixture
def shop(tmp_path, monkeypatch):
    plant = workshop(1, due_h=3.5)
    plant.orders.extend(Order(id=name, product="door", due_h=4) for name in "BCD")
    with closing(Shop(plant, tmp_path, monkeypatch)) as shop:
        yield shop


def post(shop, path, body=b"{}", role="operator"):
    return request(shop.room.url, "POST", f"/api/{path}", body, token=TOKENS[role])


def test_every_meaning_that_the_page_offers_is_a_column_of_its_own():
    offered = re.search(r"const MEANINGS = \{(.*?)\n\};", (WEB / "static/columns.js").read_text(), re.DOTALL)[1]
    names = re.findall(r'(\w+): "', offered)
    assert len({match(name, step_columns()).column.key for name in names}) == len(names) > 30


def test_each_order_of_an_export_has_its_fate_and_only_a_release_changes_anything(shop):
    export = (
        b"Order,Product,Qty,Due,Status\nA,door,2,2027-03-02 12:00,open\nB,door,1,2027-03-01 04:00,cancelled\n"
        b"N,door,1,,open\nX,door,many,,open\n"
    )
    answer = post(shop, "import?name=a.csv", export).body
    assert [(row[0], row[1]) for row in answer["orders"]] == [
        *(("X", "refused"), ("N", "new"), ("A", "changed"), ("B", "cancelled"))
    ]
    assert ("row 5" in answer["orders"][0][5], answer["missing"]) == (True, 2)
    assert post(shop, "import/plan?name=a.csv&scenario=S", export, "viewer").status == 403
    assert post(shop, "import/plan?name=a.csv&scenario=S&cancel_missing=1", export).status == 200
    assert list(shop.rig.twin.book.orders) == list("ABCD")
    assert post(shop, "scenarios/release?name=S").status == 200
    assert [(order.id, order.quantity) for order in shop.rig.twin.book.whole.orders] == [("A", 2), ("N", 1)]
    assert "has been released" in post(shop, "scenarios/add?name=S").body["error"]


@pytest.mark.parametrize(
    ("settings", "words"), [("[1]", "give names and texts"), ('{"columns.Qty":"quantty"}', 'cannot hold "quantty"')]
)
def test_settings_that_make_no_sense_are_refused(shop, settings, words):
    answer = post(shop, f"import?name=a.csv&settings={settings}", b"Order,Product,Qty\nN,door,2\n")
    assert (answer.status, words in answer.body["error"]) == (422, True)


@pytest.mark.system
def test_advice_is_for_the_open_work_and_comes_as_a_scenario_that_can_be_tried(shop):
    shop.rig.api.cancel_order("A")
    shop.rig.settle()
    offers = [{"id": "saw", "price": 5, "most": 1}, {"id": "booth", "price": 7, "most": 2}]
    advice = post(shop, "advice?time_limit_s=120", json.dumps({"offers": offers, "runs": 0}).encode()).body
    assert re.fullmatch("1 more saw.* and 2 more booth.*", advice["bought"])
    (edit,) = advice["scenario"]["edits"]
    tried = post(shop, "what-if?search_s=0", {"edits": [edit]}).body
    assert (len(tried["plan"]["stations"]), tried["figures"]["late"][0]) == (6, 2)


def test_a_changed_order_shows_what_it_was_and_a_warning_of_many_rows_is_given_once(shop):
    export = b"Order,Product,Qty,Due\nA,door,2,2027-03-02\nM,door,1,2027-03-03\nN,door,1,2027-03-04\n"
    answer = post(shop, "import?name=a.csv", export).body
    assert [row[6] for row in answer["orders"]] == [None, None, ["door", 1, 3.5]]
    (note,) = (each for each in answer["notes"] if "no time" in each)
    assert "row 2 and 2 more" in note


def test_a_preview_is_not_blamed_for_orders_that_are_blocked_already(shop):
    shop.rig.say("booth", "down", 0.1)
    shop.rig.settle()
    tried = post(shop, "what-if?search_s=0", {"orders": [{"id": "N", "product": "door"}]}).body
    fates = {each["id"]: each["fate"] for each in tried["orders"]}
    assert fates == {"N": "blocked"} | dict.fromkeys("ABCD", "still blocked")
