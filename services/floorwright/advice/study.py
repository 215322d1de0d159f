"""One answer, from today's schedule to the options that have stood the test."""

import itertools
import math
import time
from contextlib import suppress
from dataclasses import dataclass, field

from floorwright.advice.evidence import challenge, is_real, is_settled, judge, look_closer, weakest
from floorwright.advice.front import FrontSearch, changed, one_less
from floorwright.advice.hours import times_worked
from floorwright.advice.offers import CREW, STATION, TOOL, VEHICLE, Basket, Offer
from floorwright.advice.question import Question
from floorwright.advice.trials import TOLERANCE, OutOfTime, Task, Trial, Trials
from floorwright.v1 import advice_pb2 as pb
from floorwright.v1 import scheduling_pb2

EXPLORING_SHARE = 0.6
"""Of the time for searches. The rest is kept for testing what was found."""
_RESOURCES = {
    TOOL: scheduling_pb2.RESOURCE_KIND_TOOL,
    STATION: scheduling_pb2.RESOURCE_KIND_STATION,
    CREW: scheduling_pb2.RESOURCE_KIND_CREW,
    VEHICLE: scheduling_pb2.RESOURCE_KIND_VEHICLE,
}


@dataclass
class Findings:
    today: Trial
    recommended: Trial
    options: list[Trial] = field(default_factory=list)
    """The front, or the ranking."""
    evidence: dict[Basket, pb.Evidence] = field(default_factory=dict)
    is_complete: bool = False
    confirmations: dict[Basket, pb.Confirmation] = field(default_factory=dict)


class Study:
    """`trials` has searched today's plant once."""

    def __init__(self, question: Question, goal: pb.AdviceGoal, trials: Trials) -> None:
        self.question, self.goal, self.trials = question, goal, trials
        self.today = trials[question.nothing]
        self.target = 24 * question.pieces / question.throughput_per_day if question.throughput_per_day else 0
        """The value at which the goal is met."""
        self.period_h = question.period_h or self._usual_period_h()
        self.costs = [offer.price * self._times_paid(offer) for offer in question.offers]
        self.search = FrontSearch(trials, self.costs, self.target, question.budget)

    def meets_goal(self, trial: Trial) -> bool:
        if self.goal == pb.ADVICE_GOAL_SOONER:
            return trial.value < math.inf
        return trial.value <= self.target + TOLERANCE

    def run(self, until: float) -> Findings:
        explored_by = time.monotonic() + EXPLORING_SHARE * (until - time.monotonic())
        return (self._find_front if self.question.is_priced else self._rank)(explored_by, until)

    def _find_front(self, explored_by: float, until: float) -> Findings:
        """Testing the front may improve a cheaper option, and so open the search again."""
        is_complete = self._explore(explored_by)
        with suppress(OutOfTime):
            while True:
                self.trials.until = until
                self._test_front()
                known = len(self.trials.known)
                is_complete = self._explore(time.monotonic() + EXPLORING_SHARE * (until - time.monotonic()))
                self.trials.until = until
                if len(self.trials.known) == known and not look_closer(self.trials, self._doubts()):
                    break
        return self._front_findings(is_complete)

    def _explore(self, until: float) -> bool:
        self.trials.until = until
        with suppress(OutOfTime):
            self.search.run()
            return True
        return False

    def _test_front(self) -> None:
        """The best point first, as that is the advice."""
        while True:
            front = self._clear_front()
            best, pairs = front[-1], [(dearer, cheaper) for cheaper, dearer in itertools.pairwise(front)]
            if any(basket not in self.trials.known for basket in self._rivals(best)):
                self.trials.meet(self._rivals(best))
                continue
            first = [(best, self.today), *pairs[-1:], *((best, self.trials[basket]) for basket in self._rivals(best))]
            if not challenge(self.trials, first) and not challenge(self.trials, pairs):
                return

    def _rivals(self, best: Trial) -> list[Basket]:
        return [] if self.goal == pb.ADVICE_GOAL_SOONER else one_less(best.basket)

    def _doubts(self) -> list[tuple[Trial, Trial]]:
        kept = self._clear_front()
        rivals = (self.trials[basket] for basket in self._rivals(kept[-1]) if basket in self.trials.known)
        doubts = [(kept[-1], rival) for rival in rivals]
        for trial in self.search.front()[:0:-1]:
            doubts.append((trial, next(point for point in kept[::-1] if point.value > trial.value)))
        return doubts

    def _clear_front(self) -> list[Trial]:
        """The front without the points that have been tested, and found to be no better than noise.

        One that meets the goal stays, as nothing cheaper is known to meet it.
        """
        kept = [self.today]
        for trial in self.search.front()[1:]:
            is_needed = self.goal != pb.ADVICE_GOAL_SOONER and self.meets_goal(trial)
            if is_needed or is_real(judge(trial, kept[-1])) or not is_settled(trial, kept[-1]):
                kept.append(trial)
        return kept

    def _front_findings(self, is_complete: bool) -> Findings:
        front = self._clear_front()
        evidence = {dearer.basket: judge(dearer, cheaper) for cheaper, dearer in itertools.pairwise(front)}
        sure = [trial for trial in front[1:] if is_real(evidence[trial.basket]) or self.meets_goal(trial)]
        best = sure[-1] if sure and not self.meets_goal(self.today) else self.today
        if best is not self.today:
            rivals = [self.trials.known.get(basket) for basket in one_less(best.basket)]
            verdicts = [judge(best, rival) if rival else pb.EVIDENCE_UNCLEAR for rival in rivals]
            evidence[best.basket] = min(weakest([evidence[best.basket], *verdicts]), pb.EVIDENCE_UNCLEAR)
        return Findings(self.today, best, front, evidence, is_complete)

    def _rank(self, explored_by: float, until: float) -> Findings:
        trials, today, offers = self.trials, self.today, self.question.offers
        busiest_first = sorted(range(len(offers)), key=lambda number: -self._use(offers[number]))
        baskets = [changed(today.basket, number, 1) for number in busiest_first]
        trials.until = explored_by
        with suppress(OutOfTime):
            trials.meet(baskets)
        trials.until, together = until, None
        with suppress(OutOfTime):
            self._test_against_today(baskets)
            trials.meet(baskets)
            self._test_against_today(baskets)
            # The order among those that gain must not rest on one search each.
            trials.run([Task(b) for b in baskets if is_real(judge(trials[b], today)) and not trials[b].is_optimal])
            self._test_against_today(baskets)
            while look_closer(trials, [(trials[basket], today) for basket in baskets]):
                self._test_against_today(baskets)
            if len(offers) > 1 and not any(is_real(judge(trials[basket], today)) for basket in baskets):
                self._test_against_today([together := self.search.trim((1,) * len(offers))])
        ranked = [trials[basket] for basket in baskets if basket in trials.known]
        is_complete = len(ranked) == len(baskets)
        if together and sum(together) > 1 and is_real(judge(trials[together], today)):
            ranked.append(trials[together])
        evidence = {trial.basket: judge(trial, today) for trial in ranked}
        ranked.sort(key=lambda t: (0, t.value) if is_real(evidence[t.basket]) else (evidence[t.basket], 0))
        best = ranked[0] if ranked and is_real(evidence[ranked[0].basket]) else today
        return Findings(today, best, ranked, evidence, is_complete)

    def _test_against_today(self, baskets: list[Basket]) -> None:
        tried = sorted((self.trials[b] for b in baskets if b in self.trials.known), key=lambda trial: trial.value)
        challenge(self.trials, [(trial, self.today) for trial in tried])

    def _use(self, offer: Offer) -> float:
        """How busy the thing is today. Working time comes first, as it serves them all."""
        if offer.is_time:
            return 2
        uses = (use for use in self.today.result.resources if use.kind == _RESOURCES[offer.kind])
        own = (use for use in uses if offer.id in (use.id, use.id.rpartition("-")[0]) or not use.id)
        return max((use.utilization for use in own), default=0)

    def _usual_period_h(self) -> float:
        """In whole days. A plant that has no schedule today has the period that it would have with everything."""
        trial = self.today
        if trial.value == math.inf:
            self.trials.meet([everything := tuple(offer.most for offer in self.question.offers)])
            trial = self.trials[everything]
        return 24 * max(1, math.ceil(trial.result.summary.terms.get("makespan_h", 0) / 24))

    def _times_paid(self, offer: Offer) -> int:
        if not offer.is_time:
            return 1
        plant = self.question.given
        names = (calendar.id for calendar in plant.calendars if offer.id in ("", calendar.id) and calendar.shifts)
        return max(1, *(times_worked(plant, name, offer.shift, self.period_h) for name in names), 0)
