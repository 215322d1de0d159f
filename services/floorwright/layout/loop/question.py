"""The AGV loop. The service runs each layout through the SimPy model itself, so no schedule is taken on trust."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from floorwright.layout.lanes import Lanes
from floorwright.layout.locations import placing
from floorwright.layout.locations.problem import first_fit
from floorwright.layout.loop.problem import WAREHOUSE, LoopLayout, LoopProblem, read_problem
from floorwright.layout.question import FloorQuestion, Terms, has_lanes
from floorwright.layout.standing import Standing, hall_of, survey_of
from floorwright.layout.trials import Run, Trials, paces
from floorwright.model.floor import enum_value, enum_word
from floorwright.model.plant import Plant
from floorwright.model.schedule import Schedule, write_schedule
from floorwright.model.units import HOUR, Ints, hours
from floorwright.model.validation import Faults
from floorwright.runtime.planner import Violation
from floorwright.simulation.handling import Journey, Network, Ride, Stay, Timing, Zone, run_journeys
from floorwright.v1 import floor_pb2, layout_pb2, transport_pb2

if TYPE_CHECKING:
    from floorwright.layout.guide.survey import Survey


class LoopQuestion(FloorQuestion[LoopProblem, LoopLayout]):
    def read_problem(self, message: layout_pb2.LayoutProblem, plant: Plant) -> LoopProblem:
        return read_problem(message, plant)

    def read_layout(self, problem: LoopProblem, message: layout_pb2.Layout) -> LoopLayout:
        faults = Faults()
        rule = enum_word("rule", floor_pb2.PriorityRule, message.rule, faults)
        faults.raise_any()
        return LoopLayout(placing.read_locations(problem, message), rule or problem.rules[0])

    def objectives(self, problem: LoopProblem) -> tuple[str, ...]:
        return ("flow_time_h",)

    def standing(self, problem: LoopProblem, layout: LoopLayout) -> Standing:
        return placing.standing_in(problem, layout.location)

    def survey(self, problem: LoopProblem, layout: LoopLayout) -> "Survey | None":
        if not has_lanes(problem):
            return None
        from floorwright.layout.guide.ring import lay_ring  # SciPy and Shapely are slow to import

        standing, order = self.standing(problem, layout), np.argsort(layout.location).tolist()
        legs_m = np.add.reduceat(placing.round_the_loop(problem), [WAREHOUSE, *layout.location[order]]).tolist()
        (x_m, y_m), loop = problem.centre_m[WAREHOUSE].tolist(), problem.floor.agv_loop
        if ring := lay_ring(hall_of(problem, standing), (x_m, y_m), order, legs_m, loop.two_way):
            ring.control = enum_value(transport_pb2.TrafficControl, loop.control)
        return survey_of(problem, standing, ring)

    def violations(self, problem: LoopProblem, layout: LoopLayout) -> Iterator[Violation]:
        yield from placing.location_violations(problem, layout.location)
        if WAREHOUSE in layout.location:
            yield Violation("warehouse", f'location "{problem.location_ids[WAREHOUSE]}" is the warehouse')
        if layout.rule not in problem.rules:
            yield Violation("rule", f'the rule is "{layout.rule}", not one of {", ".join(problem.rules)}')

    def terms(self, problem: LoopProblem, layout: LoopLayout) -> Terms:
        journeys, timings = simulate_loop(problem, layout)
        done = np.array(list(map(_completion_s, journeys, timings)))
        flow = done - problem.plant.work.release_s
        rides = [leg for journey in journeys for leg in journey.legs if isinstance(leg, Ride)]
        return {
            "flow_time_h": hours(flow.max()),
            "mean_flow_time_h": float(flow.mean()) / HOUR,
            "makespan_h": hours(done.max()),
            "loaded_travel_m": float(sum(problem.loop_m[ride.origin, ride.destination] for ride in rides)),
            **placing.location_terms(problem, layout.location, problem.loop_m),
        }

    def write_layout(self, problem: LoopProblem, layout: LoopLayout) -> layout_pb2.Layout:
        message = placing.write_locations(problem, layout.location)
        message.rule = enum_value(floor_pb2.PriorityRule, layout.rule)
        lanes = Lanes()
        for origin, length in enumerate(placing.round_the_loop(problem).tolist()):
            lanes.join(placing.outer_way(problem, origin), problem.floor.agv_loop.two_way, length)
        placing.serve_stations(problem, layout.location, lanes)
        warehouse = lanes.node(placing.outer_way(problem, WAREHOUSE)[0])
        lanes.path.depot, warehouse.parking = warehouse.id, True
        lanes.path.control = enum_value(transport_pb2.TrafficControl, problem.floor.agv_loop.control)
        message.guide_path.CopyFrom(lanes.path)
        _write_timings(problem, layout, message)
        return message

    def today(self, problem: LoopProblem) -> LoopLayout | None:
        """It is given the best of the rules on offer, so that a gain is the layout's own."""
        if (location := placing.todays_locations(problem)) is None or WAREHOUSE in location:
            return None
        layouts = (LoopLayout(location, rule) for rule in problem.rules)
        return min(layouts, key=lambda layout: self.terms(problem, layout)["flow_time_h"])

    def trial(self, problem: LoopProblem, layout: LoopLayout) -> Run:
        def run(trials: Trials, rng: np.random.Generator) -> tuple[float, float]:
            pace = iter(paces(problem.plant, trials, rng).tolist())

            def paced(leg: Stay | Ride) -> Stay | Ride:
                return replace(leg, duration_s=round(leg.duration_s * next(pace))) if isinstance(leg, Stay) else leg

            journeys = [replace(each, legs=list(map(paced, each.legs))) for each in _journeys(problem, layout)]
            return _performance(journeys, run_journeys(_network(problem), journeys))

        return run

    def lower_bound(self, problem: LoopProblem) -> float:
        """The longest route, with no travel and no queueing."""
        first_fit(problem)
        work = problem.plant.work
        return hours(np.add.reduceat(work.shortest_s + work.settle_s, work.first_step[:-1]).max())


def simulate_loop(problem: LoopProblem, layout: LoopLayout) -> tuple[list[Journey], list[list[Timing]]]:
    journeys = _journeys(problem, layout)
    return journeys, run_journeys(_network(problem), journeys)


def _completion_s(journey: Journey, timings: Sequence[Timing]) -> int:
    last = journey.legs[-1]
    return timings[-1].end_s + (last.settle_s if isinstance(last, Stay) else 0)


def _performance(journeys: Sequence[Journey], timings: Sequence[Sequence[Timing]]) -> tuple[float, float]:
    """Loads an hour, and the mean lead time in hours."""
    done = np.array(list(map(_completion_s, journeys, timings)))
    released = np.array([journey.release_s for journey in journeys])
    return len(done) * HOUR / max(1, done.max() - released.min()), (done - released).mean() / HOUR


def _network(problem: LoopProblem) -> Network:
    zone = Zone(problem.vehicles, WAREHOUSE, returning=problem.floor.agv_loop.control == "gct")
    return Network(problem.drive_s, problem.handling_s, [zone])


def _journeys(problem: LoopProblem, layout: LoopLayout) -> list[Journey]:
    """A ride has the priority of the step that it leads to; the ride home, that of a step of no length."""
    work = problem.plant.work
    journeys = []
    for load in range(work.loads):
        steps = range(*work.first_step[load : load + 2])
        due, remaining = float(work.due_s[load]), int(work.shortest_s[steps].sum())
        legs: list[Stay | Ride] = []
        here = WAREHOUSE
        for step in steps:
            station, duration = int(problem.step_station[step]), int(work.shortest_s[step])
            priority = _priority(layout.rule, due, duration, remaining)
            if (there := int(layout.location[station])) != here:
                legs.append(Ride(0, here, there, priority))
            legs.append(Stay(station, duration, int(work.settle_s[step]), priority))
            here, remaining = there, remaining - duration
        legs.append(Ride(0, here, WAREHOUSE, _priority(layout.rule, due, 0, 0)))
        journeys.append(Journey(int(work.release_s[load]), legs))
    return journeys


def _priority(rule: str, due_s: float, duration_s: int, remaining_s: int) -> float | None:
    return {"fcfs": None, "dd": due_s, "spt": duration_s, "cr": due_s / max(1, remaining_s)}[rule]


def _write_timings(problem: LoopProblem, layout: LoopLayout, message: layout_pb2.Layout) -> None:
    plant = problem.plant
    names = {place: plant.stations[station].id for station, place in enumerate(layout.location.tolist())}
    stays: list[tuple[int, int]] = []
    for load, journey, timings in zip(plant.work.load_ids, *simulate_loop(problem, layout), strict=True):
        for leg, timing in zip(journey.legs, timings, strict=True):
            if isinstance(leg, Stay):
                stays.append((timing.start_s, timing.end_s))
                continue
            message.trips.add(
                load=load,
                vehicle=timing.vehicle + 1,
                origin=names.get(leg.origin, ""),
                destination=names.get(leg.destination, ""),
                start_h=hours(timing.start_s),
                end_h=hours(timing.end_s),
            )
    times: Ints = np.array(stays, np.int64)
    message.schedule.CopyFrom(write_schedule(plant, Schedule(problem.step_station, times[:, 0], times[:, 1])))
