"""What pinning a step would break and cost. It searches nothing and draws no random number, so it can follow a drag."""

from dataclasses import replace

from floorwright.model.errors import InvalidInput
from floorwright.model.schedule import UNSET, Schedule
from floorwright.model.station_clock import station_clocks
from floorwright.model.units import NEVER, hours, seconds
from floorwright.model.validation import within
from floorwright.scheduling.rules import RULES
from floorwright.scheduling.rules.breach import Breach
from floorwright.scheduling.timeline import Timeline
from floorwright.twin.decide.repair import repair
from floorwright.twin.decide.scenario import check_pin
from floorwright.twin.state.plans import Revision, count_changes
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.events_pb2 import Pin
from floorwright.v1.twin_pb2 import EvaluatePinResponse

MAX_CLASHES = 20


def evaluate_pin(snapshot: Snapshot, pin: Pin, with_repair: bool) -> EvaluatePinResponse:
    present, basis = snapshot.situation, snapshot.basis
    assert basis
    with within("pin"):
        if not check_pin(present, pin).station:
            raise InvalidInput.at("station", "name the station to try the step on")
    others = [each for each in present.pins if (each.load, each.step) != (pin.load, pin.step)]
    pinned, plan = replace(present, pins=[*others, pin]), basis.schedule(present.book)
    as_it_is = plan.overlaid(present.progress.started)
    moved = _moved(present, as_it_is, pin)
    # Within its tolerance the floor has drifted from the plan, and that is not the pin's doing.
    known = _breaches(present, as_it_is)
    clashes = [breach for key, breach in _breaches(pinned, moved).items() if key not in known]
    answer = EvaluatePinResponse(revision=basis.plan.revision, clash_count=len(clashes), terms_before=basis.plan.terms)
    for breach in clashes[:MAX_CLASHES]:
        load, step = present.book.step_names[breach.step]
        answer.clashes.add(rule=breach.rule, load=load, step=step, message=breach.message)
    if with_repair and (repaired := repair(pinned, plan, snapshot.config, thorough=True)) and repaired.keeps_pins:
        revision = Revision.of(pinned, repaired, "")
        answer.terms_after.update(revision.plan.terms)
        answer.changes.CopyFrom(count_changes(basis, revision))
    return answer


def _moved(situation: Situation, schedule: Schedule, pin: Pin) -> Schedule:
    """The step where the pin puts it, with its trip, and every other step where it was."""
    plant, moved = situation.plant, schedule.copy()
    step, station = situation.book.step_index[pin.load, pin.step], plant.station_index[pin.station]
    kind, start_s = plant.work.route_step(step), seconds(pin.start_h)
    clock = station_clocks(plant.stations)[station]
    end_s = clock.span(start_s, kind.durations_s[station], kind.attendance, kind.overtime)[1]
    if end_s >= NEVER:
        raise InvalidInput.at("pin.start_h", f"from {hours(start_s):g} h on, no shift is long enough for this step")
    if moved.pickup_s[step] != UNSET:
        moved.pickup_s[step] += start_s - moved.start_s[step]
    moved.station[step], moved.start_s[step], moved.end_s[step], moved.leave_s[step] = station, start_s, end_s, UNSET
    return moved


def _breaches(situation: Situation, schedule: Schedule) -> dict[str, Breach]:
    line = Timeline(situation.plant, situation.progress, schedule)
    return {breach.message: breach for rule in RULES for breach in rule(line)}
