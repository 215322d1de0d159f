"""Whatever events, edits, retractions and restarts come, the twin keeps the facts and a plan."""

import tempfile
from contextlib import suppress
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from floorwright import InvalidInput
from floorwright.twin.decide.repair import judge
from floorwright.v1.plan_pb2 import STEP_STATUS_FINISHED
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order, Step
from floorwright.v1.twin_pb2 import PutPlantRequest
from tests.twin.rig import START_US, Rig, hour, instant, workshop

picks = st.integers(0, 99)


def _add_step(plant, pick):
    name = f"check-{pick}"
    if all(step.id != name for step in plant.products[0].route):
        step = Step(
            id=name, capability="paint", duration_h=1 + 8 * (pick % 5 == 0), attendance="ATTENDANCE_UNINTERRUPTED"
        )
        plant.products[0].route.insert(pick % 3, step)


def _drop_step(plant, pick):
    if len(route := plant.products[0].route) > 1:
        del route[pick % len(route)]


def _swap_steps(plant, pick):
    steps = [Step.FromString(step.SerializeToString()) for step in plant.products[0].route]
    del plant.products[0].route[:]
    plant.products[0].route.extend(steps[::-1])


def _count(plant, pick):
    station = plant.stations[pick % 2]
    station.count = pick % 3
    if not station.count:
        station.ClearField("count")


def _duration(plant, pick):
    plant.products[0].route[0].duration_h = 1 + pick % 3


def _shift(plant, pick):
    plant.calendars[0].shifts[0].end = f"{8 + pick % 8}:00".zfill(5)


def _quantity(plant, pick):
    for order in plant.orders[:1]:
        order.quantity = 1 + pick % 4


def _later_start(plant, pick):
    plant.start_time.FromMicroseconds(START_US + pick % 3 * 86_400 * 10**6)


EDITS = _later_start, _add_step, _drop_step, _swap_steps, _count, _duration, _shift, _quantity


class Life(RuleBasedStateMachine):
    """The floor here reports every start and finish, so the twin has nothing to infer."""

    def __init__(self):
        super().__init__()
        plant = workshop(3, due_h=30)
        plant.calendars.add(id="day").shifts.add(start="00:00", end="08:00")
        plant.stations[1].calendar = "day"
        self.folder = tempfile.TemporaryDirectory()
        self.rig = Rig(plant, Path(self.folder.name), replanning={"search_s": 0})
        self.told = []
        """Each report that stands: its message, its number in the journal, and what it says."""
        self.checked = 0

    def teardown(self):
        self.rig.close()
        self.folder.cleanup()

    def _tell(self, station, kind, load, step, time_h):
        message = self.rig.report(station, kind, time_h, load, step)
        self.rig.hear(message)
        self.told.append((message, next(self.rig.twin.journal.history.newest(["step"]))[0], (load, step, kind, time_h)))

    @rule(pick=picks)
    def work(self, pick):
        """A step that runs finishes, or a station that is free starts one whose load is ready."""
        state = self.rig.api.state()
        now_h = round(state.now_h * 4 + 1) / 4
        busy = {each.load for each in state.stations}
        choices = [(each.station, "finished", each.load, each.step) for each in state.stations if each.load]
        free, seen = {each.station for each in state.stations if not (each.load or each.down)}, set()
        for step in self.rig.plan["steps"]:
            is_done = any(told[2][:2] == (step["order"], step["step"]) for told in self.told)
            if not is_done and step["order"] not in seen | busy and step["station"] in free:
                choices.append((step["station"], "started", step["order"], step["step"]))
            seen |= set() if is_done else {step["order"]}
        if choices:
            self._tell(*choices[pick % len(choices)], now_h)

    @rule(several=st.lists(picks, min_size=2, max_size=5))
    def work_on(self, several):
        for pick in several:
            self.work(pick)
            self.all_that_can_be_planned_is()

    @rule(pick=picks, for_good=st.booleans())
    def stop_or_resume(self, pick, for_good):
        state = self.rig.api.state()
        station = state.stations[pick % len(state.stations)]
        until = {} if for_good and not station.load else {"expected_end": instant(state.now_h + 5)}
        self.rig.say(station.station, "up" if station.down else "down", state.now_h + 0.25, **until)

    @rule(pick=picks)
    def order(self, pick):
        with suppress(InvalidInput):
            if pick % 4:
                self.rig.api.put_order(
                    Order(id=f"O{pick % 3}", product="door", quantity=1 + pick % 4, lot_size=1 + pick % 2)
                )
            else:
                self.rig.api.cancel_order(f"O{pick % 3}")
        self.rig.runner.react()

    @rule(edit=st.sampled_from(EDITS), pick=picks, by_call=st.booleans(), moving=st.booleans())
    def edit(self, edit, pick, by_call, moving):
        rig = self.rig
        (plant := Plant()).CopyFrom(rig.twin.book.whole if by_call else rig.plant)
        edit(plant, pick)
        if by_call:
            with suppress(InvalidInput):
                rig.api.put_plant(PutPlantRequest(plant=plant, move_loads=["A"] * moving))
        else:
            rig.plant = plant
            rig.runner.take_file(lambda: plant)
        rig.runner.react()

    @precondition(lambda self: self.told)
    @rule()
    def retract(self):
        """Unless its station has been retired or has broken down since, which would take the step off it."""
        _, sequence, (load, _, kind, _) = self.told[-1]
        station = self.rig.actuals(load)[-1].station
        situation = self.rig.twin.snapshot.situation
        index = situation.plant.station_index.get(station)
        if kind == "started" or (index is not None and not situation.stops.get(index)):
            assert self.rig.api.retract(sequence)
            message = self.told.pop()[0]
            self.rig.hear(message)

    @precondition(lambda self: self.told)
    @rule(pick=picks)
    def repeat(self, pick):
        self.rig.hear(self.told[pick % len(self.told)][0])

    @rule()
    def restart(self):
        before = self.rig.api.state()
        self.rig.restart()
        after = self.rig.api.state()
        assert (after.orders, after.stations, after.now_h) == (before.orders, before.stations, before.now_h)
        assert self.rig.twin.journal.history.facts_at()[0].snapshot() == self.rig.twin.facts.snapshot()

    @invariant()
    def no_fact_is_lost_or_invented(self):
        shown = set()
        for load in self.rig.api.state().loads:
            for step in load.steps:
                shown.add((load.load, step.step, "started", step.start_h))
                shown |= (
                    {(load.load, step.step, "finished", step.end_h)} if step.status == STEP_STATUS_FINISHED else set()
                )
        assert shown == {said for _, _, said in self.told}

    @invariant()
    def all_that_can_be_planned_is(self):
        rig, snapshot = self.rig, self.rig.twin.snapshot
        situation, plan = snapshot.situation, rig.plan
        standing = (
            load for load, order in situation.book.order_of.items() if not situation.book.orders[order.id].cancelled
        )
        wanted = {(load, step.id) for load in standing for step in situation.book.route_of[load]}
        begun = {said[:2] for _, _, said in self.told}
        listed = {(step["order"], step["step"]) for step in (*plan["steps"], *plan["blocked"])}
        assert listed - begun == wanted - begun
        assert not plan["blocked"] or {"set-aside", "blocked"} & {kind for kind, _ in rig.alerts}
        assert all(step.startswith("check") for _, step in situation.aside)
        assert ("no-plan", "shop") not in rig.alerts
        if plan["revision"] != self.checked:
            self.checked = plan["revision"]
            assert hour(plan["time"]) == situation.now_s / 3600
            assert judge(situation, snapshot.in_force.with_blocked(situation.book))


TestLife = Life.TestCase
# Shrinking a failure opens hundreds of stores, which takes minutes and looks like a hang.
TestLife.settings = settings(
    max_examples=6, stateful_step_count=30, derandomize=True, deadline=None, phases=[Phase.generate]
)
