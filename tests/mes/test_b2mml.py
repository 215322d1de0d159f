import re

import pytest

from floorwright.files.b2mml import DIALECTS
from floorwright.mes.reports import actuals
from floorwright.sdk.connecting import Outcome, Receipt
from tests.mes.outside import DOORS, produced, schedule, segment, texts, valid

WINDOW = "<StartTime>2027-03-01T08:00:00</StartTime><EndTime>2027-03-02T08:00:00+08:00</EndTime>"
KINDS = [("V0700", "Operations"), ("V0600", "Operations"), ("V0600", "Production"), ("V0401", "Production")]


@pytest.mark.parametrize(("version", "noun"), KINDS)
def test_each_version_gives_the_same_order_bare_or_wrapped(site, submit, version, noun):
    sent = [schedule(WINDOW + DOORS, "007", version, noun, verb) for verb in ("", "Sync", "Process", "Change")]
    assert [submit(document).status for document in sent] == ["accepted", "unchanged", "unchanged", "unchanged"]
    order = site.order("007").order
    assert (order.product, order.quantity, order.release_h, order.due_h) == ("door", 2, 8, 24)


def test_segments_refine_the_plants_route_and_keep_what_the_mes_does_not_know(site, submit):
    submit(schedule(segment("S10", "cut", station="saw-2") + segment("S20", "paint", produced(), "PT90M")))
    cut, paint = site.route("B")
    assert (cut.duration_h, [option.station for option in cut.alternatives]) == (2, ["saw-2"])
    assert (paint.duration_h, paint.settle_h) == (1.5, 1)


def test_a_segment_that_names_only_a_station_is_the_step_which_that_can_do(site, submit):
    assert submit(schedule(segment("S10", "line", produced(), station="saw-2"))).status == "accepted"
    cut, paint = site.route("B")
    assert (cut.duration_h, [option.station for option in cut.alternatives], paint.id) == (2, ["saw-2"], "paint")


def test_a_change_with_no_quantity_does_not_bring_a_cancelled_order_back_as_one_load(site, submit):
    submit(schedule())
    submit(schedule("", verb="Cancel"))
    outcome = submit(schedule(re.sub("<Quantity>.*</Quantity>", "", DOORS), verb="Change"))
    assert (outcome.status, "is cancelled" in outcome.reason, site.order("B").cancelled) == ("rejected", True, True)


def test_nested_segments_are_the_route_of_a_product_that_the_plant_lacks(site, submit):
    steps = segment("S10", "cut", duration="PT1H") + segment("S20", "cut", duration="PT30M", station="booth")
    nested = segment("all", "make", produced("frame") + steps.replace("SegmentRequirement", "SegmentRequirementChild"))
    assert "duration_per_order" in submit(schedule(nested)).notes[0]
    assert [(step.id, step.capability, step.duration_h) for step in site.route("B")] == [
        ("S10", "cut", 1),
        ("S20", "", 0.5),
    ]


def test_duration_and_priority_mean_what_the_configuration_says(site):
    document = schedule("<Priority>4</Priority>" + segment("S10", "cut", produced(quantity="4.000"), "PT2H"))
    site.connect(b2mml={"duration_per_order": True, "priority": "PRIORITY_ORDER_LOW_FIRST"}).intake.submit(document, "")
    assert (site.route("B")[0].duration_h, site.order("B").order.priority) == (0.5, 0.25)


@pytest.mark.parametrize(
    "cancellation",
    [
        schedule("", verb="Cancel"),
        schedule(verb="Sync", action="Delete"),
        schedule("<RequestState>Cancelled</RequestState>" + DOORS),
        schedule(DOORS + '<RequestState OtherValue="Cancelled">Other</RequestState>', "B", "V0600", "Production"),
    ],
    ids=["verb", "action", "state", "other state"],
)
def test_each_way_to_cancel_does(site, submit, cancellation):
    submit(schedule())
    assert submit(cancellation).status == "cancelled"
    assert site.order("B").cancelled


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (segment("S", "cut", produced(quantity="2.5")), "sent line 3: QuantityString: 2.5 does not fit"),
        (segment("S", "cut", produced(), "P1M"), 'Duration: "P1M" is not a duration'),
        (segment("S", "cut", produced(), station="sow"), 'station "sow" is unknown; did you mean "saw"?'),
        (segment("S", "cut", produced("dor")), 'product "dor" is unknown'),
        (segment("S", "cut", produced("x"), "PT1H") + segment("T", "paint"), "no Duration and no equipment"),
        ("<EndTime>soon</EndTime>" + DOORS, 'EndTime: "soon" is not'),
    ],
    ids=["quantity", "months", "station", "product", "bare segment", "time"],
)
def test_a_wrong_request_is_rejected_with_its_reason(submit, content, expected):
    assert expected in submit(schedule(content)).reason


def test_a_document_of_another_kind_is_refused(submit):
    assert "<GetOperationsSchedule> holds no orders" in submit(schedule(verb="Get"))


def test_the_published_examples_are_read(site, submit, shared):
    examples = shared / "standards/b2mml/examples"
    assert (
        submit((examples / "OperationsSchedule-V0700.xml").read_bytes().replace(b">M1<", b">saw<")).status == "accepted"
    )
    assert (site.order("ORDER-1").order.quantity, site.route("ORDER-1")[0].duration_h) == (5, 0.2)

    batch = submit(next(examples.glob("PRO-*.xml")).read_bytes().replace(b"SO1215", b"door"))
    assert (batch.status, list(site.order("258456").loads)) == ("accepted", ["258456"])
    assert "1.000 KG is not a count of units" in batch.notes[0]


@pytest.mark.parametrize("form", DIALECTS)
def test_schedules_and_performances_pass_the_official_schemas(site, shared, form):
    exchange = site.connect()
    exchange.intake.submit(schedule(), "sent")
    exchange.intake.submit(b'{"id": "<C>", "product": "door"}', "sent")
    site.make("B-1")
    site.rig.say("saw-1", "started", 3, "B-2", "cut")
    site.rig.say("booth", "down", 3)
    exchange.intake.submit(schedule("", "A", verb="Cancel"), "sent")
    site.rig.settle()

    plan = valid(shared, exchange.reports.plan(form).body)
    planned = [(step["order"], step["start"]) for step in site.rig.plan["steps"]]
    timed = [entry for entry in plan.iter("{*}SegmentRequirement") if texts(entry, "EarliestStartTime")]
    assert sorted((*texts(e, "MaterialLotID"), *texts(e, "EarliestStartTime")) for e in timed) == sorted(planned)

    state = exchange.twin.state()
    everything = valid(shared, exchange.reports.performance(state, actuals(state), form).body)
    assert {"Aborted", "Running"} < set(texts(everything, "ResponseState"))
    done = valid(shared, site.connect().reports.performance(state, actuals(state, ["B"]), form).body)
    assert texts(done, "ActualEndTime") == ["2027-03-01T02:00:00Z", "2027-03-01T03:00:00Z"]
    assert (texts(done, "EquipmentID"), texts(done, "QuantityString")) == (["saw-1", "booth", "saw-1"], ["1"])
    assert {"week-9", "S10", "S20"} <= {element.text for element in done.iter()}  # the sender's own ids


def test_a_receipt_is_a_valid_confirmation(shared):
    root = valid(shared, Receipt([Outcome("B", "rejected", "why not")]).as_b2mml())
    assert (texts(root, "Code"), texts(root, "Description")) == (["Rejected"], ["B: rejected: why not"])


def whole_schedule(verb, content="<ID>week-9</ID>"):
    return re.sub(rb"<ID>week-9</ID>.*</OperationsRequest>", content.encode(), schedule(verb=verb), flags=re.DOTALL)


@pytest.mark.parametrize(
    "document",
    [whole_schedule("Cancel"), whole_schedule("Sync", "<ID>week-9</ID><ScheduleState>Cancelled</ScheduleState>")],
    ids=["verb", "state"],
)
def test_cancelling_a_whole_schedule_cancels_the_orders_that_came_in_it(site, submit, document):
    assert 'no order came in a schedule "week-9"' in submit(document)
    submit(schedule())
    submit(schedule(order="C"))
    submit(schedule(order="D").replace(b"week-9", b"week-10"))
    assert [(outcome.order, outcome.status) for outcome in submit(document)] == [("B", "cancelled"), ("C", "cancelled")]
    assert not site.order("D").cancelled
    assert "it holds no request" in submit(whole_schedule("Process"))


@pytest.mark.parametrize(
    ("verb", "product"), [("Change", False), ("Change", True), ("Sync", True)], ids=["bare", "change", "sync"]
)
def test_a_request_with_no_quantity_leaves_the_quantity_alone(site, submit, verb, product):
    submit(schedule(segment("S10", "cut", produced(quantity="5"), "PT1H")))
    named = segment("S10", "cut", re.sub("<Quantity>.*</Quantity>", "", produced())) * product
    assert submit(schedule("<EndTime>2027-03-03T00:00:00Z</EndTime>" + named, verb=verb)).status == "accepted"
    assert (len(site.order("B").loads), site.order("B").order.due_h) == (5, 48)
    assert site.route("B")[0].duration_h == (1 if verb == "Change" else 2)


def test_a_forecast_is_not_planned_and_leaves_a_firm_order_alone(site, submit):
    forecast = schedule("<RequestState>Forecast</RequestState>" + DOORS)
    whole = schedule().replace(b"</ID>", b"</ID><ScheduleState>Forecast</ScheduleState>", 1)
    assert ['"Forecast", so it is not planned' in submit(sent).notes[0] for sent in (forecast, whole)] == [True, True]
    assert site.order("B") is None
    submit(schedule())
    assert submit(whole).status == "unchanged"
    assert not site.order("B").cancelled


def test_a_request_has_a_lot_size_finished_segments_and_follows_the_maker_of_what_it_consumes(site, submit):
    lot = "<MaterialLotID>L1</MaterialLotID><MaterialUse>"
    size = "<SegmentParameter><ID>LotSize</ID><Value><ValueString>4</ValueString></Value></SegmentParameter>"
    maker = segment("S10", "cut", "<SegmentState>Completed</SegmentState>")
    maker += segment("S20", "paint", size + produced(quantity="4").replace("<MaterialUse>", lot), "PT15M")
    user = segment("S10", "cut", produced() + f"<MaterialRequirement>{lot}Consumed</MaterialUse></MaterialRequirement>")
    outcomes = submit(schedule(f"{user}</OperationsRequest><OperationsRequest><ID>C</ID>{maker}"))
    assert [(outcome.order, outcome.status) for outcome in outcomes] == [("C", "accepted"), ("B", "accepted")]
    made, (_, paint) = site.order("C").order, site.route("C")
    assert (made.lot_size, paint.per_piece_h, [entry.step for entry in made.progress]) == (
        4,
        0.25,
        ["cut"],
    )
    assert list(site.order("B").order.after) == ["C"]
