"""One replication of a layout that vehicles serve: the plant's orders, or else random trips by its flows."""

from collections.abc import Callable, Sequence

import numpy as np

from floorwright.layout.problem import FloorProblem
from floorwright.layout.trials import Run, Trials
from floorwright.model.drive_times import along_lane_s, slowest
from floorwright.model.plant import Plant
from floorwright.model.units import HOUR, Floats, Ints
from floorwright.simulation.handling import Journey, Network, Ride, Stay, Timing, Zone, run_journeys

Router = Callable[[int, int], Sequence[Ride]]
"""The rides from one station to another."""


def vehicle_network(plant: Plant, distance_m: Floats, zones: Sequence[Zone]) -> Network:
    kind = slowest(plant.vehicles)
    return Network(np.rint(along_lane_s(kind, distance_m)).astype(np.int64), round(kind.handling_s), zones)


def fleet_size(plant: Plant) -> int:
    """One vehicle, unless the plant says how many it has."""
    return (plant.vehicles[0].count if plant.vehicles else None) or 1


def one_zone_trial(problem: FloorProblem, distance_m: Floats) -> Run:
    """The whole fleet serves all stations, which are `distance_m` apart."""
    network = vehicle_network(problem.plant, distance_m, [Zone(fleet_size(problem.plant), 0)])
    return vehicle_trial(problem, network, lambda origin, destination: [Ride(0, origin, destination)])


def vehicle_trial(problem: FloorProblem, network: Network, router: Router) -> Run:
    def run(trials: Trials, rng: np.random.Generator) -> tuple[float, float]:
        if problem.plant.flows:
            times, origins, destinations = arrivals(problem.loads_per_h, trials.loads, rng)
            ways = map(router, origins.tolist(), destinations.tolist())
            journeys = [Journey(round(time * HOUR), way) for time, way in zip(times.tolist(), ways, strict=True)]
        else:
            journeys = _orders(problem.plant, router, paces(problem.plant, trials, rng))
        return performance(journeys, run_journeys(network, journeys))

    return run


def arrivals(loads_per_h: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Ints, Ints]:
    """A Poisson stream of loads: their hours, origins and destinations."""
    total = loads_per_h.sum()
    origins, destinations = np.divmod(
        rng.choice(loads_per_h.size, count, p=loads_per_h.ravel() / total), len(loads_per_h)
    )
    return np.cumsum(rng.exponential(1 / total, count)), origins, destinations


def paces(plant: Plant, trials: Trials, rng: np.random.Generator) -> Floats:
    """A lognormal factor with mean 1 for the time of each step."""
    spread = np.sqrt(np.log1p(trials.variation**2))
    return rng.lognormal(-(spread**2) / 2, spread, plant.work.steps)


def completion_s(journey: Journey, timings: Sequence[Timing]) -> int:
    last = journey.legs[-1]
    return timings[-1].end_s + (last.settle_s if isinstance(last, Stay) else 0)


def performance(journeys: Sequence[Journey], timings: Sequence[Sequence[Timing]]) -> tuple[float, float]:
    """Loads an hour, and the mean lead time in hours."""
    done = np.array(list(map(completion_s, journeys, timings)))
    released = np.array([journey.release_s for journey in journeys])
    return len(done) * HOUR / max(1, done.max() - released.min()), (done - released).mean() / HOUR


def _orders(plant: Plant, router: Router, pace: Floats) -> list[Journey]:
    """Stations that can do the same step take the loads in turn, as the flows assume."""
    work = plant.work
    journeys = []
    for load in range(work.loads):
        legs: list[Stay | Ride] = []
        here = None
        for step in range(*work.first_step[load : load + 2]):
            kind = work.route_step(step)
            station = list(kind.durations_s)[load % len(kind.durations_s)]
            if here is not None and here != station:
                legs += router(here, station)
            legs.append(Stay(station, round(kind.durations_s[station] * pace[step]), kind.settle_s))
            here = station
        journeys.append(Journey(int(work.release_s[load]), legs))
    return journeys
