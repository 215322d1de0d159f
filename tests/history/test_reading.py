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


@pytest.mark.parametrize(
    ("headers", "times"),
    [
        ("start,end", "20270314080000,202703141000"),
        ("start,end", '"Sunday, 14.03.2027 08:00",2027-03-14 10:00:00.000'),
        ("start,end", "14-MAR-27 08.00.00.000000 AM,14-MAR-2027 10.00.00"),
        ("start,end", "2027-03-14-08.00.00.000000,14.03.2027 10.00"),
        ("start date,start time,end date,end time", "20270314,080000,14.03.2027,100000"),
    ],
)
def test_times_are_read_as_databases_write_them(tmp_path, headers, times):
    (path := tmp_path / "log.csv").write_text(f"order,step,station,{headers}\nA,cut,saw,{times}")
    assert only_report(read_log(path)) == ("A", "cut", "saw", EIGHT, 7200)


@pytest.mark.parametrize("zero", ["00.00.0000 00:00", "0000-00-00 00:00:00", "00000000", "NULL"])
def test_a_step_to_do_may_have_placeholders_for_its_station_and_times(tmp_path, zero):
    to_do = (*report("A", "polish", station="NULL")[:5], zero, zero, "NULL")
    log = read_log(write(tmp_path / "log.csv", [report("A", "saw", 0, 1), to_do]))
    assert (log.to_do.tolist(), log.station.at(1)) == ([False, True], "")
    assert log.notes == ['the station "NULL" counts as an empty cell']


def test_a_station_in_another_case_is_the_same_station(tmp_path):
    log = read_log(write(tmp_path / "log.csv", [report("A", "saw", 2, 3, station="SAWER"), *steady()]))
    assert log.station.texts == ["", "sawer", "polisher"]
    assert log.notes == ['stations are read so: "SAWER" as "sawer"']


def test_events_are_paired_by_their_kind_and_keep_what_only_the_start_says(tmp_path):
    events = [("start", "08:00", "setup", "pin", 5), ("start", "09:00", "work"), ("complete", "09:30", "setup")]
    events += [("complete", "12:00", "work"), ("start", "13:00", "rework"), ("complete", "14:00")]
    rows = [("A", "saw", event, f"2027-03-14 {time}", *rest) for event, time, *rest in events]
    log = read_log(write(tmp_path / "log.csv", rows, ("order", "step", "event", "time", "kind", "part", "quantity")))
    assert log.kind.tolist() == [Kind.SETUP, Kind.WORK, Kind.REWORK]
    assert ((log.end_s - log.start_s) / 3600).tolist() == [1.5, 3, 1]
    assert (log.product.at(0), log.quantity[0]) == ("pin", 5)


@pytest.mark.parametrize(
    ("headers", "given", "message"),
    [
        ("order,station,T_VON,end", Conventions(columns=(("T_VOM", "start"),)), 'no column "T_VOM".*mean "T_VON"'),
        ("order,station,start,end", Conventions(date_order="dmy"), "set --date-order mdy"),
        ("order,X1,start,X2", Conventions(), '(?s)"step" or "station".*"end".*not read: X1, X2'),
    ],
)
def test_a_setting_that_does_not_fit_the_log_is_refused_with_its_cure(tmp_path, headers, given, message):
    (path := tmp_path / "log.csv").write_text(f"{headers}\nA,saw,3/14/2027 08:00,3/14/2027 10:00")
    with assuming(given), pytest.raises(InvalidInput, match=message):
        read_log(path)
