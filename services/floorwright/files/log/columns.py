"""The columns of a log, and the words in them."""

from functools import cache

from floorwright.files.log.reports import Kind
from floorwright.files.synonyms import names_for, names_for_id
from floorwright.files.tabulation import Column
from floorwright.files.units import fold

_HEADERS = {
    "order": "load, case concept name, case, case id, trace",
    "product": "part desc, part description, item description, product name",
    "step": "concept name",
    "sequence": "",
    "station": "org resource",
    "start": "start time, started, started at, start timestamp, actual start, actual start time, start date time, "
    "begin, clock in, time in, from, beginn, startzeit, iststart, début, inicio, 开始时间",
    "end": "end time, finish, finish time, finished, finished at, ended, end timestamp, complete timestamp, "
    "completed at, actual end, actual end time, actual finish, actual finish time, end date time, stop, stop time, "
    "clock out, time out, to, ende, endzeit, istende, fin, 结束时间",
    "start_date": "actual start date, clock in date, startdatum",
    "end_date": "finish date, actual end date, actual finish date, clock out date, enddatum",
    "date": "day, work date, datum",
    "time": "timestamp, time timestamp, event time, date time",
    "event": "lifecycle transition, lifecycle, transition, event type",
    "kind": "report, report type, report kind, type, activity type, labor type, labour type, booking type, time type",
    "rework": "is rework, reworked, nacharbeit",
    "quantity": "work order qty, work order quantity, lot size",
    "pieces_done": "",
    "due": "due date, due time, delivery date",
    "release": "release date, release time",
}
_NAMING = ("order", "product", "step", "station")
_KINDS = {
    Kind.WORK: "work, run, production, prod, processing, direct, w, p, d, fertigung, bearbeitung",
    Kind.SETUP: "setup, changeover, s, rüsten, ruesten, réglage",
    Kind.REWORK: "rework, nacharbeit, retouche",
    Kind.BREAKDOWN: "breakdown, down, downtime, failure, fault, repair, b, störung, stoerung, ausfall, panne",
}
KINDS = {fold(word): kind for kind, words in _KINDS.items() for word in words.split(",")}
BEGINS = frozenset(("start", "started", "begin", "resume", "resumed", "down"))
ENDS = frozenset(("complete", "completed", "finish", "finished", "end", "ended", "suspend", "paused", "up", ""))
EMPTY = frozenset(("null", "none", "nan", "nat", "n/a", "na", "#n/a", "-", "--", "?", "\\n"))
"""What exports write for a time or a number that they lack."""
NO_NAME = EMPTY - {"na", "nat"}
"""And for a name."""


@cache
def log_columns() -> tuple[Column, ...]:
    def names(key: str, words: str) -> list[str]:
        usual = names_for_id(key) if key in _NAMING else [fold(key)] if key in ("start", "end") else names_for(key)
        usual = [name for name in usual if key == "sequence" or name not in names_for("sequence")]
        own = [fold(word) for word in words.split(",") if word]
        known = [*own[:1], *usual, *own[1:]] if key == "order" else usual + own
        return known + [f"case{name}" for name in known]  # as process mining tools flatten XES

    return tuple(Column(key, names(key, words), is_rare=True) for key, words in _HEADERS.items())
