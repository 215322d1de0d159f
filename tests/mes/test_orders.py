"""What becomes of orders, whichever way they came in."""

import json
from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest

from floorwright.files.spreadsheets import workbook_bytes
from tests.outside import ROOT

DOORS = {"id": "B", "product": "door", "quantity": 3, "due": "2027-03-02T01:00:00+01:00"}
TABLE = "Job;Item;Qty;Due date\nB;door;3;02.03.2027\n"
FORMS = {
    "object": DOORS,
    "list": [DOORS],
    "wrapped": {"orders": [{**DOORS, "due": None, "dueH": 24}]},
    "with a comment": "// from the ERP\n" + json.dumps(DOORS),
    "csv": TABLE,
    "utf-16": TABLE.encode("utf-16"),
    "workbook": workbook_bytes(
        {"Sheet1": [("order", "product", "quantity", "due"), ("B", "door", 3, date(2027, 3, 2))]}
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_order_sent_twice_in_any_form_is_one_order(site, submit, form):
    assert [submit(FORMS[form]).status, submit(FORMS[form]).status, submit(DOORS).status] == [
        "accepted",
        "unchanged",
        "unchanged",
    ]
    assert (list(site.order("B").loads), site.order("B").order.due_h) == (["B-1", "B-2", "B-3"], 24)


def test_a_bad_order_is_rejected_with_its_reason_and_the_others_are_taken(site, submit):
    outcomes = submit([{"id": "C", "product": "dor"}, {"id": "D", "quantiy": 2}, {"product": "door"}, DOORS])
    assert [outcome.status for outcome in outcomes] == ["rejected", "rejected", "rejected", "accepted"]
    assert outcomes[0].reason == 'order.product: product "dor" is unknown; did you mean "door"?'
    assert outcomes[1].reason == 'sent line 1: key "quantiy" is unknown; did you mean "quantity"?'
    assert "no id" in outcomes[2].reason
    assert [entry.order.id for entry in site.rig.api.state().orders] == ["A", "B"]


def test_a_bad_row_rejects_only_its_order_and_other_rows_give_clues(site, submit):
    outcomes = submit("order,product,qty,due\nB,door,1,03/04/2027\nC,door,many,13/04/2027\nD,door,1\nD,door,2\n")
    assert [outcome.status for outcome in outcomes] == ["accepted", "rejected", "rejected"]
    assert outcomes[1].reason.startswith('sent row 3, column "qty": "many" is not a number')
    assert site.order("B").order.due_h == 33 * 24


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        ("", "it is empty"),
        ('{"id": "B"', "never closed"),
        ("a,b\n1,2\n", "no orders were found"),
        ("order,step,station,hours\nB,cut,saw,1\nB,x,saw,1\n,paint,booth,1\n", "row 4: the order is missing"),
        ("[" + "{}," * 10_001 + "]", "more than 10,000 orders"),
    ],
    ids=lambda text: text[:12],
)
def test_a_document_that_cannot_be_read_changes_nothing(site, submit, document, expected):
    assert expected in submit(document)
    assert site.order("B") is None


def test_an_order_never_makes_the_server_read_a_file(site, submit):
    (site.folder / "route.csv").write_text("step,station,hours\ncut,saw,1\n")
    assert "is unknown; choose from main" in submit({**DOORS, "route": str(site.folder / "route.csv")}).reason
    assert "a list is expected here" in submit({**DOORS, "progress": str(site.folder / "route.csv")}).reason


def test_an_absurd_quantity_is_rejected(submit):
    assert "out of range" in submit({**DOORS, "quantity": 4_000_000_000}).reason


@pytest.mark.parametrize(
    "document",
    [
        {
            "id": "B",
            "product": "door",
            "route": [{"id": "cut", "duration": "30 min", "alternatives": [{"station": "saw-2"}]}],
        },
        "order,product,step,station,duration\nB,door,cut,saw-2,0:30\n",
    ],
    ids=["json", "table"],
)
def test_an_order_with_its_own_route_leaves_the_product_of_others_alone(site, submit, document):
    assert [submit(document).status, submit(document).status] == ["accepted", "unchanged"]
    (step,) = site.route("B")
    assert (step.duration_h, step.alternatives[0].station, step.family) == (0.5, "saw-2", "door")
    assert len(site.route("A")) == 2


def test_changing_or_cancelling_an_order_that_has_begun_keeps_the_work_done(site, submit):
    submit(DOORS)
    site.make("B-2")
    site.rig.say("saw-1", "started", 3, "B-3", "cut")

    assert submit({**DOORS, "quantity": 1}).notes == ["2 of its units have begun, and are kept"]
    assert "has begun" in submit({**DOORS, "route": [{"id": "cut", "duration_h": 1}]}).reason
    assert [submit({"id": "B", "cancelled": True}).status for _ in range(2)] == ["cancelled", "unchanged"]

    site.rig.settle()
    assert [(step.step, step.end_h) for step in site.rig.actuals("B-2")] == [("cut", 2), ("paint", 3)]
    assert [(step.step, step.start_h) for step in site.rig.actuals("B-3")] == [("cut", 3)]
    assert site.rig.step("B-3", "paint") is None


def test_cancelling_an_unknown_order_is_a_mistake_but_listing_it_as_closed_is_not(submit):
    assert 'order "Z" is unknown' in submit({"id": "Z", "cancelled": True}).reason
    outcomes = submit("order,product,status\nZ,door,Closed\nA,door,CANCELLED\n")
    assert [outcome.status for outcome in outcomes] == ["unchanged", "cancelled"]


def test_rows_of_a_database_are_read_by_their_types_and_the_configured_settings(site):
    intake = site.connect(reading={"duration_unit": "min"}).intake
    rows = [(7, 10, "saw", Decimal("1.500"), date(2027, 3, 2)), (7, 20, "booth", timedelta(hours=2), None)]
    assert intake.submit_rows(["job_no", "op", "machine", "run_time", "due_date"], rows, "query").accepted
    assert [step.duration_h for step in site.route("7")] == [0.025, 2]
    assert site.order("7").order.due_h == 24


def test_closed_work_is_left_out_in_the_words_of_any_system_and_an_unknown_state_is_named(site, submit):
    table = (ROOT / "tests/files/field/mes-states.csv").read_text().replace("plate", "door")
    *closed, unknown = submit(table + "S10,door,1,Z9\n")
    assert {outcome.status for outcome in closed} == {"unchanged"}
    assert [entry.order.id for entry in site.rig.api.state().orders] == ["A", "S10"]
    assert 'unknown states are read as open: "Z9"' in unknown.notes[0]
    assert submit({"id": "S10", "status": "TECO"}).status == "cancelled"
    intake = site.connect(reading={"states.Z9": "held", "columns.Z": "status"}).intake
    assert intake.submit(b"order,product,Z\nA,door,Z9\n", "sent").orders[0].status == "cancelled"


def test_a_table_brings_lots_progress_and_orders_that_follow_others(site, submit):
    table = (
        "Order,Op,Machine,Qty,Setup (min),Min/pc,Status,Qty done,After\n"
        "C,10,booth,5,0,6,,,B\nB,10,saw-1,20,30,3,Done,20,\nB,20,saw-2,20,15,6,Released,5,\n"
    )
    assert [(outcome.order, outcome.status) for outcome in submit(table)] == [("B", "accepted"), ("C", "accepted")]
    assert {outcome.status for outcome in submit(table)} == {"unchanged"}
    site.rig.settle()
    steps = {(step["order"], step["step"]): step for step in site.rig.plan["steps"] if step["order"] in "BC"}
    start, end = (datetime.fromisoformat(steps["B", "20"][key]) for key in ("start", "end"))
    assert (set(steps), end - start) == ({("B", "20"), ("C", "10")}, timedelta(minutes=90))
    assert steps["C", "10"]["start"] >= steps["B", "20"]["end"]


def test_a_workbook_may_have_a_sheet_of_orders_and_one_of_their_steps(site, submit):
    sheets = {
        "head": [("Order", "Qty", "Due"), ("B", 4, "2027-03-02 12:00")],
        "lines": [("Order", "Op", "Machine", "Pcs/h"), ("B", 10, "booth", 8)],
    }
    assert submit(workbook_bytes(sheets)).status == "accepted"
    order = site.order("B").order
    assert (order.quantity, order.lot_size, order.due_h, site.route("B")[0].per_piece_h) == (4, 4, 36, 0.125)


def test_an_order_in_json_may_bring_components_and_a_setting_makes_lots(site):
    route = [{"id": "paint", "per_piece": "5 min"}]
    order = {"id": "B", "quantity": 2, "route": route, "components": [{"product": "door", "lot_size": 2}]}
    intake = site.connect(reading={"lot_size": "order"}).intake
    assert intake.submit(json.dumps(order).encode(), "sent").accepted
    site.rig.settle()
    assert {step["order"] for step in site.rig.plan["steps"] if step["parent_order"] == "B"} == {"B", "B.door"}


def test_a_new_name_with_a_control_character_is_rejected(submit):
    assert "control character U+0009" in submit({"id": "B\t1", "product": "door"}).reason
    assert "control character U+0007" in submit("order,step,station,hours\nC,c\aut,saw,1\n").reason


def test_a_table_s_running_steps_and_actual_times_count_as_reports_once(site, submit):
    head, rig = "order,step,station,hours,status,actual start,actual end\n", site.rig
    seen = lambda: [(s.step, s.station, s.start_h, s.end_h, s.status) for s in rig.actuals("B")]  # noqa: E731
    rig.say("saw-1", "started", 4, "A-1", "cut")
    rig.tick(5)
    table = head + "B,10,booth,1,Done,2027-03-01 01:00,2027-03-01 02:30\nB,20,saw,2,In progress,2027-03-01 04:30,\n"
    table += "B,30,booth,1,Open,,\n"
    assert [submit(table).status for _ in range(2)] == ["accepted", "unchanged"]
    assert seen() == [("10", "booth", 1, 2.5, 3), ("20", "saw-2", 4.5, 6.5, 2)]
    assert rig.actuals("A-1")[0].status == 2
    rig.tick(7)
    only_open = head + "B,30,booth,1.5,In progress,,\n"
    assert [submit(only_open).status for _ in range(2)] == ["accepted", "unchanged"]
    assert [(step, status) for step, *_, status in seen()] == [("10", 3), ("20", 3), ("30", 2)]
