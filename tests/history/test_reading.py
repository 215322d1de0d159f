import gzip
from datetime import datetime, timedelta

import numpy as np
import pytest

from floorwright.files.conventions import Conventions, assuming
from floorwright.files.log import Kind, read_log
from floorwright.files.log.reports import clock_s
from floorwright.files.spreadsheets import workbook_bytes
from floorwright.model.errors import InvalidInput
from tests.history.logs import HEADER, report, steady, write

EIGHT = clock_s(datetime(2027, 3, 14, 8))
XES = """<?xml version="1.0"?><log xmlns="http://www.xes-standard.org/">
<global scope="event"><string key="x" value="y"/></global>
<trace><string key="concept:name" value="A"/><string key="product" value="pin"/>{}</trace></log>"""
EVENT = """<event><string key="concept:name" value="cut"/><string key="org:resource" value="saw"/>
<string key="lifecycle:transition" value="{}"/>
<date key="time:timestamp" value="2027-03-14T{}:00:00.000+01:00"/></event>"""


def only_report(log):
    assert len(log) == 1
    return log.order.at(0), log.step.at(0), log.station.at(0), log.start_s[0], log.end_s[0] - log.start_s[0]


@pytest.mark.parametrize(
    "text",
    [
        "order,step,station,start,end\nA,cut,saw,2027-03-14 08:00,2027-03-14 10:00",
        "MES export\n\nAuftrag;Vorgang;Maschine;Beginn;Ende\r\nA;cut;saw;14.03.2027 08:00;14.03.2027 10:00\r\n",
        "Case ID\tActivity\tResource\tStart Timestamp\tComplete Timestamp\n"
        "A\tcut\tsaw\t3/14/2027 8:00 AM\t3/14/2027 10:00 AM",
        "Job,Operation,Work Center,Start Date,Start Time,End Date,End Time\n"
        "A,cut,saw,2027-03-14,08:00,2027-03-14,10:00",
        "order,step,station,date,start,end\nA,cut,saw,2027-03-14,08:00,10:00",
        "time,type,station,order,step\n2027-03-14T10:00:00Z,finished,saw,A,cut\n2027-03-14T08:00:00Z,started,saw,A,cut",
    ],
)
def test_a_log_is_read_as_systems_export_it(tmp_path, text):
    (path := tmp_path / "log.csv").write_text(text)
    assert only_report(read_log(path)) == ("A", "cut", "saw", EIGHT, 7200)


@pytest.mark.parametrize("name", ["log.xes", "log.xes.gz"])
def test_xes_events_are_paired_and_keep_their_local_time(tmp_path, name):
    data = XES.format("".join(EVENT.format(*own) for own in (("schedule", "07"), ("start", "08"), ("COMPLETE", 10))))
    (path := tmp_path / name).write_bytes(gzip.compress(data.encode()) if name.endswith("gz") else data.encode())
    log = read_log(path)
    assert only_report(log) == ("A", "cut", "saw", EIGHT, 7200)
    assert (log.product.at(0), log.time_zone) == ("pin", "Etc/GMT-1")


def test_a_workbook_is_read(tmp_path):
    start = datetime(2027, 3, 14, 8)
    rows = [("order", "step", "station", "start", "end"), ("A", "cut", "saw", start, start + timedelta(hours=2))]
    (path := tmp_path / "log.xlsx").write_bytes(workbook_bytes({"about": [("hello",)], "reports": rows}))
    assert only_report(read_log(path)) == ("A", "cut", "saw", EIGHT, 7200)


def test_the_user_names_columns_and_kinds(tmp_path):
    path = write(tmp_path / "log.csv", [report("A", "saw", 0, 1, kind="X1")], ("Z", *HEADER[1:]))
    with assuming(Conventions(columns=(("Z", "order"),))):
        assert '"X1" as work' in read_log(path).notes[0]
        assert read_log(path, {"x1": Kind.SETUP}).kind.tolist() == [Kind.SETUP]


def test_pieces_are_whole_and_a_count_that_is_in_doubt_is_noted(tmp_path):
    rows = [report("A", "saw", 0, 1, quantity=text) for text in ("1,200", "1.200", "7,0", "2.000")]
    log = read_log(path := write(tmp_path / "log.csv", rows))
    assert log.quantity.tolist() == [1200, 1200, 7, 2]
    assert log.notes == ['"2.000" is read as 2 pieces; if that is wrong, set --decimal']
    with assuming(Conventions(decimal="comma")):
        assert read_log(path).quantity[-1] == 2000


def test_bad_rows_are_noted_with_their_place_and_never_become_steps_to_do(tmp_path):
    bad = [
        (*report("A", "saw")[:5], "soon", "later"),
        report("", "saw", 0, 1),
        report("B", "saw", 3, 2),
        (*report("C", "saw", 4)[:6], "1900-01-01"),
        (*report("D", "saw")[:5], "1900-01-01", "1900-01-01"),
    ]
    log = read_log(write(tmp_path / "log.csv", [*bad, *steady()]))
    assert [note.partition(":")[0] for note in log.notes] == ["row 2", "2 reports, from row 5", "row 4", "row 3"]
    assert log.row[np.isnan(log.end_s)].tolist() == [4, 5, 6]
    assert log.row[log.to_do].tolist() == [6]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("log.csv", "", "the file is empty"),
        ("log.csv", "thing,station,start,end\nA,saw,,", '--column "HEADER=order"'),
        ("log.csv", "order,station,start,end\nA,saw,,", "nothing to learn from"),
        ("log.csv", "order,station,start,end\nA,saw,3,5", 'row 2, column "start": "3" is not a date'),
        ("log.csv", "order,station,start,end\nA,saw,03/04/2027 08:00,03/04/2027 09:00", "--date-order"),
        ("log.xes", "<log><trace>", "not valid XML"),
        ("log.xes", "<log/>", "no <trace>"),
        ("log.xes", "<!DOCTYPE log><log/>", "document types"),
        ("log.xes.gz", "plain", "cannot be read"),
    ],
)
def test_what_is_no_log_is_refused_with_the_cause(tmp_path, name, text, message):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(InvalidInput, match=message):
        read_log(path)
