"""What decoders may ask the twin. They run on its writer."""

from collections import ChainMap
from collections.abc import Collection

from floorwright.twin.twin import Twin


class TwinKnowledge:
    """The twin's side of `sdk.decoding.Known`."""

    def __init__(self, twin: Twin) -> None:
        self._twin = twin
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
    def now_us(self) -> int:
        return self._twin.clock.now_us()

    def running(self, station: str) -> tuple[str, str] | None:
        situation, self.was_asked = self._twin.working().situation, True
        index = situation.plant.station_index.get(situation.book.station_name(station))
        for load, actuals in situation.actuals.items():
            if actuals[-1].station == index and not actuals[-1].finished:
                return load, situation.book.route_of[load][len(actuals) - 1].id
        return None

    def next_step(self, load: str) -> str | None:
        situation, self.was_asked = self._twin.working().situation, True
        finished = sum(actual.finished for actual in situation.actuals.get(load, ()))
        route = situation.book.route_of.get(load, ())
        return route[finished].id if finished < len(route) else None

    def is_down(self, station: str) -> bool:
        reports = [fact.event for fact in self._twin.facts.stations.get(station, ()) if fact.event.source]
        return bool(reports) and reports[-1].station.down

    def last_report_us(self, station: str) -> int:
        facts = self._twin.facts
        steps = (fact for known in facts.steps.values() for fact in known.values())
        own = [*facts.stations.get(station, ()), *(fact for fact in steps if fact.event.step.station == station)]
        timed = (fact.event for fact in own if fact.event.source)
        return max((event.device_time_us or (0 if event.stamped else event.time_us) for event in timed), default=0)
