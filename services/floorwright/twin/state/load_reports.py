"""Which of the reports about a load still count."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from floorwright.model.instants import SECOND_US
from floorwright.model.progress import read_progress
from floorwright.model.steps import RouteStep
from floorwright.model.units import hours
from floorwright.twin.state.book import Book, StepName
from floorwright.twin.state.facts import Fact
from floorwright.v1 import events_pb2, schedule_pb2
from floorwright.v1.events_pb2 import Event, Pin

STARTED, FINISHED = events_pb2.STEP_ACTION_STARTED, events_pb2.STEP_ACTION_FINISHED
REWORK, SCRAPPED = events_pb2.STEP_ACTION_REWORK, events_pb2.STEP_ACTION_SCRAPPED
PIECES_DONE, PIECES_SCRAPPED = events_pb2.STEP_ACTION_PIECES_DONE, events_pb2.STEP_ACTION_PIECES_SCRAPPED

Known = Mapping[tuple[str, int], Fact]
"""By step and action."""


class StepReports(NamedTuple):
    start: Fact | None
    finish: Fact | None
    done: Fact | None
    scrapped: Fact | None


class Stated(NamedTuple):
    """The progress that the orders give, in the form of the floor's own reports."""

    reports: dict[str, dict[tuple[str, int], Fact]]
    ends_s: dict[StepName, int]
    """Of the steps that they give as running."""
    pins: dict[StepName, Pin]


def read_reports(
    route: Sequence[RouteStep], known: Known, undone: Fact | None
) -> tuple[list[StepReports], int, Fact | None]:
    """For each step, what no scrap or rework has undone; the position that rework went back to, and that rework."""
    reports, reached, rework = [], 0, None
    for position, step in enumerate(route):
        name = step.id
        again = known.get((name, REWORK))
        if again and (undone is None or again.time_us > undone.time_us):
            undone, reached, rework = again, position, again
        start, finish = known.get((name, STARTED)), known.get((name, FINISHED))
        done, lost = known.get((name, PIECES_DONE)), known.get((name, PIECES_SCRAPPED))
        if undone:
            start = start if start and start.time_us >= undone.time_us else None
            finish = finish if finish and finish.time_us > undone.time_us else None
            done = done if done and done.time_us > undone.time_us else None
        if lost and (scrap := known.get(("", SCRAPPED))) and scrap.time_us >= lost.time_us:
            lost = None  # rework brings no piece back, but a load that is made again is whole
        reports.append(StepReports(start, finish, done, lost))
    return reports, reached, rework


def read_stated(book: Book, start_us: int) -> Stated:
    plant, stated = book.record.plant, Stated({}, {}, {})
    work = plant.work
    started = read_progress(plant, schedule_pb2.Progress()).started if work.reports else None
    for report in work.reports:
        assert started
        load, step = work.load_ids[work.step_load[report.step]], work.route_step(report.step).id
        station, end_s = plant.stations[report.station].id, started.end_s.item(report.step)
        if report.pinned:
            stated.pins[load, step] = Pin(load=load, step=step, station=station, start_h=hours(report.start_s))
            continue
        times_s = {STARTED: report.start_s, FINISHED: end_s} if end_s <= 0 else {STARTED: report.start_s}
        for action, time_s in times_s.items():
            told = events_pb2.StepReport(action=action, station=station, load=load, step=step)
            event = Event(time_us=start_us + time_s * SECOND_US, step=told)
            stated.reports.setdefault(load, {})[step, action] = Fact(event.time_us, b"", event)
        if end_s > 0:
            stated.ends_s[load, step] = end_s
    return stated
