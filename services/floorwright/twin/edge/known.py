"""What decoders may ask the twin. They run on its writer."""

from collections import ChainMap
from collections.abc import Collection, Sequence

from floorwright.twin.twin import Twin


class TwinKnowledge:
    """The twin's side of `sdk.decoding.Known`."""

    def __init__(self, twin: Twin) -> None:
        self._twin = twin
        self.carriers: dict[str, str] = {}
        self.was_asked = False
        """Set by each answer that depends on how far the work has come."""

    @property
    def stations(self) -> Collection[str]:
        book = self._twin.book
        return ChainMap[str, object](book.plant.station_index, book.renamed_stations)  # type: ignore[arg-type]

    @property
    def loads(self) -> Collection[str]:
        return self._twin.book.loads

    @property
    def devices(self) -> Collection[str]:
        return self._twin.facts.connections

    @property
    def now_us(self) -> int:
        return self._twin.clock.now_us()

    def running(self, station: str) -> tuple[str, str] | None:
        situation, self.was_asked = self._twin.working().situation, True
        index = situation.plant.station_index.get(situation.book.station_name(station))
        for load, actuals in situation.actuals.items():
            if actuals[-1].station == index and not actuals[-1].finished:
                return load, situation.book.route_of[load][len(actuals) - 1].id
        return None

    def next_step(self, load: str, station: str = "") -> str | None:
        situation, self.was_asked = self._twin.working().situation, True
        finished = sum(actual.finished for actual in situation.actuals.get(load, ()))
        left, index = (
            situation.book.route_of.get(load, ())[finished:],
            situation.plant.station_index.get(situation.book.station_name(station)),
        )
        return next((step.id for step in left if index in step.durations_s), left[0].id if left else None)

    def can_do(self, station: str, load: str, step: str) -> bool:
        book = self._twin.book
        index = book.plant.station_index.get(book.station_name(station))
        return any(each.id == step and index in each.durations_s for each in book.route_of.get(load, ()))

    def loads_of(self, order: str) -> Sequence[str]:
        book = self._twin.book
        return book.orders[order].loads if order in book.orders and order not in book.loads else ()

    def next_load(self, station: str, among: Collection[str] | None = None) -> str | None:
        situation, plan, self.was_asked = self._twin.working().situation, self._twin.in_force, True
        book, index = situation.book, situation.plant.station_index.get(situation.book.station_name(station))
        schedule, found = plan.schedule(book) if plan else None, []
        for load in book.plant.work.load_ids if among is None else among:
            actuals, route = situation.actuals.get(load, ()), book.route_of.get(load, ())
            ahead = next((n for n in range(len(actuals), len(route)) if index in route[n].durations_s), None)
            if ahead is not None and (step := book.step_index.get((load, route[ahead].id))) is not None:
                unreported = ahead - sum(actual.finished for actual in actuals)
                elsewhere = schedule is None or schedule.station[step] != index
                found.append((unreported, elsewhere, int(schedule.start_s[step]) if schedule else 0, step, load))
        return min(found)[-1] if found else None

    def is_down(self, station: str) -> bool:
        reports = [fact.event for fact in self._twin.facts.stations.get(station, ()) if fact.event.source]
        return bool(reports) and reports[-1].station.down

    def last_report_us(self, station: str) -> int:
        facts = self._twin.facts
        steps = (fact for known in facts.steps.values() for fact in known.values())
        own = [*facts.stations.get(station, ()), *(fact for fact in steps if fact.event.step.station == station)]
        timed = (fact.event for fact in own if fact.event.source)
        return max((event.device_time_us or (0 if event.stamped else event.time_us) for event in timed), default=0)
