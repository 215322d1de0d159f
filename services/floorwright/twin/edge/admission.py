"""Checks a decoded event against the plant, completes it, and adds it to the journal unless it is a repeat."""

from collections import deque
from collections.abc import Collection, Sequence

from floorwright.model.instants import SECOND_US
from floorwright.model.steps import RouteStep
from floorwright.model.units import HOUR, MAX_HOURS
from floorwright.model.validation import suggest
from floorwright.twin.state.plans import PLANNED
from floorwright.twin.twin import Twin
from floorwright.v1 import events_pb2
from floorwright.v1.events_pb2 import Event, StepReport

REMEMBERED_IDS = 20_000
MAX_NAME = 200
MAX_DEVICES = 10_000
MAX_SPAN_US = MAX_HOURS // 2 * HOUR * SECOND_US
_FROM_DEVICES = ("step", "station", "sighting", "vehicle", "connection", "tick")


class Admission:
    """A repeat that comes too late to be recognised does no harm: folding an event twice changes nothing."""

    def __init__(self, twin: Twin) -> None:
        self.oldest_us: int | None = None
        """The earliest time that a device has given since this was last cleared."""
        self._twin = twin
        self._seen: set[int] = set()
        self._seen_in_order: deque[int] = deque()
        self._devices: set[str] = set()
        journal = twin.journal
        after = max(journal.history.dropped(), journal.sequence - REMEMBERED_IDS)
        for _, event in journal.history.events(after, journal.sequence, _FROM_DEVICES):
            self._is_repeat(event, event.WhichOneof("kind") or "")

    def admit(self, event: Event, retained: bool = False) -> None:
        """Raises ValueError, with the cause and the cure, if the event makes no sense in this plant."""
        kind, twin = event.WhichOneof("kind"), self._twin
        if kind == "step":
            self._complete_step(event.step)
        elif kind == "station":
            _require("station", event.station.station, twin.book.plant.station_index)
            self._check_time(event.station.expected_end_us)
        elif kind == "sighting":
            _require("load", event.sighting.load, twin.book.loads)
            if not 0 < len(event.sighting.place) <= MAX_NAME:
                raise ValueError(f"a place has 1 to {MAX_NAME} characters; this has {len(event.sighting.place)}")
        elif kind and kind not in _FROM_DEVICES:
            raise ValueError(f"a decoder may give only events of the kinds {', '.join(_FROM_DEVICES)}")
        if event.source not in self._devices:
            self._meet(event.source)
        self._check_time(event.time_us)
        if kind and not self._is_repeat(event, kind):  # with no kind it is a mere sign of life
            twin.clock.correct(event, kind, retained)
            twin.journal.add(event)
            if (self.oldest_us is None or event.time_us < self.oldest_us) and not (retained or event.stamped):
                self.oldest_us = event.time_us

    def _meet(self, source: str) -> None:
        if not 0 < len(source) <= MAX_NAME:
            raise ValueError(f"a device's name has 1 to {MAX_NAME} characters; this has {len(source)}")
        if len(self._devices) >= MAX_DEVICES:
            raise ValueError(f"{MAX_DEVICES:,} devices have been heard, which is the limit; narrow the topics")
        self._devices.add(source)

    def _check_time(self, time_us: int) -> None:
        if time_us and abs(time_us - self._twin.facts.start_us) > MAX_SPAN_US:
            raise ValueError("its time is more than 57 years from the plant's start; set the device's clock")

    def _is_repeat(self, event: Event, kind: str) -> bool:
        """An id that is used again for something else, as by a device whose counter has restarted, is new."""
        if not event.id:
            return False
        key = hash((event.source, event.id, kind, getattr(event, kind).SerializeToString()))
        if key in self._seen:
            return True
        self._seen.add(key)
        self._seen_in_order.append(key)
        if len(self._seen_in_order) > REMEMBERED_IDS:
            self._seen.remove(self._seen_in_order.popleft())
        return False

    def _complete_step(self, report: StepReport) -> None:
        book = self._twin.book
        _require("station", report.station, book.plant.station_index)
        if not report.action:
            raise ValueError("the report does not say what became of the step")
        if not report.load:
            report.load, report.step = self._step_on(report.station, report.action)
        route = book.route_of.get(report.load)
        if route is None:
            if report.load in book.orders:
                example = book.orders[report.load].loads[0]
                raise ValueError(f'order "{report.load}" has several loads; name one as the plan does: "{example}"')
            raise ValueError(_unknown("load", report.load, book.route_of))
        report.step = "" if report.action == events_pb2.STEP_ACTION_SCRAPPED else step_id(route, report.step)

    def _step_on(self, name: str, action: int) -> tuple[str, str]:
        """For a device that knows only that its station works: the step that it must mean."""
        situation, plan = self._twin.working().situation, self._twin.in_force
        book, station = situation.book, situation.plant.station_index[name]
        if action != events_pb2.STEP_ACTION_STARTED:
            for load, actuals in situation.actuals.items():
                if actuals[-1].station == station and not actuals[-1].finished:
                    return load, book.route_of[load][len(actuals) - 1].id
            raise ValueError(f'it names no load, and none is running on station "{name}"')
        if plan:
            schedule = plan.schedule(book)
            own = (schedule.station == station) & (plan.statuses(book) == PLANNED) & ~situation.progress.started.placed
            if own.any():
                steps = own.nonzero()[0]
                return book.step_names[int(steps[schedule.start_s[steps].argmin()])]
        raise ValueError(f'it names no load, and the plan has none left for station "{name}"')


def step_id(route: Sequence[RouteStep], name: str) -> str:
    """A step is named by its id or, failing that, by its position from 1."""
    for step in route:
        if step.id == name:
            return name
    if name.isascii() and name.isdigit() and len(name) < 10 and 1 <= int(name) <= len(route):
        return route[int(name) - 1].id
    raise ValueError(_unknown("step", name, [step.id for step in route]))


def _require(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise ValueError(_unknown(kind, name, known))


def _unknown(kind: str, name: str, known: Collection[str]) -> str:
    # Finding the nearest of many names takes milliseconds, and a flood of such messages must not hold up intake.
    cure = suggest(name[:MAX_NAME], known) if len(known) <= 50 else "name it as the plan does"
    return f'{kind} "{name[:MAX_NAME]}" is unknown; {cure}'
