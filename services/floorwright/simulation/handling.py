"""Loads that vehicles carry from station to station, in SimPy, with the vehicles kept to zones. It judges layouts."""

import heapq
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any

import simpy

from floorwright.model.units import NEVER, Ints


@dataclass(frozen=True)
class Zone:
    """Vehicles that start at the point `home`. With `returning` they drive back there after each trip."""

    vehicles: int
    home: int
    returning: bool = False


@dataclass(frozen=True)
class Network:
    drive_s: Ints
    """Between any two points of one zone."""
    handling_s: int
    zones: Sequence[Zone]


@dataclass(frozen=True)
class Stay:
    """A step on a station. The lowest priority goes first, or with none the load that has waited longest."""

    station: int
    duration_s: int
    settle_s: int = 0
    priority: float | None = None


@dataclass(frozen=True)
class Ride:
    """A trip between two points, on the zone's idle vehicle that is nearest."""

    zone: int
    origin: int
    destination: int
    priority: float | None = None


@dataclass(frozen=True)
class Journey:
    release_s: int
    legs: Sequence[Stay | Ride]


@dataclass(frozen=True)
class Timing:
    """A ride starts when its vehicle sets off, and ends when the load is put down."""

    start_s: int
    end_s: int
    vehicle: int = 0


def run_journeys(network: Network, journeys: Sequence[Journey]) -> list[list[Timing]]:
    """The timing of each leg of each journey. Buffers at stations have no limit, and vehicles never meet."""
    return _Hall(network, journeys).run()


class _Hall:
    def __init__(self, network: Network, journeys: Sequence[Journey]) -> None:
        self.network = network
        self.env = simpy.Environment()
        self.timings: list[list[Timing]] = [[] for _ in journeys]
        self.queues: dict[tuple[type, int], list[tuple[float, int, Stay | Ride, simpy.Event]]] = {}
        self.stirred: set[tuple[type, int]] = set()
        self.busy: set[int] = set()
        self.idle = [dict.fromkeys(range(zone.vehicles), zone.home) for zone in network.zones]
        for load, journey in enumerate(journeys):
            self.env.process(self.load(load, journey))

    def run(self) -> list[list[Timing]]:
        # As in the shop model, resources are given out only when everything at this instant has happened.
        while (instant := self.env.peek()) < NEVER:
            while self.env.peek() == instant:
                self.env.step()
            self.dispatch()
        return self.timings

    def load(self, load: int, journey: Journey) -> Generator[simpy.Event, Any, None]:
        yield self.env.timeout(journey.release_s)
        for leg in journey.legs:
            queue = (Stay, leg.station) if isinstance(leg, Stay) else (Ride, leg.zone)
            served = self.env.event()
            entry = (self.env.now if leg.priority is None else leg.priority, load, leg, served)
            heapq.heappush(self.queues.setdefault(queue, []), entry)
            self.stirred.add(queue)
            timing = yield served
            self.timings[load].append(timing)
            yield self.env.timeout(timing.end_s - timing.start_s + (leg.settle_s if isinstance(leg, Stay) else 0))

    def dispatch(self) -> None:
        while self.stirred:
            kind, index = self.stirred.pop()
            queue = self.queues[kind, index]
            while queue and (index not in self.busy if kind is Stay else self.idle[index]):
                _, _, leg, served = heapq.heappop(queue)
                served.succeed(self.work(leg) if isinstance(leg, Stay) else self.carry(leg))

    def work(self, stay: Stay) -> Timing:
        def finish(_: simpy.Event) -> None:
            self.busy.remove(stay.station)
            self.stirred.add((Stay, stay.station))

        self.busy.add(stay.station)
        self.env.timeout(stay.duration_s).callbacks.append(finish)
        return Timing(int(self.env.now), int(self.env.now) + stay.duration_s)

    def carry(self, ride: Ride) -> Timing:
        zone, idle, drive = self.network.zones[ride.zone], self.idle[ride.zone], self.network.drive_s
        empty_s, vehicle = min((int(drive[point, ride.origin]), vehicle) for vehicle, point in idle.items())
        trip_s = empty_s + int(drive[ride.origin, ride.destination]) + 2 * self.network.handling_s
        rest = zone.home if zone.returning else ride.destination

        def park(_: simpy.Event) -> None:
            idle[vehicle] = rest
            self.stirred.add((Ride, ride.zone))

        del idle[vehicle]
        self.env.timeout(trip_s + int(drive[ride.destination, rest])).callbacks.append(park)
        return Timing(int(self.env.now), int(self.env.now) + trip_s, vehicle)
