import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from floorwright import load_plant

HEADER = ["Order", "Step", "Station", "Duration (h)", "Due"]


@pytest.fixture
def workbook(tmp_path):
    def write(rows, change=lambda book: None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        change(book)
        book.save(tmp_path / "jobs.xlsx")
        return tmp_path / "jobs.xlsx"

    return write


def rewrite(path, old, new):
    """Puts into the sheet what only a spreadsheet program would."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data.replace(old, new) if "worksheets/" in name else data)
    return path


def durations(plant):
    return [step.duration_h for product in plant.products for step in product.route]


@pytest.mark.parametrize("is_from_a_mac", [False, True])
def test_typed_cells_mean_what_they_show(workbook, is_from_a_mac):
    def change(book):
        book.active["A2"].number_format = "000"
        book.active["D5"].number_format = '0 "min"'
        if is_from_a_mac:
            book.epoch = CALENDAR_MAC_1904

    rows = [
        HEADER,
        [7, 10, 1.1, 1.234, date(2027, 3, 4)],
        ["B", 10, "saw", time(1, 30), datetime(2027, 3, 4, 8, 30)],
        ["C", 10, "saw", timedelta(hours=36), "2027-03-02"],
        ["D", 10, "saw", 45, None],
    ]
    plant = load_plant(workbook(rows, change), start_time="2027-03-01")
    assert [(order.id, order.due_h) for order in plant.orders] == [("007", 72), ("B", 80.5), ("C", 24), ("D", 0)]
    assert durations(plant) == [1.234, 1.5, 36, 0.75]
    assert [station.id for station in plant.stations] == ["1.1", "saw"]


def test_a_formula_counts_by_its_result_and_is_refused_without_one(workbook, refusal):
    path = workbook([HEADER, ["A", "cut", "saw", "=3*0.5"]])
    assert refusal(path) == [
        'jobs.xlsx sheet "Sheet" row 2, column "Duration (h)": the formula has no stored result; '
        "open the workbook in a spreadsheet program and save it"
    ]
    assert durations(load_plant(rewrite(path, b"<v></v>", b"<v>1.5</v>"))) == [1.5]


def test_an_error_in_a_cell_is_not_taken_for_an_empty_cell(workbook, refusal):
    assert "the cell holds the error #N/A" in refusal(workbook([HEADER, ["A", "cut", "saw", 1, "#N/A"]]))[0]


def test_an_order_merged_over_its_rows_counts_for_each(workbook):
    rows = [["Week 12"], [], [None, *HEADER], [None, "A", "cut", "saw", 1], [None, None, "weld", "bay", 2]]
    assert durations(load_plant(workbook(rows, lambda book: book.active.merge_cells("B4:B5")))) == [1, 2]


def test_notes_and_hidden_sheets_are_passed_over_and_said(workbook, caplog):
    def change(book):
        book.copy_worksheet(book.active).sheet_state = "hidden"
        book.create_sheet("Read me", 0).append(["Ask before changing this"])

    assert durations(load_plant(workbook([HEADER, ["A", "cut", "saw", 1]], change))) == [1]
    assert 'sheet "Read me": it holds no table' in caplog.text
    assert "it is hidden" in caplog.text


def test_a_damaged_or_old_workbook_is_refused(workbook, save, refusal):
    whole = workbook([HEADER]).read_bytes()
    assert "not a complete .xlsx workbook" in refusal(save(whole[:-200], "cut.xlsx"))[0]
    assert "save it as .xlsx" in refusal(save(b"\xd0\xcf\x11\xe0" + bytes(600), "old.xls"))[0]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 20_000_000, "the workbook unpacks to 20 MB"),
        (b"<sheetData>", b"<sheetData><row>" + b"<c/>" * 1_100_000 + b"</row>", "a row above the limit"),
        (b'r="E1"', b'r="XFD1"', "more than 2,000 columns"),
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "declares entities"),
    ],
    ids=["zip expansion", "one vast row", "a far cell", "entities"],
)
def test_a_workbook_past_the_limits_is_refused(workbook, refusal, old, new, expected):
    assert expected in refusal(rewrite(workbook([HEADER]), old, new))[0]
