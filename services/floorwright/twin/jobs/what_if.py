"""Plans a scenario as the twin would: a repair, and a search if there is time for one or no repair will do."""

from dataclasses import dataclass

from floorwright.model.errors import InvalidInput
from floorwright.twin.decide.aside import mend
from floorwright.twin.decide.repair import repair
from floorwright.twin.decide.scenario import imagine
from floorwright.twin.jobs.forecast import forecast
from floorwright.twin.jobs.planners import Planners
from floorwright.twin.jobs.search import Answer, NoPlan, Question, Search, ask
from floorwright.twin.jobs.workers import Workers
from floorwright.twin.state.chart import write_chart
from floorwright.twin.state.order_outlook import order_shifts
from floorwright.twin.state.plans import Revision, compare, count_changes
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.forecast_pb2 import ForecastScore, Scenario, WhatIfResult
from floorwright.v1.twin_pb2 import PutPlantResponse

PIN_SEARCH_S = 2


@dataclass(frozen=True)
class Trial:
    scenario: Scenario
    revision: Revision


def plan_trial(
    snapshot: Snapshot, scenario: Scenario, search_s: float, lead: str, planners: Planners | None, workers: Workers
) -> Trial:
    """Raises InvalidInput, with paths inside the scenario. `lead` begins the plan's reason."""
    repaired, question = workers.run(_repair, snapshot, scenario, search_s > 0, lead)
    best, why = repaired, "no repair was found"
    if question and question.problems:
        try:
            answer = ask(planners, question, search_s or PIN_SEARCH_S)
            best = workers.run(_weigh, snapshot, scenario, answer, lead) or repaired
        except NoPlan as error:
            why = str(error)
    if best is None:
        raise InvalidInput.at("", f"no plan allows this: {why}")
    return Trial(scenario, best)


def outcome(snapshot: Snapshot, trial: Trial, earned: ForecastScore | None = None) -> WhatIfResult:
    assert snapshot.in_force
    copy = imagine(snapshot, trial.scenario)
    situation, real, runs = copy.situation, snapshot.situation, snapshot.config.forecast_runs
    aside = [
        f"step {step} of {load} cannot be planned: {why}"
        for (load, step), why in situation.aside.items()
        if (load, step) not in real.aside
    ]
    return WhatIfResult(
        plan=trial.revision.plan,
        difference=compare(snapshot.in_force, trial.revision),
        forecast=forecast(situation, trial.revision, runs, earned=earned, real=real),
        baseline=forecast(real, snapshot.in_force, runs, earned=earned),
        orders=order_shifts(real, snapshot.in_force, situation, trial.revision),
        effects=[*copy.effects, *aside[:20]],
        chart=write_chart(situation, trial.revision),
    )


def _repair(
    snapshot: Snapshot, scenario: Scenario, searching: bool, lead: str
) -> tuple[Revision | None, Question | None]:
    search, reason = _search(snapshot, scenario, lead)
    repaired = Revision.of(search.situation, search.current, reason) if search.current else None
    return repaired, search.pose() if searching or repaired is None else None


def _weigh(snapshot: Snapshot, scenario: Scenario, answer: Answer, lead: str) -> Revision | None:
    search, reason = _search(snapshot, scenario, lead)
    offer = search.weigh(search.read(answer))
    is_better = offer and (search.current is None or offer.gain)
    return Revision.of(search.situation, offer.candidate, reason) if offer and is_better else None


def _search(snapshot: Snapshot, scenario: Scenario, lead: str) -> tuple[Search, str]:
    assert snapshot.basis
    copy = imagine(snapshot, scenario)
    situation = copy.situation
    best = repair(situation, snapshot.basis.to_repair(situation), snapshot.config, thorough=True)
    sound = best if best and best.keeps_pins else None
    return Search(situation, sound, snapshot.config), lead + ("; ".join(copy.causes) or "no change")


def preview_edit(after: Snapshot) -> PutPlantResponse:
    """What the repair would do that follows a change of the plant."""
    assert after.basis
    mended, answer = mend(after, thorough=True, afresh=True), PutPlantResponse()
    situation = mended.snapshot.situation
    for (load, step), why in list(situation.aside.items())[:20]:
        answer.effects.append(f"step {step} of {load} would be set aside: {why}")
    if mended.candidate:
        answer.difference.CopyFrom(count_changes(after.basis, Revision.of(situation, mended.candidate, "")))
    return answer
