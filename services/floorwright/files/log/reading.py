"""Reads the cells of a log as reports, and notes those that cannot be used."""

import itertools
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from floorwright.files.log.cells import Cells, read_table
from floorwright.files.log.columns import BEGINS, ENDS, KINDS, NO_NAME
from floorwright.files.log.reports import Kind, Log, Names
from floorwright.files.log.times import Times, read_counts, with_dates
from floorwright.files.log.xes import is_xes, read_xes
from floorwright.files.reading import Reading
from floorwright.files.units import fold
from floorwright.files.values import as_flag, is_flag
from floorwright.model.calendars import DAY
from floorwright.model.collector import collector_paused
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.units import Floats, Ints

FAR_S = 366 * DAY
"""A date that is so far from nearly all others is a placeholder, or a slip."""
_TIMES = ("start", "end", "start_date", "end_date", "date", "time", "due", "release")


def read_log(path: Path, kinds: Mapping[str, Kind] | None = None) -> Log:
    """`kinds` says what the words in the column of kinds mean, beside the usual ones."""
    reading = Reading()
    with collector_paused():
        cells = read_xes(path, reading) if is_xes(path) else read_table(path, reading)
        reading.raise_any()
        _check_columns(cells, str(path))
        texts = itertools.chain.from_iterable(cells.columns[key].texts for key in _TIMES if key in cells.columns)
        log = _reports(cells, Times(str(path), reading.conventions, texts), reading.conventions.decimal, kinds or {})
    log = _usable(log)
    if log.to_do.all():
        raise InvalidInput.at(str(path), "no row has an order and a time, so there is nothing to learn from")
    return log


def _check_columns(cells: Cells, place: str) -> None:
    needs = {
        '"order"': ("order",),
        '"step" or "station"': ("step", "station", "sequence"),
        '"end"': ("end", "end_date", "time"),
    }
    faults = [
        f'a log needs a column {name}; add it, or say which it is with --column "HEADER={keys[0]}"'
        for name, keys in needs.items()
        if cells.columns.keys().isdisjoint(keys)
    ]
    if faults:
        faults += [f"these columns are not read: {', '.join(cells.unread[:20])}"] * bool(cells.unread)
        raise InvalidInput(Fault(place, fault) for fault in faults)


def _reports(cells: Cells, times: Times, decimal: str | None, kinds: Mapping[str, Kind]) -> Log:
    blank = Names(np.zeros(len(cells.rows), np.int64), [""])
    columns = defaultdict(lambda: blank, cells.columns)
    of_events = cells.columns.keys().isdisjoint(("end", "end_date"))
    paired = of_events and cells.columns.keys().isdisjoint(("start", "start_date"))
    events = columns["event"] if "event" in cells.columns or not paired else columns.pop("kind", blank)
    start_s, end_s = (_time_s(cells, times, key) for key in ("start", "time" if of_events else "end"))
    if "date" in cells.columns and "end_date" not in cells.columns:
        end_s = np.where((end_s < start_s) & (end_s > start_s - DAY), end_s + DAY, end_s)  # over midnight
    notes = [f"these columns are not read: {', '.join(cells.unread)}"] if cells.unread else []
    kind = _kinds(_named(columns["kind"], "kind", []), columns["rework"], kinds, notes)
    names = (_named(columns[key], key, notes) for key in ("order", "product", "step", "sequence", "station"))
    order, product, step, sequence, station = names
    step, station = _in_usual_case(step, "step", notes), _in_usual_case(station, "station", notes)
    quantity, pieces = (read_counts(columns[key], decimal, notes) for key in ("quantity", "pieces_done"))
    figures = quantity, pieces, times.read(columns["due"]), times.read(columns["release"])
    log = Log(cells.rows, order, product, step.filled(sequence), station, kind, start_s, end_s, *figures, notes=notes)
    for key, figure in zip(("quantity", "pieces_done", "due", "release"), figures, strict=True):
        log.note(np.isinf(figure), f'"{cells.headers.get(key)}" cannot be read, and counts as empty')
        figure[np.isinf(figure)] = np.nan
    if len(times.offsets) > 1 and (not times.zone_name or times.zone_name.startswith("Etc/")):
        notes.append("the times have several offsets from UTC; set --time-zone, or shifts will seem to move")
    log = _readable(replace(log, name=times.place, time_zone=times.zone_name), cells, times)
    return _paired(log, events[np.isin(cells.rows, log.row)]) if paired else log


def _time_s(cells: Cells, times: Times, key: str) -> Floats:
    own, day = cells.columns.get(key), cells.columns.get(f"{key}_date")
    if own and (day := day or cells.columns.get("date")):
        own = with_dates(own, day)
    column = own or day
    return times.read(column) if column else np.full(len(cells.rows), np.nan)


def _named(names: Names, what: str, notes: list[str]) -> Names:
    texts = [
        text if text.isprintable() else " ".join("".join(c if c.isprintable() else " " for c in text).split())
        for text in names.texts
    ]
    notes += (f'the {what} "{text}" counts as an empty cell' for text in texts if text.lower() in NO_NAME)
    return names.renamed(["" if text.lower() in NO_NAME else text for text in texts])


def _in_usual_case(names: Names, what: str, notes: list[str]) -> Names:
    """Names that differ only in upper and lower case are one, written as most reports have it."""
    usual: dict[str, str] = {}
    for code in np.argsort(-np.bincount(names.codes, minlength=len(names.texts)), kind="stable").tolist():
        usual.setdefault(names.texts[code].casefold(), names.texts[code])
    texts = [usual[text.casefold()] for text in names.texts]
    if changed := [f'"{old}" as "{new}"' for old, new in zip(names.texts, texts, strict=True) if old != new]:
        notes.append(f"{what}s are read so: {', '.join(changed[:12])}")
    return names.renamed(texts)


def _kinds(words: Names, rework: Names, given: Mapping[str, Kind], notes: list[str]) -> Ints:
    own = {fold(word): kind for word, kind in given.items()}
    meanings = {word: (KINDS | own).get(fold(word)) for word in words.texts}
    guessed = [
        word for word, kind in meanings.items() if word and fold(word) not in own and (kind is None or len(word) < 2)
    ]
    if guessed:
        read = ", ".join(f'"{word}" as {(meanings[word] or Kind.WORK).name.lower()}' for word in guessed[:12])
        notes.append(f'kinds of report are read so: {read}; correct that with --kind "WORD=setup"')
    kind = np.array([meanings[word] or Kind.WORK for word in words.texts], np.int64)[words.codes]
    flagged = np.array([is_flag(text) and as_flag(text) for text in rework.texts])[rework.codes]
    return np.where(flagged & (kind != Kind.BREAKDOWN), Kind.REWORK, kind)


def _readable(log: Log, cells: Cells, times: Times) -> Log:
    bad = np.isinf(log.start_s) | np.isinf(log.end_s)
    if bad.any() and bad.sum() >= (~log.to_do).sum() / 2:
        row = int(bad.argmax())
        key = next(
            key
            for key in ("start", "start_date") * bool(np.isinf(log.start_s[row])) + _TIMES[1:]
            if key in cells.columns
        )
        cause = times.why_unreadable(cells.columns[key].at(row)[:40])
        raise InvalidInput.at(f'{log.name} row {log.row[row]}, column "{cells.headers[key]}"', cause)
    log.note(bad, "a time cannot be read; left out")
    return log.only(~bad)


def _paired(log: Log, events: Names) -> Log:
    """Makes one report of the event that begins it and the one that ends it. Both have their time in `end_s`."""
    words = [fold(word) for word in events.texts]
    begins, ends, stops = (
        np.array([word in own for word in words])[events.codes] for own in (BEGINS, ENDS, ("down", "up"))
    )
    log.note(~(begins | ends | log.to_do), "the event neither starts nor ends anything; left out")
    start_s, end_s = np.where(begins, log.end_s, np.nan), np.where(begins, np.nan, log.end_s)
    keep, timed = begins | ends | log.to_do, np.flatnonzero((begins | ends) & ~log.to_do)
    timed = timed[np.argsort(log.end_s[timed], kind="stable")]
    keys = zip(
        *(
            (own.codes * used)[timed].tolist()
            for own, used in ((log.order, ~stops), (log.step, ~stops), (log.station, 1))
        ),
        strict=True,
    )
    begun: dict[tuple[int, ...], list[int]] = defaultdict(list)
    kinds, first_of = log.kind.tolist(), np.arange(len(log))
    for row, key, is_begin in zip(timed.tolist(), keys, begins[timed].tolist(), strict=True):
        if is_begin:
            begun[key].append(row)
        elif waiting := begun.get(key):
            # The end of a set-up may be reported after the start of the work.
            is_crossed = len(waiting) > 1 and kinds[waiting[-2]] == kinds[row] != kinds[waiting[-1]]
            first_of[row] = first = waiting.pop(-2 if is_crossed else -1)
            keep[first] = False
    kind = np.where(stops, Kind.BREAKDOWN, np.where(log.kind == Kind.WORK, log.kind[first_of], log.kind))
    quantity, due_s, release_s = (
        np.where(np.isnan(own), own[first_of], own) for own in (log.quantity, log.due_s, log.release_s)
    )
    log = replace(log, product=log.product.filled(log.product[first_of]), quantity=quantity, kind=kind)
    return replace(log, start_s=start_s[first_of], end_s=end_s, due_s=due_s, release_s=release_s).only(keep)


def _usable(log: Log) -> Log:
    down = log.kind == Kind.BREAKDOWN
    faults = {
        "no order is named": ~down & (log.order.codes == 0),
        "neither a step nor a station is named": ~down & (log.step.codes == 0) & (log.station.codes == 0),
        "a breakdown has no station or no start": down & ((log.station.codes == 0) | np.isnan(log.start_s)),
    }
    start_s, end_s = log.start_s, log.end_s
    if len(known_s := np.concatenate([own[~np.isnan(own)] for own in (start_s, end_s)])):
        known_s.sort()
        middle, gaps = len(known_s) // 2, np.flatnonzero(np.diff(known_s) > FAR_S)
        low_s, high_s = (
            known_s[gaps[gaps < middle].max(initial=-1) + 1],
            known_s[gaps[gaps >= middle].min(initial=len(known_s) - 1)],
        )
        far = [(own < low_s) | (own > high_s) for own in (start_s, end_s)]
        log.note(far[0] | far[1], "a date is more than a year from the others, and counts as empty")
        start_s, end_s = (np.where(out, np.nan, own) for out, own in zip(far, (start_s, end_s), strict=True))
    log.note(end_s < start_s, "the end is before the start, and counts as missing")
    log = replace(log, start_s=start_s, end_s=np.where(end_s < start_s, np.nan, end_s))
    for what, rows in faults.items():
        log.note(rows, f"{what}; left out")
    return log.only(~np.any([*faults.values(), down & np.isnan(log.start_s)], axis=0))
