"""The conveyor loop, from messages to scores."""

from collections.abc import Iterator

import numpy as np

from floorwright.layout.conveyor.loading import Loading, load_conveyor, queueing_wip, travelling_wip
from floorwright.layout.conveyor.problem import ConveyorLayout, ConveyorProblem, read_problem
from floorwright.layout.conveyor.trial import observe
from floorwright.layout.lanes import Lanes, Point
from floorwright.layout.locations import placing
from floorwright.layout.locations.problem import first_fit
from floorwright.layout.question import FloorQuestion, Terms
from floorwright.layout.standing import Standing
from floorwright.layout.trials import Run, Trials
from floorwright.model.errors import Infeasible
from floorwright.model.plant import Plant
from floorwright.model.validation import Faults
from floorwright.runtime.planner import Violation
from floorwright.v1 import layout_pb2, transport_pb2

FULL = 1 - 1e-9


class ConveyorQuestion(FloorQuestion[ConveyorProblem, ConveyorLayout]):
    def read_problem(self, message: layout_pb2.LayoutProblem, plant: Plant) -> ConveyorProblem:
        return read_problem(message, plant)

    def read_layout(self, problem: ConveyorProblem, message: layout_pb2.Layout) -> ConveyorLayout:
        faults, shortcut = Faults(), np.zeros(problem.locations, bool)
        index = {name: number for number, name in enumerate(problem.location_ids)}
        for number, name in enumerate(message.shortcuts):
            shortcut[faults.lookup(f"shortcuts[{number}]", "location", name, index) or 0] = True
        faults.raise_any()
        return ConveyorLayout(placing.read_locations(problem, message), shortcut)

    def objectives(self, problem: ConveyorProblem) -> tuple[str, ...]:
        return ("cost",)

    def standing(self, problem: ConveyorProblem, layout: ConveyorLayout) -> Standing:
        return placing.standing_in(problem, layout.location)

    def survey(self, problem: ConveyorProblem, layout: ConveyorLayout) -> None:
        return None

    def violations(self, problem: ConveyorProblem, layout: ConveyorLayout) -> Iterator[Violation]:
        if layout.shortcut.shape != (problem.locations,) or layout.shortcut.dtype != bool:
            yield Violation("malformed", f"shortcut must hold {problem.locations} bools")
            return
        misplaced = list(placing.location_violations(problem, layout.location))
        yield from misplaced
        for place in np.flatnonzero(~problem.optional & (layout.shortcut != problem.built)):
            yield Violation("shortcut", f'no shortcut can be built or removed after "{problem.location_ids[place]}"')
        if not any(found.rule in ("malformed", "location") for found in misplaced):
            yield from _overloads(problem, layout)

    def terms(self, problem: ConveyorProblem, layout: ConveyorLayout) -> Terms:
        """An overloaded loop, which only today's can be, has no steady queues and so no cost."""
        loading = load_conveyor(problem, layout)
        terms = {
            "travelling_wip": travelling_wip(problem, loading),
            "shortcuts": int(layout.shortcut.sum()),
            "peak_utilization": float(max(loading.leaving.max(), loading.arriving.max())),
            **placing.location_terms(problem, layout.location, loading.distance_m),
        }
        if terms["peak_utilization"] < FULL:
            terms["queueing_wip"] = queueing_wip(loading, problem.conveyor.formula)
            price = terms["shortcuts"] * (problem.conveyor.shortcut_price or 0)
            terms["cost"] = terms["travelling_wip"] + terms["queueing_wip"] + price
        return terms

    def write_layout(self, problem: ConveyorProblem, layout: ConveyorLayout) -> layout_pb2.Layout:
        message, names = placing.write_locations(problem, layout.location), problem.location_ids
        loading, rate = load_conveyor(problem, layout), problem.conveyor.windows_per_h
        for place, name in enumerate(names):
            following = (place + 1) % len(names)
            peak = max(loading.leaving[place], loading.arriving[following])
            message.segments.add(stops=[name, names[following]], loads_per_h=peak * rate, utilization=peak)
        for place in np.flatnonzero(layout.shortcut).tolist():
            share, stops = loading.across[place], [names[place], names[-1 - place]]
            message.shortcuts.append(names[place])
            message.segments.add(stops=stops, loads_per_h=share * rate, utilization=share, shortcut=True)
        message.guide_path.CopyFrom(_belts(problem, layout))
        return message

    def today(self, problem: ConveyorProblem) -> ConveyorLayout | None:
        location = placing.todays_locations(problem)
        return None if location is None else ConveyorLayout(location, problem.built)

    def trial(self, problem: ConveyorProblem, layout: ConveyorLayout) -> Run:
        def run(trials: Trials, rng: np.random.Generator) -> tuple[float, float]:
            observed = observe(problem, layout, trials.loads, rng)
            return observed.throughput_per_h, observed.lead_time_h

        return run

    def lower_bound(self, problem: ConveyorProblem) -> None:
        first_fit(problem)
        capacity = problem.conveyor.windows_per_h
        for axis, side in ((1, "after"), (0, "before")):
            rates = problem.loads_per_h.sum(axis=axis)
            if rates.max() >= capacity * FULL:
                raise Infeasible(
                    f"the segment {side} {problem.name(rates.argmax())} is overloaded wherever it stands: its own "
                    f"{rates.max():,.6g} loads an hour need {rates.max() / capacity:.1%} of the windows"
                )


def _overloads(problem: ConveyorProblem, layout: ConveyorLayout) -> Iterator[Violation]:
    loading: Loading = load_conveyor(problem, layout)
    share = np.maximum(loading.leaving, np.roll(loading.arriving, -1))
    cells = {place: f" ({problem.name(station)})" for station, place in enumerate(layout.location.tolist())}

    def end(place: int) -> str:
        return f'location "{problem.location_ids[place]}"{cells.get(place, "")}'

    for place in np.argsort(-share)[: np.count_nonzero(share >= FULL)].tolist():
        segment = f"the segment from {end(place)} to {end((place + 1) % problem.locations)}"
        yield Violation("overload", f"{segment} is overloaded: it needs {share[place]:.1%} of the windows")


def _belts(problem: ConveyorProblem, layout: ConveyorLayout) -> transport_pb2.GuidePath:
    """A shortcut leaves and joins the loop halfway between two locations."""
    lanes, count = Lanes(), problem.locations

    def halfway(origin: int) -> Point:
        x_m, y_m = problem.centre_m[[origin, origin + 1]].mean(axis=0).tolist()
        return x_m, y_m

    for origin, length in enumerate(problem.next_m.tolist()):
        way = placing.outer_way(problem, origin)
        if origin < count - 1 and (layout.shortcut[origin] or layout.shortcut[count - 2 - origin]):
            way[1] = halfway(origin)
        lanes.join(way, False, length)
    for origin in np.flatnonzero(layout.shortcut).tolist():
        ends = [halfway(origin), halfway(count - 2 - origin)]
        lanes.join(ends, False, float(problem.distance_m[origin, count - 1 - origin]))
    placing.serve_stations(problem, layout.location, lanes)
    return lanes.path
