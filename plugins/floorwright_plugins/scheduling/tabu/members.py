"""The members of the population: where their searches start, and how far apart they end."""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints
from floorwright.sdk.scheduling import UNPLACED, Schedule, Work
from floorwright_plugins.scheduling.tabu.graph import NODE, Shop
from floorwright_plugins.scheduling.tabu.search import improve, load, new_search

ORDER_TENURES = (4, 7)
STATION_TENURES = (3, 11)
"""Each search draws its least tenures from these ranges, since no single value suits every shop."""
SHARE_SPREAD = 0.1
STATION_DISTANCE = 3
"""A step on another station counts as much as one that is this many places away on the same."""


class Start(NamedTuple):
    keys: np.typing.NDArray[np.float64]
    """Steps are loaded by rising key. Keys never fall along a route."""
    station: Ints


class Member(NamedTuple):
    makespan_s: int
    schedule: Schedule
    place: Ints
    """Each step's position on its station."""
    iterations: int


def at_random(work: Work, chance: np.random.Generator) -> Start:
    keys = chance.random(work.steps)
    return Start(keys[np.lexsort((keys, work.step_load))], np.full(work.steps, UNPLACED, np.int64))


def like(work: Work, schedule: Schedule) -> Start:
    """As near to the schedule as the routes allow; it may be incomplete or break rules."""
    keys = (schedule.start_s + schedule.end_s).astype(np.float64)
    return Start(keys[np.lexsort((keys, work.step_load))], schedule.station)


def between(work: Work, one: Schedule, other: Schedule, chance: np.random.Generator) -> Start:
    """Path relinking in one step. A weighted mean of two schedules' times keeps every order that they share, and
    lies on a path between them; a weight that varies a little by load adds what neither has."""
    by_load = chance.uniform(0.35, 0.65) + SHARE_SPREAD * chance.standard_normal(work.loads)
    share = np.clip(by_load, 0, 1)[work.step_load]
    keys = share * (one.start_s + one.end_s) + (1 - share) * (other.start_s + other.end_s)
    return Start(keys, np.where(chance.random(work.steps) < share, one.station, other.station))


def search_from(shop: Shop, start: Start, seed: int, iterations: int, stop: Ints) -> Member:
    chance = np.random.default_rng(seed)
    search = new_search(shop, len(start.keys), int(chance.integers(2**63)))
    search.order[:] = np.argsort(start.keys, kind="stable")
    tenures = np.array([chance.integers(*ORDER_TENURES), chance.integers(*STATION_TENURES)], np.int64)
    best = np.zeros(len(start.keys), NODE)
    makespan_s = improve(shop, search, best, load(shop, search, start.station), iterations, tenures, stop)

    station = best["station"].astype(np.int64) - shop.first_station
    counts = np.bincount(station)
    place = np.argsort(np.lexsort((best["rank"], station))) - (np.cumsum(counts) - counts)[station]
    schedule = Schedule(station, best["end"] - best["duration"], best["end"].copy())
    return Member(makespan_s, schedule, place, int(search.state["iteration"][0]))


def distance(one: Member, other: Member) -> int:
    same_station = one.schedule.station == other.schedule.station
    return int(np.where(same_station, np.abs(one.place - other.place), STATION_DISTANCE).sum())
