"""What to buy for the work that is still open, with the recommended purchases as a scenario to try."""

from collections.abc import Mapping

from starlette.routing import Route

from floorwright.model.errors import InvalidInput
from floorwright.presentation.advice import bought, overview, paragraphs
from floorwright.twin.client import TwinClient
from floorwright.v1.advice_pb2 import Advice, AdviceProblem
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.v1.plant_pb2 import Plant
from floorwright.web import api
from floorwright.web.api import Ask
from floorwright.web.state_view import View

_LISTS = ("stations", "calendars", "products", "crews", "tools")


class Adviser:
    def __init__(self, twin: TwinClient, planners: Mapping[str, str]) -> None:
        self._twin, self._planners = twin, planners

    def routes(self) -> list[Route]:
        return [api.action("advice", self._advise)]

    def _advise(self, ask: Ask) -> View:
        from floorwright.client import Client

        problem, start_s = ask.message(AdviceProblem()), self._twin.plant().start_time.seconds
        problem.plant.CopyFrom(self._twin.plant(open_work=True))
        if not problem.plant.orders:
            raise InvalidInput.at("", "no order is open, so there is nothing to advise on")
        with Client(self._planners) as client:
            advice = client.advise(problem, time_limit_s=ask.number("time_limit_s"))
        now_h = (problem.plant.start_time.seconds - start_s) / 3600
        listing = overview(advice)
        return {
            "paragraphs": paragraphs(advice),
            "columns": listing.columns,
            "rows": listing.rows,
            "bought": bought(advice.recommended) if advice.recommended.purchases else "",
            "scenario": api.document(_scenario(problem.plant, advice, now_h)),
        }


def _scenario(today: Plant, advice: Advice, now_h: float) -> Scenario:
    """The hours of both plants count from now, and those of the twin from its start."""
    scenario, equipped = Scenario(), advice.plant
    edit = scenario.edits.add(what=bought(advice.recommended))
    for name in _LISTS:
        old, new = ({entry.id: entry for entry in getattr(plant, name)} for plant in (today, equipped))
        getattr(edit.before, name).extend(entry for key, entry in old.items() if new.get(key) != entry)
        getattr(edit.after, name).extend(entry for key, entry in new.items() if old.get(key) != entry)
    for period in (each for side in (edit.before, edit.after) for entry in side.stations for each in entry.maintenance):
        period.start_h, period.end_h = period.start_h + now_h, period.end_h + now_h
    if today.vehicles:
        scenario.capacity.extra_vehicles = equipped.vehicles[0].count - today.vehicles[0].count
    if edit.before == edit.after:
        del scenario.edits[:]
    return scenario
