"""Drives simulated vehicles from node to node, compiled, so that SimPy sees only their arrivals at stops."""

import math
from typing import NamedTuple

import numpy as np

from floorwright.model.units import NEVER, Floats, Ints
from floorwright.plugin_api.kernel import inlined, inner, inner_kernel, kernel
from floorwright.traffic.network import MS, NONE, Graph
from floorwright.traffic.passage import Records, Routes, grant, record
from floorwright.traffic.traffic import Traffic

DRIVE = record(
    *("due", "left", "rolling_at", "waiting_since", "serving", "loaded", "moves"),
    *("empty_ramp", "loaded_ramp", "empty_ms", "loaded_ms", "blocked_ms", "worked_ms"),
)
"""A vehicle that is on an edge `left` its node and is `due` at the next. It need not speed up again if it goes on at
`rolling_at`. `worked_ms` counts all its driving; the other sums count only within the measured period."""
MOVE_COLUMNS = 5
LOG_ROWS = 4096
LOG_FULL = -2


class Road(NamedTuple):
    drives: Records
    pace: Floats
    """By vehicle, factors on the times of its moves, used in turn."""
    edge_use: Ints
    """By edge, the passes and the time blocked before it."""
    log: Ints
    """Rows of vehicle, edge, whether loaded, departure and arrival; no rows if moves are not logged."""
    logged: Ints
    begin: int
    end: int


class Driver:
    def __init__(self, traffic: Traffic, pace: Floats, period: tuple[int, int], logging: bool) -> None:
        network = traffic.network
        self.drives = drives = np.zeros(len(traffic.pools), DRIVE)
        drives["due"], drives["rolling_at"], drives["waiting_since"] = NEVER, NONE, NONE
        for loaded, field in enumerate(("empty_ramp", "loaded_ramp")):
            drives[field] = [round(network.kind(pool, bool(loaded)).ramp_s * MS) for pool in traffic.pools]
        self.edge_use = np.zeros((len(network.edges), 2), np.int64)
        log = np.zeros((LOG_ROWS * logging, MOVE_COLUMNS), np.int64)
        self.road = Road(drives, pace, self.edge_use, log, np.zeros(1, np.int64), *period)
        self._table = traffic.table
        self._logs: list[Ints] = []

    def advance(self, now: int, limit: int, tell_rest: bool) -> tuple[int, int]:
        """Drives on until a vehicle is at a stop, which marks it as serving, or, if `tell_rest`, ends its route.
        Returns that vehicle and the time, or NONE if there is none by `limit`."""
        while True:
            vehicle, now = _advance(self._table.graph, self._table.routes, self.road, now, limit, tell_rest)
            if vehicle != LOG_FULL:
                return vehicle, now
            self.empty_log()

    def empty_log(self) -> None:
        self._logs.append(self.road.log[: self.road.logged[0]].copy())
        self.road.logged[0] = 0

    def close(self, now: int) -> Ints:
        """Counts the waiting that has not ended, and returns the log. A move under way arrives at NEVER."""
        table, road = self._table, self.road
        unfinished = []
        for v, drive in enumerate(self.drives):
            edge = table.edge[v, min(table.at[v] + 1, table.last[v])]
            if drive["waiting_since"] != NONE:
                _end_wait(road, v, edge, now)
            if drive["due"] != NEVER and len(road.log):
                unfinished.append((v, edge, drive["loaded"], drive["left"], NEVER))
        rest = np.array(unfinished, np.int64).reshape(-1, MOVE_COLUMNS)
        return np.concatenate([*self._logs, road.log[: road.logged[0]], rest])


@kernel
def _advance(graph: Graph, routes: Routes, road: Road, now: int, limit: int, tell_rest: bool) -> tuple[int, int]:
    return drive_on(graph, routes, road, now, limit, tell_rest)


@inner
def drive_on(graph: Graph, routes: Routes, road: Road, now: int, limit: int, tell_rest: bool) -> tuple[int, int]:
    """As `Driver.advance`, but it also stops with LOG_FULL."""
    vehicles, steps, drives = routes.vehicles, routes.steps, road.drives
    while True:
        first, soonest = NONE, NEVER
        for v in range(len(drives)):
            drive, vehicle = drives[v], vehicles[v]
            if drive.due == NEVER:
                stops = steps[v, vehicle.at].stops
                if stops and not drive.serving and not vehicle.held_until:
                    drive.serving, drive.rolling_at = 1, NONE
                    return v, now
                if vehicle.at < vehicle.last and not stops and not vehicle.held_until:
                    _try_to_leave(graph, routes, road, v, now)
                elif drive.waiting_since != NONE:
                    _end_wait(road, v, NONE, now)
            if drive.due < soonest:
                first, soonest = v, drive.due
        if first == NONE or soonest > limit:
            return NONE, now
        if len(road.log) and road.logged[0] == len(road.log):
            return LOG_FULL, now
        now = soonest
        _arrive(routes, road, first, now)
        vehicle = vehicles[first]
        if tell_rest and vehicle.at == vehicle.last and not steps[first, vehicle.at].stops:
            return first, now


@inlined
def _try_to_leave(graph: Graph, routes: Routes, road: Road, v: int, now: int) -> None:
    drive, step = road.drives[v], routes.steps[v, routes.vehicles[v].at + 1]
    if not grant(graph, routes, v, now):
        if drive.waiting_since == NONE:
            drive.waiting_since = now
        return
    if drive.waiting_since != NONE:
        _end_wait(road, v, step.edge, now)
    time = max(1, int(step.travel * road.pace[v, drive.moves % road.pace.shape[1]] + 0.5))
    if drive.rolling_at != now:
        time += _ramps(routes, v, drive.loaded_ramp if drive.loaded else drive.empty_ramp)
    drive.left, drive.due = now, now + time
    drive.moves += 1
    drive.worked_ms += time
    if drive.loaded:
        drive.loaded_ms += _measured(road, now, drive.due)
    else:
        drive.empty_ms += _measured(road, now, drive.due)
    road.edge_use[step.edge, 0] += road.begin <= now < road.end


@inlined
def _ramps(routes: Routes, v: int, ramp: int) -> int:
    """What speeding up and braking add on the way to the next stop. It is all charged to the first move."""
    vehicle, cruise = routes.vehicles[v], 0
    for i in range(vehicle.at + 1, vehicle.last + 1):
        cruise += routes.steps[v, i].travel
        if cruise >= ramp or routes.steps[v, i].stops:
            break
    return ramp if cruise >= ramp else int(2 * math.sqrt(float(cruise) * ramp) + 0.5) - cruise


@inlined
def _arrive(routes: Routes, road: Road, v: int, now: int) -> None:
    vehicle, drive = routes.vehicles[v], road.drives[v]
    vehicle.at += 1
    vehicle.since, drive.rolling_at, drive.due = now, now, NEVER
    if len(road.log):
        row = road.log[road.logged[0]]
        row[0], row[1], row[2], row[3], row[4] = v, routes.steps[v, vehicle.at].edge, drive.loaded, drive.left, now
        road.logged[0] += 1


@inner_kernel
def _end_wait(road: Road, v: int, edge: int, now: int) -> None:
    drive = road.drives[v]
    blocked = _measured(road, drive.waiting_since, now)
    drive.blocked_ms += blocked
    drive.waiting_since = NONE
    if edge != NONE:
        road.edge_use[edge, 1] += blocked


@inlined
def _measured(road: Road, start: int, end: int) -> int:
    return max(0, min(end, road.end) - max(start, road.begin))
