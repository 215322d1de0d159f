"""Replanning at two speeds: a repair at once, then a search whose plan goes out only if it is worth the change."""

import threading
from collections.abc import Sequence

from floorwright.model.errors import InvalidInput
from floorwright.model.schedule import read_schedule
from floorwright.model.units import NEVER
from floorwright.twin.decide.aside import mend
from floorwright.twin.decide.orders import orders_to_archive
from floorwright.twin.decide.repair import judge, refit
from floorwright.twin.decide.routes import free_to_route, route_choices
from floorwright.twin.decide.triggers import Trigger, explain, find_drift, find_triggers
from floorwright.twin.jobs import search
from floorwright.twin.jobs.planners import Planners
from floorwright.twin.jobs.search import NoPlan, Offer
from floorwright.twin.jobs.workers import Workers
from floorwright.twin.moves import MovePlanner
from floorwright.twin.state.learning import paces_to_adopt
from floorwright.twin.state.order_outlook import lateness_changes
from floorwright.twin.state.plans import Candidate, Revision, count_changes
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.twin import Twin
from floorwright.v1 import events_pb2, schedule_pb2
from floorwright.v1.events_pb2 import Alert, Event

KEPT_ALTERNATIVES = 4
LEAST_MOVED = 2
"""A station that is back gets so many steps even in a small plan, if no search will give it any."""
FIRST_REASON = "the first plan"


class Replanner:
    """Its methods are for the twin's decider, except `improve`."""

    def __init__(
        self, twin: Twin, planners: Planners | None, workers: Workers, moves: MovePlanner, causes: list[str]
    ) -> None:
        self.search_wanted = threading.Event()
        self.first_revision = 1
        self.alerts: dict[str, Alert] = {}
        self.causes = causes
        self.alternatives: tuple[Revision, ...] = ()
        """What the last searches found, published or not. Revisions to come are likely to resemble these."""
        self.planners = planners
        self._twin, self._workers, self._moves = twin, workers, moves
        self._unrepaired = ""
        """Why the plan no longer holds, while no repair is found."""
        self._search_failed = False
        """Whether the search has given no plan either, since the last revision."""
        self._learned_from: object = None
        """How many steps were finished, and events retracted, when durations were last looked at."""
        self._proposed_for: set[str] = set()
        """How the floor has left the plan in force, as far as a proposal has answered that."""
        self._hoped_until_s = NEVER
        """When the last search took a station to be back. If it is still down by then, there is another."""

    def review(self, insist: bool = False) -> bool:
        """Repairs the newest plan if it no longer holds, and says whether that gave a revision.

        If it must `insist`, a plan that was rejected counts for nothing.
        """
        twin, config = self._twin, self._twin.config
        if twin.newest is None:
            return False
        snapshot = self._tidy(twin.snapshot)
        triggers = self._triggers(snapshot, insist)
        if snapshot.situation.now_s >= self._hoped_until_s and config.search_s:
            self._hoped_until_s = NEVER
            self.search_wanted.set()
        if not triggers:
            self.causes.clear()
            self._unrepaired = ""
            self.alerts.pop("no-plan", None)
            return False
        adds_means, reason = any(trigger.adds_means for trigger in triggers), explain(triggers)
        will_search = self.planners and config.search_s and "planner" not in self.alerts
        mended = mend(
            snapshot,
            thorough=any(trigger.opens_room for trigger in triggers),
            afresh=adds_means,
            least_moved=LEAST_MOVED * (adds_means and not will_search),
            insist=self._search_failed or self.planners is None,
        )
        if mended.candidate:
            self.issue(mended.snapshot, mended.candidate, reason, events=mended.events)
        elif self._unrepaired == reason:
            return False
        else:
            self._unrepaired = reason
            self._alert("no-plan", f"no repair was found, though {reason}; the search goes on")
        if config.search_s or not mended.candidate:
            self.search_wanted.set()
        return mended.candidate is not None

    def begin(self, given: schedule_pb2.Schedule | None = None) -> None:
        snapshot = self._twin.snapshot
        if snapshot.newest is None and given:
            events = route_choices(snapshot, given)
            chosen = snapshot.imagine(events)
            situation = chosen.situation
            start = read_schedule(situation.plant, given)
            if first := judge(situation, start, "given") or refit(situation, start, snapshot.config):
                self.issue(chosen, first, FIRST_REASON, events=events)
        if self._twin.newest is None and (mended := mend(snapshot, afresh=True)).candidate:
            self.issue(mended.snapshot, mended.candidate, FIRST_REASON, events=mended.events)

    def improve(self, search_s: float | None = None, *, any_gain: bool = False) -> bool:
        """Searches without holding the twin up, and says whether that gave a revision."""
        twin, asked = self._twin, self._twin.snapshot
        question = self._workers.run(search.pose, asked, any_gain)
        self._hoped_until_s = question.hoped_until_s
        if not question.problems:
            return False
        try:
            answer = search.ask(self.planners, question, search_s or twin.config.search_s or 2, live=True)
            twin.decider.call(self.review)
            present = twin.snapshot
            found, offer = self._workers.run(search.weigh, asked, present, answer, any_gain)
        except NoPlan as error:
            twin.decider.call(self._alert, "planner" if question.has_plan else "no-plan", str(error))
            self._search_failed = bool(self._unrepaired)
            return self._search_failed and twin.decider.call(self.review)
        return twin.decider.call(self._take, found, offer, present)

    def issue(
        self,
        snapshot: Snapshot,
        candidate: Candidate,
        reason: str,
        *,
        approved: bool = False,
        events: Sequence[Event] = (),
    ) -> Revision:
        """Stores the plan, its next moves and its notice together; the outbox takes it from there.

        `events` are those that the snapshot only imagines. They are stored with the plan.
        """
        twin, in_force = self._twin, snapshot.in_force
        revision = Revision.of(snapshot.situation, candidate, reason)
        plan = revision.plan
        plan.revision = snapshot.newest.number + 1 if snapshot.newest else self.first_revision
        if in_force:
            plan.previous_revision = in_force.number
            plan.changes.CopyFrom(count_changes(in_force, revision))
            plan.changes.MergeFrom(lateness_changes(snapshot.situation, in_force, revision))
        held = twin.config.message.replanning.approve_first and in_force and not approved
        if not held:
            self._moves.provide(snapshot, plan, candidate.schedule)

        def record() -> None:
            for event in events:
                twin.record(event)
            plan.sequence = twin.journal.sequence if events else snapshot.sequence
            twin.record_plan(revision, events_pb2.PLAN_ACTION_PROPOSED if held else events_pb2.PLAN_ACTION_PUBLISHED)

        twin.write(record, snapshot.book)
        self.causes.clear()
        self._proposed_for = self._proposed_for | set(reason.split("; ")) if held else set()
        self._unrepaired, self._search_failed = "", False
        self.alerts.pop("no-plan", None)
        return revision

    def decide(self, number: int, reject: bool) -> None:
        """Approves or rejects the proposed plan. Deciding the same again does nothing."""
        snapshot, approval = self._twin.snapshot, f"revision {number} was approved"
        proposed, situation = snapshot.proposed, snapshot.situation
        if proposed is None or proposed.number != number:
            rejected = snapshot.facts.plans.get(events_pb2.PLAN_ACTION_REJECTED)
            if reject and rejected and rejected.event.plan.revision == number:
                return
            if not reject and snapshot.in_force and snapshot.in_force.plan.reason.startswith(f"{approval}:"):
                return
            waiting = f"revision {proposed.number} has taken its place" if proposed else "none is"
            raise InvalidInput.at("revision", f"revision {number} is not waiting for approval; {waiting}")
        if reject:
            notice = {"revision": number, "action": events_pb2.PLAN_ACTION_REJECTED, "reason": proposed.plan.reason}
            self._twin.store([Event(plan=notice)])
        elif fitted := refit(situation, proposed.to_repair(situation), snapshot.config, proposed.plan.algorithm):
            self.issue(snapshot, fitted, f"{approval}: {proposed.plan.reason}", approved=True)
        else:
            raise InvalidInput.at("revision", f"revision {number} no longer fits the plant; wait for the next")

    def _triggers(self, snapshot: Snapshot, insist: bool) -> list[Trigger]:
        situation, tolerance_s = snapshot.situation, snapshot.config.tolerance_s
        newest, basis, aside = snapshot.newest, snapshot.basis, snapshot.facts.aside
        assert newest
        assert basis
        triggers = find_triggers(situation, newest, tolerance_s, self.causes)
        if insist and not triggers:
            return find_triggers(situation, basis, tolerance_s, self.causes)
        if newest is not basis:  # it was rejected, so the floor works to another
            drift = find_drift(situation, basis, tolerance_s)
            triggers += (trigger for trigger in drift if trigger.reason not in self._proposed_for)
            self._proposed_for |= {trigger.reason for trigger in drift}
        if not triggers and aside and aside.event.aside.digest not in ("", snapshot.book.digest):
            triggers.append(Trigger("steps that were set aside are tried again", True, True))
        return triggers + self._moves.misplaced(snapshot)

    def _tidy(self, snapshot: Snapshot) -> Snapshot:
        """Takes on learned durations, and archives orders that are long over."""
        situation, config, events = snapshot.situation, snapshot.config, []
        evidence = int(situation.finished.sum()), max(snapshot.facts.retracted.values(), default=None)
        if evidence != self._learned_from and not config.message.replanning.nominal_durations:
            self._learned_from = evidence
            for pace in paces_to_adopt(situation, snapshot.facts):
                events.append(Event(pace=pace))
                self.causes.append(f"step {pace.step} takes {pace.factor:.0%} of its nominal time")
        for change in orders_to_archive(snapshot):
            events.append(Event(order=change))
            self.causes += [f"order {change.order.id} was archived"] * bool(change.loads)
        if not events:
            return snapshot
        self._twin.store(events, snapshot.imagine(events).book)
        return self._twin.snapshot

    def _take(self, found: Revision, offer: Offer | None, weighed: Snapshot) -> bool:
        self.alerts.pop("planner", None)
        self.alternatives = (found, *self.alternatives[: KEPT_ALTERNATIVES - 1])
        if offer is None or not (offer.gain or offer.is_only_plan):
            return False
        self.review()
        snapshot, newest = self._twin.snapshot, weighed.newest
        if (snapshot.newest and snapshot.newest.number) != (newest and newest.number):
            return False  # something else has gone wrong meanwhile, and has a search of its own
        reason = self._unrepaired or FIRST_REASON
        if newest and not offer.is_only_plan:
            reason = f"{offer.gain}, after: {newest.plan.reason.rpartition(', after: ')[2]}"
        if snapshot.situation.book is not weighed.situation.book:
            return False
        if not {choice.route.order for choice in offer.routes} <= free_to_route(snapshot):
            return False
        chosen = snapshot.imagine(offer.routes) if offer.routes else snapshot
        fitted: Candidate | None = offer.candidate
        if snapshot.situation is not weighed.situation:
            fitted = refit(chosen.situation, offer.candidate.schedule, snapshot.config, offer.candidate.algorithm)
        if fitted:
            self.issue(chosen, fitted, reason, events=offer.routes)
        return fitted is not None

    def _alert(self, kind: str, message: str) -> None:
        if kind not in self.alerts:
            self.alerts[kind] = Alert(kind=kind, subject=self._twin.plant_id, message=message)
