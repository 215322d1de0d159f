"""Order books: what their times are for, which step follows which, and how far the work has come."""

import json

import pytest

from floorwright import load_plant
from floorwright.files import write_plant
from floorwright.model.plant import build_plant
from floorwright.presentation.plant import totals
from floorwright.v1 import production_pb2 as pb


def work_of(plant):
    """Each step that is to do, as its load, id, first station and minutes."""
    model = build_plant(plant)
    work, over = model.work, {r.step for r in model.work.reports if r.end_s is not None and not r.pinned}
    return [
        (work.load_ids[work.step_load[step]], work.route_step(step).id, model.stations[station].id, time_s / 60)
        for step in range(work.steps)
        for station, time_s in list(work.route_step(step).durations_s.items())[:1]
        if step not in over
    ]


def route_of(plant, order=0):
    return next(product.route for product in plant.products if product.id == plant.orders[order].product)


@pytest.mark.parametrize(
    ("header", "cells", "minutes"),
    [
        ("Time (min/lot)", "60", 60),
        ("Minutes per batch", "60", 60),
        ("Run time per lot (h)", "1", 60),
        ("Total hours", "2", 120),
        ("Total time (min)", "90", 90),
        ("Time per piece (s)", "30", 100),
        ("Min/pc", "0.5", 100),
        ("Hrs per 1000", "5", 60),
        ("Run time (min/100)", "30", 60),
        ("Run time [h / 1.000 pcs]".replace(".", " "), "5", 60),
        ("Stückzeit (min)", "0.5", 100),
        ("Zeit (min je 100 Stk)", "30", 60),
        ("Pcs/hr", "50", 240),
        ("Pieces per hour", "50", 240),
        ("Run rate (pcs/min)", "4", 50),
        ("Rate,Unit", "50,pph", 240),
        ("Time", "50 pcs/h", 240),
        ("Time", "45 min/lot", 45),
        ("Time", "1.5 h per 100 pcs", 180),
        ("Time,UoM", "45,min/lot", 45),
        ("Time (min),Basis", "45,per lot", 45),
        ("Time (min),Per", "45,100", 90),
        ("Time (min),Run Basis", "45,lot", 45),
        ("Time (min),Time type,Cost basis", "45,per lot,100", 45),
        ("Time,Std time unit", "45,min/lot", 45),
        ("Run (h/lot),Parts per hour", "3,", 180),
        ("Run (h),Setup (h)", "0.01,1", 120),
        ("Time (min),Base Quantity", "45,50", 180),
        ("Time (min),Batch Size", "10,60", 40),
        ("Fixed time (min),Run time (min)", "20,0.5", 120),
        ("Time (min/lot),Time (min/pc)", "20,0.5", 120),
        ("duration_h,per_piece_h", "1,0.01", 180),
        ("Time per piece (min),Total time (h)", "0.5,1.67", 100),
        ("Setup (min),Run time (min),Teardown (min)", "5,0.5,10", 110),
        ("Setup (h),Run hours", "2,0", 120),
        ("Unit,Total time (h),Setup", "M,2,by the setter", 120),
        ("Est. machine hours,Setup hrs", "0.01,1", 120),
    ],
)
def test_the_basis_of_a_time_is_honoured(save, header, cells, minutes):
    plant = load_plant(save(f"Order,Op,Machine,Qty,{header}\nA,10,Saw,200,{cells}\n"))
    assert work_of(plant) == [("A", "10", "Saw", pytest.approx(minutes))]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Time (min/kg)", "2", '"per kg" is not understood; say what it holds'),
        ("Time,Unit", "2,pcs/shift", '"per shift" is not understood'),
        ("Time,Unit", "2,39 m of cable", "is no unit of time"),
        ("Hours,Mould", "2,M1|M2", "is a choice of tools"),
        ("Pcs/h", "0", "would never end"),
        ("Rate", "20", "nothing says what the rate"),
        ("Time (min),Basis\nA,5,Saw,200,1,lot", "2,weight", '"per weight" is not understood'),
    ],
)
def test_a_basis_that_is_not_understood_is_never_dropped(save, refusal, header, cells, expected):
    path = save(f"Order,Op,Machine,Qty,{header}\nA,10,Saw,200,{cells}\n")
    assert expected in refusal(path, duration_unit="min")[0]


@pytest.mark.parametrize("header", ["Time (min)", "Time (min/pc)", "Cycle time (min)"])
def test_with_a_plain_time_each_piece_is_a_load_until_a_lot_size_is_set(save, header):
    path = save(f"Order,Op,Machine,Qty,{header}\nA,10,Saw,5,6\n")
    minutes = [[step[3] for step in work_of(load_plant(path, lot_size=size))] for size in (None, 2, "order")]
    assert minutes == [[6] * 5, [12, 12, 6], [30]]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Route", "R1"), ("Next", "Mill"), ("Format", "A4"), ("Pin", "P-3"), ("Shift", "A"), ("Progress", "good")],
)
def test_a_column_that_only_has_the_name_of_a_field_is_not_read(save, caplog, header, cell):
    plant = load_plant(save(f"Batch,Op,Machine,Minutes,{header}\nA,10,Saw,6,{cell}\n"))
    assert work_of(plant) == [("A", "10", "Saw", 6)]
    assert f'not read: "{header}"' in caplog.text


def test_a_time_per_lot_is_for_each_load_and_a_total_is_shared_among_them(save):
    text = "Order,Op,Machine,Qty,Lot size,{}\nA,10,Saw,10,4,20\n"
    assert [step[3] for step in work_of(load_plant(save(text.format("Time (min/lot)"))))] == [20, 20, 20]
    assert [step[3] for step in work_of(load_plant(save(text.format("Total minutes"))))] == [8, 8, 4]


def test_two_steps_of_a_part_on_one_station_need_a_set_up_each(save):
    text = "Order,Part,Op,Machine,Setup (h),Time (h)\nA,pin,10,Lathe,2,1\nA,pin,20,Lathe,2,1\nB,pin,20,Lathe,2,3\n"
    plant = load_plant(save(text))
    (first, second), (other,) = route_of(plant), route_of(plant, 1)
    assert first.family != second.family == other.family


EXPORTS = {
    "SAP list of operations": (
        "Order;Material;Oper./Act.;Work center;Operation short text;Op. quantity;Setup;Unit;Machine;Unit;Labor;Unit;"
        "Base Quantity;Confirmed yield;System Status;Basic finish date\n"
        "A;shaft;0010;Saw;Cut;20,000;0,25;H;30;MIN;30;MIN;10;20,000;CNF PRT REL;05.03.2027\n"
        "A;shaft;0020;Mill;Mill;20,000;0,5;H;60;MIN;9;MIN;10;5,000;PCNF REL;05.03.2027\n"
        "A;shaft;0030;Booth;Paint;20,000;0;H;0,5;H;1;H;10;0;REL;05.03.2027\n"
        "B;shaft;0010;Saw;Cut;5,000;0,25;H;30;MIN;30;MIN;10;0;REL TECO;00.00.0000\n"
    ),
    "SAP fields": (
        "AUFNR,PLNFL,VORNR,ARBPL,MGVRG,BMSCH,VGW01,VGE01,VGW02,VGE02,LMNGA\n"
        "A,0,0010,Saw,20,10,15,MIN,30,MIN,20\nA,0,0020,Mill,20,10,30,MIN,1,STD,5\nA,0,0030,Booth,20,1,0,MIN,3,MIN,0\n"
    ),
    "Odoo work orders": (
        "Work Order,Work Center,Manufacturing Order,Product,Quantity,Quantity Produced,Expected Duration,"
        "Real Duration,Status\n"
        "Cut,Saw,A,[S] shaft,20.0,20.0,60.0,55.2,Finished\nMill,Mill,A,[S] shaft,20.0,5.0,120.0,31,In Progress\n"
        "Paint,Booth,A,[S] shaft,20.0,0.0,60.0,0,Waiting for another WO\nCut,Saw,B,[S] shaft,5,0,15,0,Cancelled\n"
    ),
    "Odoo manufacturing orders": (
        "Reference,Product,Quantity To Produce,State,Work Orders/Work Order,Work Orders/Work Center,"
        "Work Orders/Expected Duration,Work Orders/Status\n"
        "A,shaft,20,In Progress,Cut,Saw,60,Finished\n,,,,Mill,Mill,90,Ready\n,,,,Paint,Booth,60,Pending\n"
        "B,shaft,5,Cancelled,Cut,Saw,15,Ready\n,,,,Mill,Mill,30,Ready\n"
    ),
    "ERPNext work orders": (
        "ID,Item To Manufacture,Qty To Manufacture,Status,Expected Delivery Date,ID (Operations),"
        "Operation (Operations),Workstation (Operations),Operation Time (Operations),Batch Size (Operations),"
        "Status (Operations),Completed Qty (Operations)\n"
        "A,shaft,20,In Process,2027-03-05,a1,Cut,Saw,60,1,Completed,20\n,,,,,a2,Mill,Mill,120,1,Work in Progress,5\n"
        ",,,,,a3,Paint,Booth,60,1,Pending,0\nB,shaft,5,Stopped,2027-03-05,b1,Cut,Saw,15,1,Pending,0\n"
    ),
    "ERPNext job cards": (
        "ID,Work Order,Operation,Workstation,Sequence Id,Qty To Manufacture,Total Completed Qty,"
        "Expected Time Required (In Mins),Total Time in Mins,Status\n"
        "J3,A,Paint,Booth,3,20,0,60,0,Open\nJ2,A,Mill,Mill,2,20,5,120,33,Work In Progress\n"
        "J1,A,Cut,Saw,1,20,20,60,64,Completed\n"
    ),
    "Epicor standards": (
        "JobNum,AssemblySeq,OprSeq,OpCode,ResourceGrpID,ResourceID,RunQty,EstSetHours,ProdStandard,StdFormat,StdBasis,"
        "QtyCompleted,OpComplete,JobClosed\n"
        "A,0,10,CUT,Saw,,20,0.25,1,HR,E,20,True,False\nA,0,20,MILL,Mills,Mill,20,0.5,10,PH,E,5,False,False\n"
        "A,0,30,PAINT,Booth,,20,0,5,HP,C,0,False,False\nB,0,10,CUT,Saw,,5,0.25,1,HR,E,0,False,True\n"
    ),
    "Epicor query": (
        "JobHead_JobNum,JobHead_PartNum,JobHead_ProdQty,JobOper_OprSeq,JobOpDtl_ResourceGrpID,JobOper_EstSetHours,"
        "JobOper_EstProdHours,JobOper_QtyCompleted,JobHead_ReqDueDate,JobOper_DueDate\n"
        "A,shaft,20,20,Mill,0.5,2,5,3/15/2027,3/3/2027\nA,shaft,20,30,Booth,0,1,0,3/15/2027,3/4/2027\n"
    ),
    "Business Central": (
        "Status,Prod. Order No.,Operation No.,Previous Operation No.,Next Operation No.,Type,No.,Work Center No.,"
        "Description,Setup Time,Setup Time Unit of Meas. Code,Run Time,Run Time Unit of Meas. Code,Lot Size,"
        "Input Quantity,Routing Status\n"
        "Released,A,10,,20,Machine Center,Saw,100,Cut,15,MINUTES,3,MINUTES,1,20,Finished\n"
        "Released,A,20,10,30,Machine Center,Mill,100,Mill,0.5,HOURS,45,MINUTES,10,20,In Progress\n"
        "Released,A,30,20,,Work Center,Booth,Booth,Paint,0,MINUTES,0.05,HOURS,0,20,Planned\n"
        "Finished,B,10,,,Machine Center,Saw,100,Cut,15,MINUTES,3,MINUTES,1,5,Planned\n"
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_each_erps_export_gives_the_same_work(save, tmp_path, name):
    plant = load_plant(save(EXPORTS[name]), start_time="2027-03-01")
    expected = [("A", "Mill", pytest.approx(90)), ("A", "Booth", pytest.approx(60))]
    assert [(load, station, minutes) for load, _, station, minutes in work_of(plant)] == expected
    assert plant.orders[0].quantity == 20
    assert totals(build_plant(plant))["setup_h"] == (0 if name.startswith(("Odoo", "ERPNext")) else 0.5)
    for form in ("plant.yaml", "plant.xlsx", "tables"):
        write_plant(plant, tmp_path / form)
        assert load_plant(tmp_path / form) == plant


def test_a_basis_in_the_header_outranks_an_erps_own_and_is_kept_by_a_mapping(save):
    path = save("Work Order,Operation,Workstation,Qty To Manufacture,Time (min/100)\nA,Cut,Saw,200,6\n")
    assert work_of(load_plant(path)) == [("A", "Cut", "Saw", 12)]
    path = save("Order,Op,Machine,Qty,TE (min/100)\nA,Cut,Saw,200,6\n")
    assert work_of(load_plant(path, columns={"TE": "per_piece"})) == [("A", "Cut", "Saw", 12)]


def test_any_column_and_any_state_can_be_mapped_in_the_plant_file(save, refusal, caplog):
    save("Z1,Z2,Z3,Z4,Menge,Zeit,Z5\nA,10,Saw,30,4,99,Z9\nA,20,Mill,30,4,99,Z1\n")
    columns = "{Z1: order, Z2: step, Z3: station, Z4: per_lot (min), Zeit: ignore, Z5: status}"
    text = f"tables: [jobs.csv]\nreading:\n  columns: {columns}\n"
    assert len(work_of(load_plant(save(text, "plant.yaml")))) == 2
    assert 'unknown states are read as open: "Z9", "Z1"; set --state' in caplog.text
    assert "not read" not in caplog.text
    assert work_of(load_plant(save(text + "  states: {Z9: finished}\n", "plant.yaml"))) == [("A", "20", "Mill", 30)]
    assert (
        'cannot hold "statsu"; did you mean "status"?' in refusal(save(text.replace("status", "statsu"), "p.yaml"))[0]
    )


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("Op 100|Op 20|Op 3", [2, 1, 0]),
        ("20B|20|20A|10", [3, 1, 2, 0]),
        ("1.10|1.2|1.1", [2, 1, 0]),
        ("10.5|10.25|10", [2, 1, 0]),
        ("020 Mill|010 Saw", [1, 0]),
        ("2.0E+01|1.0E+01", [1, 0]),
        ("2 - Mill|1 - Saw", [1, 0]),
        ("12 mm drill|8 mm drill", [0, 1]),
        ("5-axis|3-axis", [0, 1]),
        ("M8 tap|M6 tap", [0, 1]),
        ("20|Rework|10", [0, 1, 2]),
    ],
)
def test_numbers_order_the_steps_but_figures_in_a_name_do_not(save, steps, expected):
    names = steps.split("|")
    plant = load_plant(save("Order,Op,Machine,Hours\n" + "".join(f"A,{name},Saw,1\n" for name in names)))
    assert [step.id for step in route_of(plant)] == [names[index] for index in expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Order,Pos,Op\nA,1,10\nA,1,20\nA,2,10\nB,1,10", {"A/1": "10 20", "A/2": "10", "B": "10"}),
        ("Order,Pos,Op\nA,2,weld\nA,1,cut\nA,3,cut", {"A": "cut weld cut 3"}),
        ("Order,Line,Op\nA,1,cut\nA,1,weld\nA,2,cut", {"A/1": "cut weld", "A/2": "cut"}),
        ("Order,Part,Op\nA,pin,10\nA,pin,20\nA,nut,10", {"A/pin": "10 20", "A/nut": "10"}),
        ("Order,Job,Op\nS,J1,cut\nS,J2,cut", {"J1": "cut", "J2": "cut"}),
        ("Order,Lot,Op\nA,L7,10\nA,L7,20\nA,L9,30", {"A": "10 20 30"}),
        ("Order,Sequence,Op\nA,0,20\nA,0,10", {"A": "10 20"}),
        ("Order,Seq,Op\nA,100,weld\nA,100,cut", {"A": "weld cut"}),
        ("Order,Operation,Op\nA,weld,20\nA,cut,10", {"A": "cut weld"}),
        ("Production Order,Work Order,Op\nA,W1,cut\nA,W2,weld", {"A": "cut weld"}),
    ],
)
def test_the_rows_tell_which_columns_are_the_order_and_the_step(save, text, expected):
    header, *rows = text.split("\n")
    plant = load_plant(save(f"{header},Machine,Hours\n" + "".join(f"{row},Saw,1\n" for row in rows)))
    routes = {order.id: " ".join(step.id for step in route_of(plant, n)) for n, order in enumerate(plant.orders)}
    assert routes == expected


@pytest.mark.parametrize(
    ("column", "cells", "expected"),
    [
        ("Predecessors", ("", "", "10;20", ""), [[], [], ["10", "20"], ["30"]]),
        ("Depends on", ("", "010", "010", "20|30"), [[], ["10"], ["10"], ["20", "30"]]),
        ("Next Operation No.", ("20|30", "40", "40", ""), [[], ["10"], ["10"], ["20", "30"]]),
        ("After", ("5", "10", "20", "30"), [[], [], [], []]),
    ],
)
def test_links_between_steps_are_read_in_either_direction(save, column, cells, expected):
    rows = "".join(f"A,{number}0,M{number},1,{cell}\n" for number, cell in enumerate(cells, 1))
    plant = load_plant(save(f"Order,Op,Machine,Hours,{column}\n{rows}"))
    assert [list(step.after) for step in route_of(plant)] == expected


def test_a_link_to_nothing_and_a_circle_are_named(save, refusal):
    text = "Order,Op,Machine,Hours,After\nA,cut,Saw,1,{}\nA,weld,Bay,1,cut\n"
    assert '"grind" under "After" is no step of "A", and no order' in refusal(save(text.format("grind")))[0]
    assert "these form a circle" in refusal(save(text.format("weld")))[0]


def test_orders_follow_their_components_unless_those_are_over_and_are_held_with_them(save):
    text = (
        "Order,Op,Machine,Hours,Parent order,After,Status\nA,10,Bay,1,,,\nB,10,Saw,1,A,,\nC,10,Saw,1,A,,Done\n"
        "D,10,Saw,1,,,On hold\nE,10,Saw,1,,D,\nF,10,Saw,1,,A,\n"
    )
    assert {order.id: list(order.after) for order in load_plant(save(text)).orders} == {"A": ["B"], "B": [], "F": ["A"]}
    text = "JobNum,AssemblySeq,OprSeq,ResourceID,EstProdHours\nJ,0,10,Bay,1\nJ,1,10,Saw,1\nJ,2,10,Saw,1\n"
    assert list(load_plant(save(text)).orders[0].after) == ["J/1", "J/2"]


def test_a_cancelled_step_is_skipped_and_a_held_one_holds_back_the_rest(save, caplog):
    states = ("Open", "Cancelled", "Open", "Hold", "Open")
    rows = "".join(f"A,{number},Saw,1,{state}\n" for number, state in enumerate(states, 1))
    assert [step[1] for step in work_of(load_plant(save("Order,Op,Machine,Hours,Status\n" + rows)))] == ["1", "3"]
    assert 'on hold are left out, with those that follow them: "A: 4", "A: 5"' in caplog.text


WORK_IN_PROGRESS = """\
Order,Op,Machine,Qty,Time per piece (min),Status,Good,Scrap,Actual start,Actual end,Pinned,Material ready,Shifts,As of
A,10,Saw,10,6,Done,8,2,2027-03-01 06:00,2027-03-01 07:00,,,mon-fri 6-14,2027-03-01 08:00
A,20,Mill,10,30,Running,2,,2027-03-01 07:00,,,,"Mon-Fri 06:00-14:00, 14:00-22:00",
A,30,Booth,10,3,,,,,,,2027-03-02 09:00,24/7,
B,10,Mill,4,30,Running,1,,,,,,,
B,20,Saw,4,15,,,,,,2027-03-02 10:00,,,
"""


def test_work_in_progress_pins_material_and_shifts_come_from_one_table(save, command, caplog):
    path = save(WORK_IN_PROGRESS)
    plant = load_plant(path)
    assert [(entry.step, entry.state) for entry in plant.orders[1].progress] == [
        ("10", 0),
        ("20", pb.PROGRESS_STATE_PINNED),
    ]
    assert 'wait for their turn with what is left of them: "B: 10"' in caplog.text
    result = json.loads(command("schedule", path, "--json", "--max-evaluations", 200, "--workers", 1).stdout)
    times = {(step["load"], step["step"]): (step["start_h"], step["end_h"]) for step in result["schedule"]["steps"]}
    start_h, end_h = times.pop(("B", "10"))
    assert (start_h >= 3, end_h - start_h) == (True, 1.5)
    start_h, end_h = times.pop(("A", "30"))
    assert (start_h >= 25, end_h - start_h) == (True, pytest.approx(0.4))
    assert times == {("A", "10"): (-2, -1), ("A", "20"): (-1, 3), ("B", "20"): (26, 27)}


def test_more_pieces_done_than_ordered_finish_the_step(save):
    text = "Order,Op,Machine,Qty,Min/pc,Qty Completed\nA,10,Saw,10,1,12\nA,20,Mill,10,1,4\n"
    assert work_of(load_plant(save(text))) == [("A", "20", "Mill", 6)]


def test_a_date_and_its_time_of_day_may_be_in_two_columns(save):
    text = "Order,Op,Machine,Hours,Due time,Due date\nA,10,Saw,1,14:30,2027-03-02\n"
    assert load_plant(save(text), start_time="2027-03-01").orders[0].due_h == 38.5


def test_the_start_may_have_lost_its_format_and_values_agree_however_they_are_written(save):
    text = "Order,Op,Machine,Hours,Priority,Tardiness per h,As of\nA,1,Saw,1,High,2,46447.5\nA,2,Saw,1,HIGH,2.0,\n"
    plant = load_plant(save(text))
    assert (plant.start_time.ToJsonString(), plant.orders[0].priority) == ("2027-03-01T12:00:00Z", 3)


@pytest.mark.parametrize("form", ["plan.csv", "plan.xlsx", "plan.json"])
def test_an_exported_plan_keeps_its_routes_crews_set_ups_and_deliveries(save, command, form):
    text = """
    start_time: 2027-03-01 08:00
    stations: [{id: bench, setup_crew: ann, x_m: 0, y_m: 0}, {id: bed, x_m: 90, y_m: 0}, {id: slow, x_m: 9, y_m: 0}]
    crews: [{id: ann, skills: [weld]}, {id: bob, skills: [weld]}]
    vehicles: [{id: agv, count: 1}]
    travel: {scheduled: true}
    products:
      - {id: cage, route: [{id: tie, alternatives: [bench], duration_h: 1, setup_h: 1, crew: weld}]}
      - {id: beam, components: [cage], route: [{id: cast, alternatives: [bed], duration_h: 1}]}
      - id: post
        route: [{id: cast, alternatives: [slow], duration_h: 9}]
        alternative_routes: [{id: quick, route: [{id: press, alternatives: [slow], duration_h: 1}]}]
    orders: [{id: A, product: beam}, {id: B, product: post}]
    """
    path = save(text, "plant.yaml")
    made = json.loads(command("schedule", path, "--max-evaluations", 99, "--json", "--output", form).stdout)["schedule"]
    checked = json.loads(command("check", path, form, "--json").stdout)["schedule"]
    assert made["routes"] == checked["routes"] == {"B": "quick"}
    (tie,), (again,) = ([step for step in own["steps"] if step["step"] == "tie"] for own in (made, checked))
    keys = "crews", "setup_start_h", "delivery_vehicle", "delivery_h"
    assert [tie[key] for key in keys] == [again[key] for key in keys]


def test_a_flag_gives_shifts_to_stations_that_have_none(save, command):
    path = save("Order,Op,Machine,Hours,Shifts\nA,10,Saw,1,\nA,20,Mill,1,sat 8am-1pm\n")
    plant = load_plant(path, shifts="mon-thu, sun 06:00-22:00; fri 22:00-06:00")
    assert [[(list(s.days), s.start, s.end) for s in calendar.shifts] for calendar in plant.calendars] == [
        [(["sat"], "08:00", "13:00")],
        [(["mon-thu", "sun"], "06:00", "22:00"), (["fri"], "22:00", "06:00")],
    ]
    assert [station.calendar for station in plant.stations] == [plant.calendars[1].id, plant.calendars[0].id]
    assert '--shifts: "days" are no working hours' in command("validate", path, "--shifts", "days", status=2).stderr


def test_a_table_of_orders_gives_quantities_and_states_to_a_table_of_their_steps(save, refusal, caplog):
    save("No.,Source No.,Quantity,Status\nA,pin,4,Released\nB,pin,2,Finished\nC,pin,0,Released\n", "book/export 1.csv")
    steps = "Prod. Order No.,Operation No.,Work Center No.,Run Time (min)\nA,10,Saw,5\nB,10,Saw,5\nD,10,Saw,7\n"
    folder = save(steps, "book/export 2.csv").parent
    assert work_of(load_plant(folder)) == [("A", "10", "Saw", 20), ("D", "10", "Saw", 7)]
    assert 'although the table of orders lacks them: "D"' in caplog.text
    save("No.,Source No.,Quantity\nA,pin,4\nA,pin,4\nE,nut,1\n", "book/export 1.csv")
    assert [fault.partition(": ")[2] for fault in refusal(folder)] == [
        'order "A" is in row 2 too; list it once',
        'order "E" has no steps in book/export 2.csv; add them, or remove the order',
    ]


def test_routes_by_product_with_a_bill_of_materials_make_lots_and_components(save):
    save("Order,Item,Qty\nA,table,3\n", "book/orders.csv")
    save("Parent item,Component,Qty,Lot size\ntable,leg,4,12\n", "book/components.csv")
    routes = "Item,Op,Machine,Setup (min),Run time (min)\ntable,10,Bench,30,20\nleg,10,Lathe,15,2\n"
    plant = load_plant(save(routes, "book/routing.csv").parent)
    assert work_of(plant) == [("A.leg", "10", "Lathe", 24), ("A", "10", "Bench", 60)]


def test_validate_shows_each_column_and_the_totals(save, command):
    path = save("Job,Op,Machine,Qty,Setup (h),Pcs/h,Colour\nA,10,Saw,50,1,25,red\nA,20,Mill|Lathe,50,0,10,red\n")
    lines = [" ".join(line.split()) for line in command("validate", path.name).stdout.splitlines()]
    assert {"Pcs/h pieces per h", "Setup (h) the set-up, in h", 'Not read: "Colour"'} < set(lines)
    assert lines[-5:] == [
        "To do: 1 order, 2 steps, 7 h of work and 1 h of set-up.",
        *("station steps work_h setup_h", "Saw 1 2 1", "Mill 1 2.5 0", "Lathe 1 2.5 0"),
    ]
    assert json.loads(command("validate", path, "--json").stdout)["totals"]["work_h"] == 7


@pytest.mark.parametrize("form", ["plan.csv", "plan.xlsx", "plan.json"])
def test_yesterdays_plan_is_read_by_its_dates(save, command, form):
    rows = "".join(f"{name},10,Saw|Laser,2,2027-03-02 08:00\n" for name in "ABCD")
    path, search = save("Order,Op,Machine,Hours,Release\n" + rows), ("--max-evaluations", 300, "--workers", 1, "--json")

    def plan(start, *flags):
        steps = json.loads(command("schedule", path, "--start-time", start, *search, *flags).stdout)["schedule"][
            "steps"
        ]
        return {step["load"]: (step["station"], step["start_time"]) for step in steps}

    first = plan("2027-03-01", "--output", form)
    save("Order,Op,Machine,Hours,Release\n" + "".join(reversed(rows.splitlines(True))))
    assert plan("2027-03-02", "--previous", form, "--freeze", 12) == first
    plant = load_plant(save(f"tables: [jobs.csv]\nstart_time: 2027-03-02\nprevious: {form}\n", "plant.yaml"))
    assert sorted(step.start_h for step in plant.previous.steps) == [8, 8, 10, 10]


def test_the_new_fields_take_units_and_dates(save):
    text = """
    start_time: 2027-03-01 08:00
    stations: [{id: bed, capabilities: [cast, tie]}]
    crews: [{id: fitters, skills: [weld]}]
    products:
      - {id: cage, route: [{id: tie, per_piece: 2 min, setup: 1 h, max_wait_min: 90, crews: [weld]}]}
      - {id: beam, components: [cage], route: [{id: cast, per_piece_s: 36}]}
    orders:
      - id: A
        product: beam
        materials: [{step: cast, release: 2027-03-02 08:00}]
        progress: [{load: A.cage, step: tie, state: running, start: 2027-03-01 07:30, remaining: 15 min}]
    previous: {steps: [{load: A, step: cast, station: bed, start: 2027-03-02 09:00, end: 2027-03-02 10:00}]}
    frozen_until: 2027-03-01 12:00
    """
    plant = load_plant(save(text, "plant.yaml"))
    (tie,), (cast,), (order,) = plant.products[0].route, plant.products[1].route, plant.orders
    assert (tie.per_piece_h, tie.setup_h, tie.max_wait_h, cast.per_piece_h) == (pytest.approx(1 / 30), 1, 1.5, 0.01)
    assert (order.materials[0].release_h, order.progress[0].start_h, order.progress[0].remaining_h) == (24, -0.5, 0.25)
    assert (plant.previous.steps[0].start_h, plant.frozen_until_h) == (25, 4)


@pytest.mark.parametrize(
    ("where", "key", "hint"),
    [
        ("step", "changeover_min", 'did you mean "setup_min"?'),
        ("step", "duration_sec", 'did you mean "duration_s"?'),
        ("step", "setpu_h", 'did you mean "setup_h"?'),
        ("step", "teardown_h", "choose from"),
        ("step", "lot_size", "it belongs to an order"),
        ("order", "deadline_d", 'did you mean "due_d"?'),
        ("order", "batch_size", "it belongs to a station"),
        ("order", "setup_h", "it belongs to a step"),
    ],
)
def test_no_hint_changes_a_meaning(save, refusal, where, key, hint):
    text = """
    stations: [{id: saw, capabilities: [cut]}]
    products: [{id: pin, route: [{id: cut, per_piece_h: 1, step}]}]
    orders: [{id: A, product: pin, order}]
    """.replace(f"{where}}}", f"{key}: 2}}")
    (fault,) = refusal(save(text.replace(", step}", "}").replace(", order}", "}"), "plant.yaml"))
    assert f'key "{key}" is unknown; {hint}' in fault


@pytest.mark.parametrize(
    ("header", "cells", "pieces", "minutes"),
    [
        ("% Complete", ("100", "50", "0"), 10, [30, 60]),
        ("Percent complete", ("100%", "25%", ""), 10, [45, 60]),
        ("Done (%)", ("1", "0.5", "0"), 10, [30, 60]),
        ("Progress", ("100%", "50%", "0%"), 1, [3, 6]),
        ("% Complete", ("1", "0", "0"), 100, [594, 600, 600]),
        ("% Complete", ("40", "40", "40"), 10, [60, 60, 60]),
        ("Yield %", ("100", "50", "0"), 10, [60, 60, 60]),
        ("% Complete,Qty done", ("100,10", "50,2", "0,0"), 10, [48, 60]),
    ],
)
def test_only_what_is_left_of_a_share_that_is_done_is_planned(save, header, cells, pieces, minutes):
    rows = "".join(f"A,{n + 1},M{n},{pieces},6,{cell}\n" for n, cell in enumerate(cells))
    plant = load_plant(save(f"Order,Op,Machine,Qty,Min/pc,{header}\n{rows}"))
    assert [step[3] for step in work_of(plant)] == minutes


def test_a_share_above_all_is_refused(save, refusal):
    assert "150% of a step cannot be done" in refusal(save("Order,Op,Machine,Hours,% Complete\nA,1,M,1,150\n"))[0]


def test_a_time_for_each_piece_that_may_be_minutes_and_seconds_is_warned_of(save, caplog):
    load_plant(save("Order,Op,Machine,Qty,Cycle time\nA,1,M,100,1:30\nA,2,M,100,0:01:30\n"))
    assert 'read as hours and minutes: "1:30"; for minutes' in caplog.text


def test_the_totals_say_where_batches_will_take_less(save, cli):
    table = save("Order,Op,Machine,Hours,Batch capacity\nA,1,Oven,4,3\nA,2,Saw,1,\n")
    assert "batches will take less time on: Oven." in cli("validate", str(table)).stdout


def test_the_report_gives_hour_0_in_the_plant_s_time_zone(save, cli, tmp_path):
    table, page = save("Order,Op,Machine,Hours\nA,1,Saw,1\n"), tmp_path / "plan.html"
    flags = "--start-time", "2027-03-01T06:00", "--time-zone", "Europe/Berlin", "--algorithm", "dispatch"
    cli("schedule", str(table), *flags, "--report", str(page))
    assert "starts at 2027-03-01 06:00. All times are in the zone Europe/Berlin." in page.read_text()
