"""What callers can ask of the twin, with no transport. Bad input raises InvalidInput."""

import secrets
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from floorwright.model.errors import InvalidInput
from floorwright.model.validation import Faults, within
from floorwright.twin.config import MAX_SEARCH_S
from floorwright.twin.decide.orders import Decision, decide_orders, reports_of
from floorwright.twin.decide.preview import evaluate_pin
from floorwright.twin.decide.repair import refit
from floorwright.twin.decide.scenario import check_pin, describe_pin, imagine
from floorwright.twin.edge.floor_reports import FloorReports, is_of_the_floor
from floorwright.twin.edge.outlooks import Outlooks
from floorwright.twin.edge.past_forecasts import keep_past, read_past
from floorwright.twin.edge.runner import Runner
from floorwright.twin.edge.scenarios import Mappings, Scenarios
from floorwright.twin.edge.station_work import StationWork
from floorwright.twin.jobs.forecast import scored_forecast
from floorwright.twin.jobs.limit import OneAtATime
from floorwright.twin.jobs.promise import promise
from floorwright.twin.jobs.score import score
from floorwright.twin.jobs.search import NoPlan
from floorwright.twin.jobs.what_if import Trial, outcome, plan_trial, preview_edit
from floorwright.twin.state.audit import answering
from floorwright.twin.state.plans import Revision
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.state.views import write_order, write_state
from floorwright.v1.events_pb2 import Event, Pin
from floorwright.v1.forecast_pb2 import Forecast, ForecastScore, Scenario, WhatIfResult
from floorwright.v1.production_pb2 import Order, Product
from floorwright.v1.scenarios_pb2 import Promise
from floorwright.v1.twin_pb2 import (
    Change,
    EntryOutcome,
    EvaluatePinResponse,
    OrderEntry,
    PutPlantRequest,
    PutPlantResponse,
)
from floorwright.v1.twin_state_pb2 import OrderState, TwinState

KEPT_TRIALS = 16
MAX_WAITING = 4
ADOPTED = "a what-if was adopted: "


class NotFound(LookupError):
    """There is no such plan, or none yet."""


class _Rolling(NamedTuple):
    began_s: float
    version: tuple[int, int]
    forecast: Forecast


class Api:
    """`changed` is called after each change."""

    def __init__(self, runner: Runner, changed: Callable[[], object] = lambda: None) -> None:
        self.twin, self.records = runner.twin, runner.twin.records
        self._runner, self._replanner = runner, runner.replanner
        self._changed = changed
        self.station_work = StationWork(runner.twin, changed)
        self.outlooks = Outlooks(runner.twin, self.revision)
        self.scenarios, self.mappings = Scenarios(runner.twin, self._release), Mappings(runner.twin)
        self._trials: dict[str, Trial | Revision] = {}
        """Recent what-ifs; for one that was adopted, the revision that came of it."""
        self._rolling: _Rolling | None = None
        self._workers, self._decider = runner.workers, runner.twin.decider
        self._editor, self._reports = runner.editor, FloorReports(runner.twin, runner.intake.admission)
        self._shown: tuple[Snapshot, TwinState] | None = None
        self._reading, self._forecasting = OneAtATime(), OneAtATime()
        self._looking_back = OneAtATime(MAX_WAITING, "past states")
        self._imagining = OneAtATime(MAX_WAITING, "what-ifs")

    def state(self, at_h: float | None = None) -> TwinState:
        if at_h is not None:
            with self._looking_back:
                snapshot = self.twin.snapshot
                past = snapshot.of_the_past(*self.twin.journal.history.facts_at(snapshot.past_us("at_h", at_h)))
                return self._workers.run(write_state, past)
        with self._reading:  # all who ask about one snapshot share the answer
            snapshot = self.twin.snapshot
            if self._shown is None or self._shown[0] is not snapshot:
                self._shown = snapshot, write_state(snapshot)
            return self._shown[1]

    def revision(self, number: int = 0) -> Revision:
        """0 for the one in force."""
        in_force = self.twin.snapshot.in_force
        if in_force and number in (0, in_force.number):
            return in_force
        if plan := self.twin.journal.history.plan(number):
            return Revision(plan)
        raise NotFound(f"revision {number} was never made, or is past retention" if number else "there is no plan yet")

    def forecast(self, fresh: bool = False) -> Forecast:
        rolling = self._rolling
        if rolling and not fresh and self._forecasting.is_taken:
            return rolling.forecast
        if fresh or rolling is None or rolling.forecast.revision != self.revision().number:
            return self.roll_forecast()
        return rolling.forecast if self.twin.config.forecast_interval_s else self.roll_forecast()

    def roll_forecast(self) -> Forecast:
        """All who wait share the next one that begins."""
        asked_s = time.monotonic()
        with self._forecasting:
            last = self._rolling
            if last and last.began_s > asked_s:
                return last.forecast
            began_s, snapshot = time.monotonic(), self._planned()
            version = snapshot.facts.version, len(self.revision().plan.storage_plan.moves)
            if last is None or (last.version, last.forecast.revision) != (version, self.revision().number):
                past = read_past(self.records)
                made, kept = self._workers.run(scored_forecast, snapshot, self._replanner.alternatives, past)
                if kept != past:
                    keep_past(self.records, kept)
                self._rolling = last = _Rolling(began_s, version, made)
            return last.forecast

    def evaluate_pin(self, pin: Pin, with_repair: bool) -> EvaluatePinResponse:
        if with_repair:
            return self._workers.run(evaluate_pin, self._planned(), pin, True)
        return evaluate_pin(self._planned(), pin, False)

    @answering("PutOrder")
    def put_order(self, order: Order, product: Product | None = None) -> tuple[OrderState, bool]:
        return self._change_one(OrderEntry(order=order, product=product))

    @answering("PutOrders")
    def put_orders(self, entries: Sequence[OrderEntry]) -> list[EntryOutcome]:
        return [result for result, _ in self._change(entries)]

    def preview_orders(self, entries: Sequence[OrderEntry]) -> list[EntryOutcome]:
        with self._imagining:
            snapshot = self.twin.recalling(self.twin.snapshot, (entry.order for entry in entries))
            decisions, after = decide_orders(snapshot, entries)
            reports_of(decisions, after)
            return [_outcome(decision, after) for decision in decisions]

    def promise(self, order: Order, product: Product | None = None) -> list[Promise]:
        with self._imagining:
            snapshot = self.twin.recalling(self._planned(), [order])
            ways = self._workers.run(promise, snapshot, order, product, self._score())
            for answer, trial in ways:
                answer.what_if = self._keep(trial)
        return [answer for answer, _ in ways]

    @answering("CancelOrder")
    def cancel_order(self, name: str) -> tuple[OrderState, bool]:
        return self._change_one(OrderEntry(order=Order(id=name), cancel=True))

    @answering("PutPlant")
    def put_plant(self, request: PutPlantRequest) -> PutPlantResponse:
        edit = self._decider.call(self._editor.put_plant, request)
        answer = PutPlantResponse(version=self.twin.book.version, changes=edit.changes, effects=edit.effects)
        if request.preview and edit.after.basis:
            with self._imagining:
                answer.MergeFrom(self._workers.run(preview_edit, edit.after))
        self._changed()
        return answer

    @answering("ReportEvents")
    def report(self, events: Sequence[Event]) -> list[Change]:
        changes = self.twin.write(lambda: self._reports.report(events))
        self._changed()
        return changes

    @answering("RetractEvent")
    def retract(self, sequence: int, reason: str = "", correction: Event | None = None) -> bool:
        history, stored = self.twin.journal.history, self.twin.snapshot.sequence
        if not 0 < sequence <= stored:
            raise InvalidInput.at("sequence", f"the journal has the numbers 1 to {stored}; list the events to find one")
        ((_, event),) = history.events(sequence - 1, sequence)
        if is_of_the_floor(event):
            changed = self.twin.write(lambda: self._reports.correct(sequence, event, reason, correction))
        elif correction is None:
            changed = self._decider.call(self._editor.retract_own, sequence, event, reason)
        else:
            raise InvalidInput.at("correction", f"a call made event {sequence}; correct it by another such call")
        self._changed()
        return changed

    @answering("PinStep")
    def pin(self, pin: Pin) -> None:
        snapshot = self.twin.snapshot
        with within("pin"):
            pin = check_pin(snapshot.situation, pin)
        held = (each for each in snapshot.situation.pins if (each.load, each.step) == (pin.load, pin.step))
        if pin == next(held, Pin(load=pin.load, step=pin.step)):
            return
        if pin.station:
            try:
                trial = self._try(self._planned(), Scenario(pins=[pin]), 0, "")
            except InvalidInput as error:
                raise InvalidInput.at("pin", error.faults[0].message) from None
            self._decider.call(self._adopt, trial)
        else:
            self._decider.call(self._editor.record, Event(pin=pin), describe_pin(pin))
        self._changed()

    def what_if(self, scenario: Scenario, search_s: float | None = None) -> WhatIfResult:
        twin, faults = self.twin, Faults()
        search_s = twin.config.search_s if search_s is None else faults.number("search_s", search_s, 0, MAX_SEARCH_S)
        faults.raise_any()
        with self._imagining:
            snapshot = twin.recalling(self._planned(), scenario.orders)
            with within("scenario"):
                trial = self._try(snapshot, scenario, search_s, ADOPTED)
            result = self._workers.run(outcome, snapshot, trial, self._score())
            result.id = self._keep(trial)
        return result

    @answering("AdoptWhatIf")
    def adopt(self, name: str) -> Revision:
        def adopt_once() -> Revision:
            trial = self._trials.get(name)
            if trial is None:
                raise NotFound(f'what-if "{name}" is unknown, or too old; run it again')
            if not isinstance(trial, Revision):
                with within("id"):
                    trial = self._trials[name] = self._adopt(trial, approved=True)
            return trial

        revision = self._decider.call(adopt_once)
        self._changed()
        return revision

    @answering("ReleaseScenario")
    def _release(self, scenario: Scenario, what_if: str, lead: str) -> int:
        trial = self._trials.get(what_if)
        if not what_if:
            with self._imagining, within("scenario"):
                snapshot = self.twin.recalling(self._planned(), scenario.orders)
                trial = self._try(snapshot, scenario, self.twin.config.search_s, ADOPTED)
        elif not (isinstance(trial, Trial) and trial.scenario == scenario):
            raise InvalidInput.at("what_if", "this plan is too old, or the scenario has changed since; try it again")
        assert isinstance(trial, Trial)
        revision = self._decider.call(self._adopt, trial, True, lead + trial.revision.plan.reason.removeprefix(ADOPTED))
        if what_if:
            self._trials[what_if] = revision
        self._changed()
        return revision.number

    @answering("Replan")
    def replan(self, search_s: float | None = None) -> bool:
        faults = Faults()
        if search_s is not None:
            faults.positive("search_s", search_s, MAX_SEARCH_S)
        faults.raise_any()
        try:
            changed = self._decider.call(self._replanner.review, insist=True) | self._replanner.improve(
                search_s, any_gain=True
            )
        finally:
            self._changed()
        if alert := self._replanner.alerts.get("planner") or self._replanner.alerts.get("no-plan"):
            raise NoPlan(alert.message)
        return changed

    @answering("ApprovePlan")
    def approve(self, number: int, reject: bool = False) -> None:
        self._decider.call(self._replanner.decide, number, reject)
        self._changed()

    @answering("RemoveVehicle")
    def remove_vehicle(self, vehicle: str, load_place: str = "") -> str:
        """Returns the load that it carried."""
        load = self._runner.vehicles().remove_vehicle(vehicle, load_place)
        self._changed()
        return load

    @answering("PauseVehicle")
    def pause_vehicle(self, vehicle: str) -> None:
        self._runner.vehicles().pause_vehicle(vehicle)

    @answering("ResumeVehicle")
    def resume_vehicle(self, vehicle: str, load_place: str = "") -> None:
        self._runner.vehicles().resume_vehicle(vehicle, load_place)
        self._changed()

    @answering("PutRecord")
    def put_record(self, kind: str, name: str, body: bytes) -> None:
        self.records.put(kind, name, body)
        self.twin.note(f'{kind} "{name}" was saved')

    @answering("DeleteRecord")
    def delete_record(self, kind: str, name: str) -> bool:
        if was_there := self.records.delete(kind, name):
            self.twin.note(f'{kind} "{name}" was deleted')
        return was_there

    def acknowledge(self, consumer: str, sequence: int) -> None:
        journal = self.twin.journal
        if not (0 < len(consumer) <= 200 and consumer.isprintable()):
            raise InvalidInput.at("consumer", "give the consumer a name of 1 to 200 printable characters")
        if consumer.startswith("floorwright/"):
            raise InvalidInput.at(
                "consumer", 'names that begin with "floorwright/" are the twin\'s own; choose another'
            )
        if sequence > journal.stored:
            raise InvalidInput.at("sequence", f"the journal ends at {journal.stored}; give a number that you were sent")
        self.twin.write(lambda: journal.move_consumer(consumer, sequence))

    def _planned(self) -> Snapshot:
        """Raises NotFound until there is a plan."""
        self.revision()
        return self.twin.snapshot

    def _score(self) -> ForecastScore | None:
        return score(read_past(self.records), self.twin.snapshot.facts.now_s / 3600)

    def _keep(self, trial: Trial) -> str:
        self._trials[name := secrets.token_hex(8)] = trial
        for old in list(self._trials)[:-KEPT_TRIALS]:
            del self._trials[old]
        return name

    def _try(self, snapshot: Snapshot, scenario: Scenario, search_s: float, lead: str) -> Trial:
        return plan_trial(snapshot, scenario, search_s, lead, self._replanner.planners, self._workers)

    def _adopt(self, trial: Trial, approved: bool = False, reason: str = "") -> Revision:
        """The floor has moved on since the trial, so its changes and its plan are checked again."""
        copy, plan = imagine(self.twin.snapshot, trial.scenario), trial.revision.plan
        for check in self._editor.checks if trial.scenario.edits else ():
            check(copy.snapshot)
        fitted = refit(copy.situation, trial.revision.to_repair(copy.situation), self.twin.config, plan.algorithm)
        if fitted is None or not fitted.keeps_pins:
            raise InvalidInput.at("", "the plant has moved on, and this plan no longer fits it; try again")
        reason = reason or plan.reason
        return self._replanner.issue(copy.snapshot, fitted, reason, approved=approved, events=copy.events)

    def _change(self, entries: Sequence[OrderEntry]) -> list[tuple[EntryOutcome, InvalidInput | None]]:
        def change() -> tuple[list[Decision], Snapshot]:
            return self._editor.put_orders(entries), self.twin.snapshot

        decisions, snapshot = self._decider.call(change)
        self._changed()
        return [(_outcome(decision, snapshot), decision.refusal) for decision in decisions]

    def _change_one(self, entry: OrderEntry) -> tuple[OrderState, bool]:
        ((result, refusal),) = self._change([entry])
        if refusal:
            raise refusal
        return result.order, result.changed


def _outcome(decision: Decision, snapshot: Snapshot) -> EntryOutcome:
    if decision.refusal:
        return EntryOutcome(faults=[str(fault) for fault in decision.refusal.faults])
    order = write_order(snapshot.situation, decision.name)
    return EntryOutcome(order=order, changed=bool(decision.change or decision.is_news))
