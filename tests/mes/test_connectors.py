"""Webhooks, SQL, MQTT, and the settings of all."""

import sqlite3
from contextlib import closing

import pytest

from floorwright import InvalidInput
from floorwright.mes import sender
from floorwright.mqtt.broker import start_broker
from floorwright.runtime.store import tables
from tests.mes.outside import schedule
from tests.twin.outside import Peer, eventually


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(sender, "FIRST_PAUSE_S", 0.01)
    monkeypatch.setattr(sender, "LONGEST_PAUSE_S", 0.05)


def hook(receiver, **settings):
    return "webhook", {"url": receiver.url, "secret_file": "hook.secret", **settings}


def reported(receiver):
    return [(order["order"], order["status"], len(order["steps"])) for d in receiver.documents for order in d["orders"]]


@pytest.mark.parametrize("status", [503, 302])
def test_a_webhook_is_tried_again_under_the_same_id_until_it_is_taken(site, receiver, status):
    receiver.status = status
    receiver.open()
    site.connect(hook(receiver))
    eventually(lambda: len(receiver.attempts) > 2)
    receiver.status = 200
    assert eventually(lambda: receiver.documents)[0]["steps"] == site.rig.plan["steps"]
    assert len(set(receiver.attempts)) == 1


def test_a_document_that_is_turned_down_for_good_holds_up_no_other(site, receiver):
    receiver.status = 422
    receiver.open()
    site.connect(hook(receiver))
    eventually(lambda: receiver.attempts)
    receiver.status = 200
    site.rig.say("saw-1", "started", 0, "A-1", "cut")
    eventually(lambda: any(document["type"] == "performance" for document in receiver.documents))
    assert receiver.attempts.count(receiver.attempts[0]) == 1


def test_what_was_not_delivered_outlives_the_connectors(site, receiver):
    first = site.connect(hook(receiver, plans=False))
    site.make("A-1")
    first.close()
    site.make("A-2", 3)
    receiver.open()
    site.connect(hook(receiver, plans=False))
    assert eventually(lambda: reported(receiver)) == [("A", "finished", 4)]


def test_a_connector_that_retention_has_passed_by_sends_every_order_afresh(site, receiver):
    site.connect(hook(receiver, plans=False)).close()
    site.make("A-1")
    with site.rig.store.writing() as connection:
        connection.execute(tables.events.delete().where(tables.events.c.sequence < site.rig.twin.journal.stored))
    receiver.open()
    site.connect(hook(receiver, plans=False))
    assert eventually(lambda: reported(receiver)) == [("A", "running", 2)]
    site.make("A-2", 3)
    eventually(lambda: reported(receiver)[-1] == ("A", "finished", 4))


def test_actuals_can_be_kept_until_an_order_is_over(site, receiver):
    receiver.open()
    exchange = site.connect(hook(receiver, plans=False, performance="order"))
    exchange.intake.submit(b'{"id": "B", "product": "door"}', "sent")
    site.make("A-1")
    site.make("B", 3)
    assert eventually(lambda: reported(receiver)) == [("B", "finished", 2)]


def test_actuals_go_out_as_steps_start(site, receiver):
    site.rig.say("saw-1", "started", 0, "A-1", "cut")
    receiver.open()
    site.connect(hook(receiver, plans=False))
    site.rig.say("saw-1", "started", 2, "A-2", "cut")
    assert eventually(lambda: reported(receiver)) == [("A", "running", 2)]


def test_a_polled_query_adds_changes_and_cancels_orders_and_gets_reasons_back(site):
    with closing(sqlite3.connect(site.folder / "mes.db", isolation_level=None, timeout=60)) as mes:
        mes.execute("create table jobs (job, item, qty, state, answer)")
        mes.execute("insert into jobs values ('B', 'door', 2, 'open', ''), ('C', 'dor', 1, 'open', '')")
        query = "select job, item, qty, state from jobs where state not like 'old%' and job <> '12:00'"
        report = "update jobs set answer = :status || ' ' || :reason where job = :order"
        site.connect(("sql", {"url": "sqlite:///mes.db", "query": query, "report": report, "interval_s": 0.05}))

        def answers():
            return [answer.strip() for (answer,) in mes.execute("select answer from jobs")]

        eventually(lambda: all(answers()))
        assert answers() == ["accepted", 'rejected order.product: product "dor" is unknown; did you mean "door"?']
        mes.execute("update jobs set item = 'door', qty = 3, state = iif(job = 'B', 'cancelled', 'open')")
        eventually(lambda: answers() == ["cancelled", "accepted"])
    assert (site.order("B").cancelled, site.order("C").order.quantity) == (True, 3)


def test_orders_come_over_mqtt_and_receipts_and_actuals_go_back(site):
    root = site.rig.topics.root
    broker = site.enter_context(start_broker(0)).address()
    with Peer(broker, f"{root}/orders/receipts", f"{root}/performance/+") as peer:
        peer.publish(f"{root}/orders", {"id": "old", "product": "door"}, retain=True).wait_for_publish()
        site.connect(("mqtt", {}), broker=broker)
        for message in (b"{", schedule(order="B/1")):
            peer.publish(f"{root}/orders", message)
        peer.wait(f"{root}/orders/receipts", lambda receipt: receipt["accepted"])
        site.make("B/1-1")
        peer.wait(f"{root}/performance/B%2F1", lambda document: document["orders"][0]["finished"] == 1)
    assert "never closed" in peer.seen[f"{root}/orders/receipts"][0]["error"]
    assert site.order("old") is None


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        ("foldr", {}, 'connector "foldr" is unknown; did you mean "folder"?'),
        ("folder", {"inbx": "in"}, 'setting "inbx" is unknown; did you mean "inbox"?'),
        ("folder", {"inbox": "in", "settle_s": -1}, "setting settle_s: -1 is too small"),
        ("folder", {"inbox": "in", "outbox": "./in"}, "plans would be read as orders"),
        ("sql", {"url": "sqlite:///gone.db", "query": "select 1"}, "there is no database at"),
        ("sql", {"url": "sqlite://me:made-up@/mes.db", "query": "select 1"}, "it holds a password"),
        ("webhook", {"secret_env": "FLOORWRIGHT_UNSET", "url": "http://127.0.0.1:1"}, "empty or unset"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 8 else "",
)
def test_a_wrong_setting_is_refused_at_the_start(site, name, settings, expected):
    with pytest.raises(InvalidInput) as raised:
        site.connect((name, settings))
    assert expected in str(raised.value)


def test_a_webhook_is_never_sent_unsigned(site, receiver):
    with pytest.raises(InvalidInput, match="webhooks are always signed"):
        site.connect(("webhook", {"url": receiver.url}))


def test_an_order_that_was_reported_finished_is_put_right_after_a_retraction(site, receiver):
    receiver.open()
    site.connect(hook(receiver, plans=False, performance="order"))
    site.make("A-1")
    site.rig.say("booth", "finished", 4, "A-2", "paint")
    eventually(lambda: reported(receiver) == [("A", "finished", 4)])
    site.rig.api.retract(next(site.rig.twin.journal.history.newest(["step"]))[0])
    eventually(lambda: reported(receiver)[1:] == [("A", "running", 2)])
