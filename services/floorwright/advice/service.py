"""The call `Advise`, from request message to response message, with no transport."""

import copy
import math
import time

from floorwright.advice.confirming import confirm
from floorwright.advice.evidence import REPEATS, noise
from floorwright.advice.question import Question, read_question
from floorwright.advice.result import write_advice
from floorwright.advice.study import Study
from floorwright.advice.trials import EXACT, TOLERANCE, Task, Trials
from floorwright.model.errors import InvalidInput
from floorwright.model.validation import within
from floorwright.runtime.solving.call import Call
from floorwright.runtime.solving.service import PlannerService
from floorwright.v1 import advice_pb2 as pb
from floorwright.v1 import search_pb2
from floorwright.v1.scheduling_pb2 import SolveScheduleRequest

USUAL_TIME_LIMIT_S = 20
SIMULATING_SHARE, SIMULATING_YARDS_SHARE = 0.2, 0.45
TODAY_SHARE = 0.15
MOST_BASKETS = 70
"""With prices, searches are made so short that about this many fit into the time."""
LEVELS = 3
PROVED_STEPS = 30
SHORTEST_S, SHORTEST_S_PER_STEP = 0.1, 1e-4
EVALUATION_S_PER_STEP = 1e-6


class AdviceService:
    """It takes one place among the scheduler's searches, and runs its own on the scheduler's workers."""

    descriptor = pb.DESCRIPTOR.services_by_name["AdviceService"]

    def __init__(self, scheduler: PlannerService) -> None:
        self._scheduler = scheduler
        self.behaviours = {"Advise": self.advise}

    def advise(self, request: pb.AdviseRequest, call: Call) -> pb.AdviseResponse:
        options = request.options
        for name in ("islands", "rounds", "live", "plain_while_compiling"):
            if getattr(options, name):
                raise InvalidInput.at(f"options.{name}", "advice does not take this; leave it out")
        with self._scheduler.place(options, call):
            began = time.monotonic()
            with within("problem"):
                question = read_question(request.problem)
            is_counted = options.HasField("max_evaluations")
            limit_s = options.time_limit_s or (3600 if is_counted else USUAL_TIME_LIMIT_S)
            limit_s = min(limit_s, self._scheduler.limits.time_limit_s, max(0.1, call.deadline - began))
            reading_s = time.monotonic() - began
            study, searched_s = self._begin(question, options, limit_s, call)
            # As in any search, the time that the first worker takes to start and to compile is not charged.
            until = min(time.monotonic() + limit_s - reading_s - searched_s, call.deadline)
            findings = study.run(until - _simulating_share(question) * limit_s)
            confirm(study, findings, self._scheduler, options.seed, until, call)
            advice = write_advice(study, findings)
        advice.seed, advice.elapsed_s = options.seed, time.monotonic() - began
        return pb.AdviseResponse(result=advice)

    def _begin(
        self, question: Question, options: search_pb2.SolveOptions, limit_s: float, call: Call
    ) -> tuple[Study, float]:
        """Schedules today's plant, which shows what the goal is. Also gives the seconds that it has searched."""
        cores = options.workers or self._scheduler.cores
        at_once = min(cores, self._scheduler.limits.searches)
        each = _each_search(question, options, (1 - _simulating_share(question)) * limit_s * at_once)
        each.workers, levels = cores // at_once, 1 if options.HasField("max_evaluations") else LEVELS
        has_due_times = any(order.HasField("due_h") for order in question.given.orders)
        goals = [pb.ADVICE_GOAL_ON_TIME] * has_due_times + [pb.ADVICE_GOAL_SOONER]
        spent_s, is_small = (
            0.0,
            question.steps <= PROVED_STEPS and options.algorithm in ("", "auto") and not options.parameters,
        )
        for goal in [pb.ADVICE_GOAL_THROUGHPUT] if question.throughput_per_day else goals:
            trials = Trials(self._scheduler, question.aimed(goal), question.offers, each, at_once, levels, call)
            trials.is_proving = is_small and self._has_exact(trials)
            today, searched_s = question.nothing, 0.0
            while today not in trials.known or (noise(trials[today]) is None and searched_s < TODAY_SHARE * limit_s):
                trials.run([Task(today)] * (at_once if today in trials.known else 1))
                searched_s += trials.last_s
            spent_s += searched_s
            if trials[today].value > TOLERANCE:
                break
        return Study(question, goal, trials), spent_s

    def _has_exact(self, trials: Trials) -> bool:
        """Whether it is installed, and supports the plant."""
        try:
            self._scheduler.read(SolveScheduleRequest(problem={"plant": trials.plant}, options={"algorithm": EXACT}))
        except InvalidInput:
            return False
        return True


def _simulating_share(question: Question) -> float:
    if question.runs == 0:
        return 0
    return SIMULATING_YARDS_SHARE if question.given.storage.yards else SIMULATING_SHARE


def _each_search(question: Question, options: search_pb2.SolveOptions, searching_s: float) -> search_pb2.SolveOptions:
    """A small plant gets a count of evaluations that is ample for it, so that a busy machine gives the same answer."""
    each = copy.deepcopy(options)
    each.ClearField("time_limit_s")
    each.islands = 1
    if not options.HasField("max_evaluations"):
        offers, steps = question.offers, question.steps
        baskets = (
            min(math.prod(offer.most + 1 for offer in offers), MOST_BASKETS) if question.is_priced else len(offers)
        )
        share_s = searching_s / (2 * baskets + 4 * REPEATS)
        if (ample := max(1500, 8 * steps**2)) * steps * EVALUATION_S_PER_STEP <= share_s:
            each.max_evaluations = ample
        else:
            each.time_limit_s = max(share_s, SHORTEST_S + SHORTEST_S_PER_STEP * steps)
    return each
