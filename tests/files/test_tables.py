"""CSV tables as people save them."""

import random
import unicodedata

import pytest

from floorwright import load_plant
from floorwright.files.code_pages import find_code_page

CLEAN = """\
order,step,station,duration_h
007,cut,Säge,1.5
007,weld,NO,1234.25
1e3,cut,Säge,0.75
"""
STEPS = [("007", "cut", {"Säge": 1.5}), ("007", "weld", {"NO": 1234.25}), ("1e3", "cut", {"Säge": 0.75})]
SEMICOLONS = CLEAN.replace(",", ";")
MINUTES = CLEAN.replace("1.5", "90").replace("1234.25", "74055").replace("0.75", "45")
BODY = CLEAN.partition("\n")[2]


def steps_of(plant):
    routes = {product.id: product.route for product in plant.products}
    return [
        (order.id, step.id, {option.station: option.duration_h or step.duration_h for option in step.alternatives})
        for order in plant.orders
        for step in routes[order.product]
    ]


SAVED = {
    "clean": CLEAN,
    "byte order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "one stray byte": CLEAN.encode().replace("ä".encode(), b"\xe4", 1),
    "separate accents": CLEAN.replace("ä", unicodedata.normalize("NFD", "ä"), 1),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace("1234", "1.234"),
    "thousands spaces": SEMICOLONS.replace(".", ",").replace("1234", "1\u202f234"),
    "thousands commas": CLEAN.replace("1234.25", '"1,234.25"'),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "titles with commas": "Plan, week 12\nBy planning, hall 2\n\n" + SEMICOLONS.replace(".", ","),
    "spaces": CLEAN.replace(",", " , "),
    "synonyms": "Job No.,Operation,Work Center,Processing Time (hours)\n" + BODY,
    "german": "Auftrag,Arbeitsgang,Maschine,Dauer in Std\n" + BODY,
    "reversed": "\n".join(",".join(reversed(line.split(","))) for line in CLEAN.splitlines()),
    "extra column": CLEAN.replace("\n", ",remark\n"),
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "totals": CLEAN + "Total,,,1236.5\n",
    "totals with no label": CLEAN + ",,,1236.5\n",
    "repeated header": CLEAN.replace("1e3", "order,step,station,duration_h\n1e3"),
    "unit in the header": MINUTES.replace("duration_h", "DURATION [min]"),
    "unit as the header": MINUTES.replace("duration_h", "Minutes"),
    "row of units": MINUTES.replace("duration_h", "duration\n,,,min"),
    "column of units": MINUTES.replace("\n", ",min\n")
    .replace("duration_h,min", "time,unit")
    .replace("45,min", ".75,h"),
    "units in cells": CLEAN.replace("_h", "").replace("1.5", "PT90M").replace(".25", ":15").replace("0.75", "45 min"),
    "names kept from excel": CLEAN.replace("007", '"=""007"""'),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_of_steps_gives_the_same_plant_however_it_was_saved(save, form):
    plant = load_plant(save(SAVED[form]))
    assert steps_of(plant) == STEPS
    assert [station.id for station in plant.stations] == ["Säge", "NO"]


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Fräse Größe"),
        ("cp1252", "Soudure à chaud"),
        ("cp1250", "Łódź spawanie część"),
        ("cp1250", "Řezačka"),
        ("cp1254", "Kaynak işçiliği"),
        ("cp1251", "Токарный станок"),
        ("cp1253", "Τόρνος μεγάλος"),
        ("gbk", "数控车床"),
        ("gbk", "车床"),
        ("cp949", "선반"),
        ("cp932", "旋盤ライン"),
        ("cp949", "용접 작업대"),
        ("cp950", "數控車床"),
    ],
)
def test_a_windows_code_page_is_recognised_and_said(save, caplog, page, name):
    assert load_plant(save(CLEAN.replace("Säge", name).encode(page))).stations[0].id == name
    assert f"read as {page}" in caplog.text


def test_a_long_text_whose_codes_suit_both_gbk_and_big5_is_gbk_as_none_ends_in_a_low_byte():
    draw = random.Random(80)  # by its statistics alone, this text passes for Big5
    codes = [bytes((draw.randrange(0xB0, 0xC2), draw.randrange(0xA1, 0xFD))) for _ in range(120)]
    assert find_code_page(b",".join(b"".join(codes[at : at + 4]) for at in range(0, 120, 4))) == "gbk"


def test_a_precast_line_is_read_in_its_own_words(save, caplog):
    save("Order No,Element,Qty\nP-1,Wall,4\n", "line/Orders.csv")
    save("Element,Mould\nWall,M1\n", "line/Products.csv")
    save("Mould,Count\nM1,2\n", "line/Moulds.csv")
    plant = load_plant(save("Element,Op,Work centre,Time (min)\nWall,Cast,Table,45\n", "line/Routing.csv").parent)
    assert (plant.orders[0].product, plant.products[0].tools[0].tool, plant.tools[0].count) == ("Wall", "M1", 2)
    assert not caplog.records


def test_the_encoding_setting_outranks_recognition(save, caplog):
    assert load_plant(save(CLEAN.replace("Säge", "Sège").encode("cp1252")), encoding="cp1250").stations[0].id == "Sčge"
    assert not caplog.records


def dated(*dues):
    rows = "".join(f"J{number};cut;saw;1;{due}\n" for number, due in enumerate(dues))
    return "order;step;station;duration_h;due\n" + rows


@pytest.mark.parametrize(
    "dues",
    [
        ("2027-04-03", "2027-04-13T00:00"),
        ("03/04/2027", "13/04/2027"),
        ("4/3/2027", "4/13/2027 12:00 AM"),
        ("03.04.2027", "13.04.27"),
        ("3 Apr 2027", "April 13, 2027"),
        ("2027/04/03", "2027年4月13日"),
        ("46480", "20270413"),
        ("2027-04-03T02:00:00+02:00", "12 d"),
    ],
)
def test_dates_become_hours_from_the_start(save, dues):
    plant = load_plant(save(dated(*dues)), start_time="2027-04-01")
    assert [order.due_h for order in plant.orders] == [48, 288]


def test_a_date_with_no_clue_to_its_order_is_refused_until_one_is_given(save, refusal):
    path = save(dated("03/04/2027", "05/06/2027"))
    (fault,) = refusal(path)
    assert fault.startswith('jobs.csv row 2, column "due": "03/04/2027" may be 3 April or 4 March; set --date-order')
    assert load_plant(path, date_order="mdy", start_time="2027-03-01").orders[0].due_h == 72
    hinted = save(dated("03/04/2027").replace("due", "due (dd/mm/yyyy)"))
    assert load_plant(hinted, start_time="2027-04-01").orders[0].due_h == 48


def test_dates_with_no_start_time_count_from_today_and_say_so(save, caplog):
    plant = load_plant(save(dated("2099-01-01")))
    assert plant.start_time.seconds + plant.orders[0].due_h * 3600 == 4070908800
    assert "set --start-time" in caplog.text


def test_a_number_with_no_clue_to_its_decimal_mark_is_refused_until_one_is_given(save, refusal):
    text = "order;step;station;duration_h\nA;cut;saw;1.250\n"
    assert "set --decimal point or --decimal comma" in refusal(save(text))[0]
    assert steps_of(load_plant(save(text), decimal="comma"))[0][2] == {"saw": 1250}
    assert steps_of(load_plant(save(text + "B;cut;saw;0,5\n")))[0][2] == {"saw": 1250}
    assert steps_of(load_plant(save(text + "B;cut;saw;0.5\n")))[0][2] == {"saw": 1.25}


def test_a_column_of_durations_with_no_unit_is_refused_once(save, refusal):
    path = save(MINUTES.replace("duration_h", "duration"))
    (fault,) = refusal(path)
    assert "90 has no unit" in fault
    assert "--duration-unit" in fault
    assert steps_of(load_plant(path, duration_unit="min")) == STEPS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CLEAN.replace("1.5", "#DIV/0!"), 'row 2, column "duration_h": the cell holds the error #DIV/0!'),
        (CLEAN.replace("1.5", "about 2"), '"about 2" is not a duration'),
        (CLEAN.replace("1.5", "1-2 h"), "write it like"),
        (CLEAN.replace("1.5", "2027-05-01"), "is a date, not a duration"),
        (CLEAN.replace("1.5", "1,5"), "row 2: more cells than the header has"),
        (CLEAN.replace("1.5", "-1"), "row 2: duration_h: -1 is out of range"),
        (CLEAN.replace("1.5", ""), "row 2: duration_h: no duration"),
        (CLEAN.replace("NO", ""), "row 3: the station is missing"),
        (CLEAN.replace("1e3", ""), "row 4: the order is missing"),
        (CLEAN.replace("NO", '"NO'), "row 3: a quotation mark opens here"),
        (CLEAN.replace("1e3", "007"), 'row 4: step "cut" of "007" is in row 2 too'),
        (CLEAN.replace("duration_h", "duraton_h"), 'column "duraton_h" is unknown; did you mean "duration_h"?'),
        (CLEAN.replace("station", "statoin"), 'column "statoin" is unknown; did you mean "station"?'),
        (CLEAN.replace("\n", ",1\n").replace("_h,1", "_h,quantiy"), 'did you mean "quantity"?'),
        (CLEAN.replace("\n", ",1\n").replace("_h,1", "_h,Order"), "mean the same"),
        (MINUTES.replace("_h", " (min)").replace("90", "1:30"), "may be hours or minutes"),
        ("order,step,station,duration_h\n", "a header and no steps"),
        ("colour,age\nred,36\n", "no row names its columns"),
        (dated("2027-02-30"), "no date in the calendar"),
        ("order,step,station,hours,priority\nA,cut,saw,1,2\nA,weld,saw,1,3\n", 'but "2" in row 2'),
    ],
)
def test_a_wrong_table_is_refused_with_its_row_and_cause(save, refusal, text, expected):
    assert expected in refusal(save(text))[0]


def test_numbered_steps_go_in_the_order_of_their_numbers_and_rows_of_one_step_are_alternatives(save):
    text = "order,step,station,duration_h\nA,20,mill,2\nA,5,saw|laser,1\nA,20,lathe,3\n"
    assert steps_of(load_plant(save(text))) == [
        ("A", "5", {"saw": 1, "laser": 1}),
        ("A", "20", {"mill": 2, "lathe": 3}),
    ]


def test_a_sequence_column_orders_steps_that_have_names(save):
    text = "order,op no,operation,station,duration_h\nA,30,cut,saw,3\nA,10,cut,saw,1\nA,20,weld,bay,2\n"
    assert [step[1:] for step in steps_of(load_plant(save(text)))] == [
        ("cut", {"saw": 1}),
        ("weld", {"bay": 2}),
        ("cut 30", {"saw": 3}),
    ]


def test_orders_share_a_product_only_where_their_steps_agree(save):
    text = "order,part,qty,step,station,hours\nA,beam,2,cut,saw,1\nB,beam,3,cut,saw,1\nC,beam,,cut,saw,2\n"
    plant = load_plant(save(text))
    assert [(order.product, order.quantity) for order in plant.orders] == [("beam", 2), ("beam", 3), ("C", 0)]
    assert steps_of(plant)[2] == ("C", "cut", {"saw": 2})


def test_what_is_passed_over_or_looks_like_a_slip_is_said(save, caplog):
    load_plant(save(CLEAN.replace("1e3,cut,Säge", "1e3,cut,no").replace("\n", ",Customer\n")))
    assert 'these columns are not read: "Customer"' in caplog.text
    assert '"NO" and "no" are read as two stations' in caplog.text


def test_a_folder_of_tables_is_told_by_names_or_by_headers(save, refusal):
    save("Machine,Count,Length (mm)\nsaw,2,2500\n", "plant/Machines.CSV")
    save("Part,Op,Machine,Minutes\nbeam,10,saw,30\n", "plant/export (2).csv")
    save("Work order,Part,Qty,Customer\nA,beam,3,someone\n", "plant/list.csv")
    save("Call the supplier\n", "plant/notes.txt")
    folder = save("Value,Setting\n4,max work in progress\n", "plant/plant.csv").parent
    plant = load_plant(folder)
    assert steps_of(plant) == [("A", "10", {"saw": 0.5})]
    assert (plant.stations[0].count, plant.stations[0].length_m, plant.orders[0].quantity) == (2, 2.5, 3)
    assert plant.max_work_in_progress == 4

    save("Part,Op,Machine,Minutes\nbeam,10,sow,30\n", "plant/export (2).csv")
    save("", "plant/vehicles.csv")
    save("id,count\nmould,2\n", "plant/tols.csv")
    assert refusal(folder) == [
        'plant/export (2).csv row 2: station: station "sow" is unknown; did you mean "saw"?',
        'plant/tols.csv: table "tols" is unknown; did you mean "tools"?',
        "plant/vehicles.csv: it is empty, as a failed export leaves it; fill or remove it",
    ]
