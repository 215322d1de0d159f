"""Fills the gaps in a log, and notes each kind of gap."""

from dataclasses import replace

import numpy as np

from floorwright.files.log import Kind, Log, Names
from floorwright.history.groups import Flags, begins, highest, highest_before, most_usual, numbered
from floorwright.model.units import Floats


def as_of(log: Log, now_s: float) -> Log:
    """What was known at that time, and which steps the orders that had begun by then still had to do."""
    log = log.only(np.lexsort((log.row, np.fmin(log.start_s, log.end_s))))
    begun, ended = np.fmin(log.start_s, log.end_s) < now_s, log.end_s <= now_s
    later = ~begun & ~ended
    known = np.isin(log.order.codes, log.order.codes[~later]) | (log.release_s <= now_s)
    ahead = (later | (log.end_s > now_s)) & known & (log.kind != Kind.BREAKDOWN)
    rows = np.concatenate([np.flatnonzero(~later), np.flatnonzero(ahead)])
    is_past, cut = np.arange(len(rows)) < (~later).sum(), log.only(rows)
    is_over = is_past & ended[rows]
    return replace(
        cut,
        start_s=np.where(is_past, cut.start_s, np.nan),
        end_s=np.where(is_over, cut.end_s, np.nan),
        pieces=np.where(is_over, cut.pieces, np.nan),
        kind=np.where(is_past, cut.kind, Kind.WORK),
        notes=list(log.notes),
    )


def with_names(log: Log) -> Log:
    """Every report of work gets a step and a station."""
    timed = ~log.to_do
    times = (np.unique(own, return_inverse=True)[1] for own in (log.start_s, log.end_s, log.pieces))
    copy = timed.copy()
    copy[
        np.unique(numbered(log.order.codes, log.step.codes, log.station.codes, log.kind, *times), return_index=True)[1]
    ] = False
    log.note(copy, "the same as an earlier report; left out")
    log = log.only(~copy)

    step, station, is_work = log.step.filled(log.station), log.station, log.kind != Kind.BREAKDOWN
    if station.codes.any():
        log.note((station.codes == 0) & ~log.to_do, "no station is named; taken to be the usual one of the step")
    usual = most_usual(step.codes, station.codes * is_work, len(step.texts))[step.codes]
    guessed = np.where(log.to_do & (usual > 0), 0, usual)
    station = station.filled(Names(guessed, station.texts)).filled(Names(step.codes * (usual == 0), step.texts))

    own = most_usual(log.order.codes, log.product.codes, len(log.order.texts))[log.order.codes]
    log.note((log.product.codes != own) & (log.product.codes > 0), "the order's other reports name another product")
    pieces = np.where(log.to_do, np.nan, log.pieces)
    return replace(log, step=step, station=station, pieces=pieces, product=Names(own, log.product.texts))


def with_times(log: Log, now_s: float) -> tuple[Log, Flags, Flags]:
    """Every report gets a start and an end. Also returns whose times are exact, and which are still running."""
    no_start, no_end = np.isnan(log.start_s) & ~log.to_do, np.isnan(log.end_s) & ~log.to_do
    at_s = np.nan_to_num(np.fmin(log.start_s, log.end_s), nan=now_s)
    end_s = np.where(no_end, log.start_s, log.end_s)
    start_s, has_starts = log.start_s, no_start.sum() < (~log.to_do).sum() / 2
    if no_start.any():
        free_s = np.maximum(*(_end_before_s(own, at_s, np.fmax(at_s, end_s)) for own in (log.order, log.station)))
        start_s = np.where(no_start, np.where(np.isinf(free_s), end_s, np.minimum(free_s, end_s)), start_s)
    how = "it is not used for times" if has_starts else "times will include all waiting"
    log.note(no_start, f"the start is missing; taken to be when the order and the station were free, so {how}")

    is_down = log.kind == Kind.BREAKDOWN
    longest_s = np.nanmax(np.append(log.end_s - log.start_s, 0))
    last_s, last_here_s = (
        highest(own.codes, log.start_s, len(own.texts))[own.codes] for own in (log.order, log.station)
    )
    shared = np.isin(
        log.station.codes, log.station.codes[_end_before_s(log.station, at_s, np.fmax(at_s, end_s)) > at_s]
    )
    running = no_end & (now_s - start_s <= 2 * longest_s) & (is_down | (start_s == last_s))
    running &= (start_s == last_here_s) | (shared & ~is_down)
    log.note(no_end & ~running, "the end is missing, so the time of its step is not used")
    exact = ~no_end & ~(no_start & has_starts)
    return replace(log, start_s=start_s, end_s=np.where(running, now_s, end_s)), exact, running


def _end_before_s(names: Names, at_s: Floats, end_s: Floats) -> Floats:
    order, before_s = np.lexsort((at_s, names.codes)), np.zeros(len(at_s))
    before_s[order] = highest_before(np.cumsum(begins(names.codes[order])), end_s[order])
    return before_s
