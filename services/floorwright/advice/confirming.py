"""Simulates the best few options with varying times, to see whether their gain outlasts a real day."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floorwright.advice.evidence import is_real
from floorwright.advice.purchases import equip
from floorwright.advice.study import Findings, Study
from floorwright.advice.trials import TOLERANCE, Trial
from floorwright.model.chosen_routes import with_routes
from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.model.plant import build_plant
from floorwright.model.schedule import read_schedule
from floorwright.model.units import HOUR, NEVER, Floats
from floorwright.planners import find_planner
from floorwright.runtime.solving.call import Call
from floorwright.runtime.solving.service import PlannerService
from floorwright.runtime.solving.sharing import Sharing
from floorwright.simulation.joint import JointModel
from floorwright.v1 import advice_pb2 as pb
from floorwright.v1.moves_pb2 import StoragePlan
from floorwright.v1.storage_pb2 import SolveStorageRequest, StorageProblem

OPTIONS, USUAL_RUNS, FIRST_RUNS, STORAGE_ATTEMPTS = 3, 30, 3, 3


class Outcome(NamedTuple):
    late_orders: int
    late_h: float
    makespan_h: float


class Runs:
    """Given the number of a plan and of a run, it says how that went, or why it did not end. It runs in a worker.

    A plan is a `StorageProblem`, for its plant and schedule, and a `StoragePlan`.
    """

    def __init__(self, plans: Sequence[tuple[bytes, bytes]], variation: float, seed: int) -> None:
        self._plans, self._variation, self._seed = plans, variation, seed
        self._models: dict[int, JointModel] = {}

    def __call__(self, item: tuple[int, int]) -> Outcome | str:
        plan, number = item
        try:
            model = self._model(plan)
            early = not model.plant.objective.earliness  # as in `plan`
            run = model.run(variation=self._variation, seed=(self._seed, number), early=early)
        except Infeasible as error:
            return str(error)
        if run.complete_s.max() >= NEVER:
            return "in one run it came to a standstill"
        work, late_s = run.plant.work, dict[str, int]()
        for load in np.flatnonzero(run.complete_s > work.due_s).tolist():
            order = work.load_orders[load]
            late_s[order] = max(late_s.get(order, 0), run.complete_s.item(load) - work.due_s.item(load))
        return Outcome(len(late_s), sum(late_s.values()) / HOUR, int(run.complete_s.max()) / HOUR)

    def _model(self, plan: int) -> JointModel:
        if plan not in self._models:
            given = StorageProblem.FromString(self._plans[plan][0])
            plant = build_plant(with_routes(given.plant, given.schedule.routes))
            moves = StoragePlan.FromString(self._plans[plan][1])
            self._models[plan] = JointModel(plant, read_schedule(plant, given.schedule), moves)
        return self._models[plan]


def confirm(study: Study, findings: Findings, scheduler: PlannerService, seed: int, until: float, call: Call) -> None:
    """Adds the confirmations to the findings. A number of runs that was asked for may outlast `until`."""
    question, trials = study.question, _best_few(study, findings)
    if question.runs == 0 or not trials:
        return
    call, plans = call if question.runs else Call(min(call.deadline, until), call.cancelled), []
    for trial in trials:
        plant = equip(question.given, question.offers, trial.basket).plant
        plan = StorageProblem(plant=plant, schedule=trial.result.schedule)
        moves, trouble = _moves(scheduler, plan, seed, call) if plant.storage.yards else (StoragePlan(), "")
        if trouble and trial is findings.recommended:
            question.notes.append(f"The yards may not keep up with this: {trouble}. Check it with `floorwright plan`.")
        plans.append((plan.SerializeToString(), moves.SerializeToString()))
    sharing = scheduler.sharing(Runs(plans, question.variation, seed), study.trials.at_once)
    outcomes = _simulate(sharing, len(trials), question.runs or USUAL_RUNS, call)
    question.notes += [f"{sharing.warning[:1].upper()}{sharing.warning[1:]}."] * bool(sharing.warning)
    if not outcomes[0]:
        question.notes.append("There was no time to simulate the options; raise the time limit, or ask for some runs.")
        return
    today = None
    for trial, own in zip(trials, outcomes, strict=True):
        if why := next((outcome for outcome in own if isinstance(outcome, str)), ""):
            bought = (offer.describe(n) for offer, n in zip(question.offers, trial.basket, strict=True) if n)
            question.notes.append(f"The plan with {' and '.join(bought) or 'nothing new'} fails in simulation: {why}.")
            continue
        table = np.array(own, float)
        today = table if trial is findings.today else today
        findings.confirmations[trial.basket] = _summary(study, table, today)


def _moves(scheduler: PlannerService, plan: StorageProblem, seed: int, call: Call) -> tuple[StoragePlan, str]:
    """A first plan of the yards, and what is wrong with it."""
    request = SolveStorageRequest(
        problem=plan, options={"max_evaluations": STORAGE_ATTEMPTS, "seed": seed, "workers": 1}
    )
    try:
        result = scheduler.beside(find_planner("storage")).solve(request, call).result
    except InvalidInput as error:
        return StoragePlan(), error.faults[0].message
    late = f"{len(result.late_loads):,} of their moves would be late" * bool(result.late_loads)
    return result.storage_plan, "there was no time to plan them" if call.over() else result.summary.reason or late


def _best_few(study: Study, findings: Findings) -> list[Trial]:
    """Today comes first."""
    best_first = findings.options[::-1] if study.question.is_priced else findings.options
    gaining = [t for t in best_first if t is not findings.today and is_real(findings.evidence[t.basket])]
    chosen = {trial.basket: trial for trial in (findings.today, findings.recommended, *gaining)}
    return [trial for trial in list(chosen.values())[: 1 + OPTIONS] if trial.value < math.inf]


def _simulate(sharing: Sharing, plans: int, runs: int, call: Call) -> list[list[Outcome | str]]:
    """In rounds, so that all plans have had the same runs when the time is up."""
    outcomes: list[list[Outcome | str]] = [[] for _ in range(plans)]
    more = min(runs, FIRST_RUNS)
    while more > 0 and not call.over():
        began, done = time.monotonic(), len(outcomes[0])
        items = [(plan, done + run) for plan in range(plans) for run in range(more)]
        if (results := sharing.map(items, call)) is None:
            break
        for (plan, _), result in zip(items, results, strict=True):
            outcomes[plan].append(result)
        now = time.monotonic()
        more = int(min(runs - done - more, 10 * more, 0.8 * more * (call.deadline - now) / (now - began)))
    return outcomes


def _summary(study: Study, table: Floats, today: Floats | None) -> pb.Confirmation:
    """A table has a row for each run, and the columns of `Outcome`."""
    from scipy.special import stdtrit

    late_orders, late_h, makespan_h = table.mean(axis=0).tolist()
    met = table[:, 2] <= study.target + TOLERANCE if study.goal == pb.ADVICE_GOAL_THROUGHPUT else table[:, 0] == 0
    confirmation = pb.Confirmation(
        runs=len(table), goal_chance=met.mean(), late_orders=late_orders, late_h=late_h, makespan_h=makespan_h
    )
    if study.goal == pb.ADVICE_GOAL_SOONER:
        confirmation.goal_chance = 1
    if today is not None:
        gains = (today - table)[:, 1 if study.goal == pb.ADVICE_GOAL_ON_TIME else 2]
        margin = stdtrit(len(gains) - 1, 0.975) * gains.std(ddof=1) / math.sqrt(len(gains))
        confirmation.gain_h = mean = gains.mean()
        confirmation.gain_low_h, confirmation.gain_high_h = mean - margin, mean + margin
    return confirmation
