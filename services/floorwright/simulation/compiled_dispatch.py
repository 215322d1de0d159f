"""The dispatcher with its default policy, for the compiled simulation. `traffic.dispatcher` and `traffic.look_ahead`
say what the rules are for."""

from typing import NamedTuple

import numpy as np

from floorwright.model.guide_path import Control
from floorwright.model.units import NEVER, Floats, Ints
from floorwright.plugin_api.kernel import inlined, inner, merged
from floorwright.simulation.assignment import ENTRY, assign
from floorwright.simulation.fleet_run import Shift
from floorwright.traffic.dispatcher import OFFERED_TASKS
from floorwright.traffic.look_ahead import GRACE_S, TIE_S, TIE_WEIGHT, UNABLE_S, URGENCY
from floorwright.traffic.movement import Action, Stop
from floorwright.traffic.network import MS, NONE, Graph
from floorwright.traffic.passage import Records, Routes, outlook, record, time_routes
from floorwright.traffic.routing import Desk, find_route
from floorwright.traffic.safe_intervals import Trip
from floorwright.traffic.traffic import Traffic
from floorwright.traffic.ways import Mask

JOB = record("leg", "called", "needed", "vehicle", "riding", "pick", "drop", "end")
CREW = np.dtype(
    record("job", "began", "done_at", "handled_ms", "free", "row").descr
    + record("down", "charging", "ran_low", "worked_ms", "drained_ms").descr
    + [(field, "f8") for field in ("charge", "low", "runtime_s")]
)
"""By vehicle. `row` is a list that happens to fit: the vehicle of each row of the costs."""
HEADS_THERE, ARRIVED, CHARGES = 1, 2, 3
"""The values of `charging` beside 0."""
RULES = np.dtype([("patience_s", float), ("under_way", np.int64), ("by_depot", np.int64), ("sent", np.int64)])
"""`under_way` is whether a vehicle takes tasks while it drives. `sent` counts the tasks given out."""


class Office(NamedTuple):
    jobs: Records
    crews: Records
    rules: Records
    line: Ints
    """Its first entry is the number of jobs that have a vehicle. Those that wait are the entries after that many."""
    due_s: Floats
    refused: Ints
    """By vehicle and leg, the value of `sent` when no route was found; NEVER if the vehicle cannot do the leg."""
    remaining: Ints
    """By pool and leg, that of its trip; likewise `onward`. The next three are by pool."""
    onward: Ints
    gait: Ints
    dwell: Ints
    restful: Mask
    offered: Ints
    costs: Floats
    entries: Records


def make_office(traffic: Traffic, shift: Shift, zero_s: float) -> Office:
    network, tasks, vehicles = traffic.network, shift.tasks, len(traffic.pools)
    places = len(network.place_nodes)
    codes, leg = np.unique(tasks.origin * places + tasks.destination, return_inverse=True)
    origins, ends = np.divmod(codes, places)
    jobs, crews = np.zeros(len(tasks), JOB), np.zeros(vehicles, CREW)
    jobs["leg"], jobs["needed"], jobs["end"] = leg, tasks.ready_s <= shift.period_s[1], NEVER
    jobs["called"] = np.ceil((tasks.ready_s - zero_s) * MS - 1e-3)
    crews["job"], crews["done_at"] = NONE, NEVER
    trips = [
        [
            traffic.router.trip(
                number, (Stop(Action.PICK, a, handling_s), Stop(Action.DROP, b, handling_s)), True, False
            )
            for a, b in zip(origins.tolist(), ends.tolist(), strict=True)
        ]
        for number, handling_s in enumerate(pool.kind.handling_s for pool in network.pools)
    ]
    able = np.isfinite([network.carry_s(pool, origins, ends) for pool in range(len(network.pools))])
    return Office(
        jobs,
        crews,
        np.array([(shift.patience_s, network.path.control is Control.FTCT, network.by_depot, 0)], RULES),
        line=np.append(0, np.arange(len(tasks))),
        due_s=shift.pick_up_by_s - zero_s,
        refused=np.where(able[traffic.pools], NONE, NEVER),
        remaining=np.array([[trip.remaining for trip in own] for own in trips]),
        onward=np.array([[trip.onward for trip in own] for own in trips]),
        gait=np.array([own[0].gait for own in trips]),
        dwell=np.array([own[0].dwell for own in trips]),
        restful=np.array([own[0].restful for own in trips]),
        offered=np.zeros(OFFERED_TASKS, np.int64),
        costs=np.zeros((vehicles, OFFERED_TASKS)),
        entries=np.zeros((2, max(vehicles, OFFERED_TASKS) + 1), ENTRY),
    )


@merged
def dispatch(graph: Graph, routes: Routes, desk: Desk, office: Office, called: int, now: int) -> None:
    for v in range(len(office.crews)):
        office.crews[v].free = is_idle(routes, office, v) and office.crews[v].charge > office.crews[v].low
    again = True
    while again:
        tasks = _list_offered(office, called)
        if not tasks:
            return
        undecided, assigned, refused = called - office.line[0], False, False
        _choose(routes, office, tasks, now)
        for column in range(tasks):
            row, job = office.entries[1, column].partner, office.offered[column]
            v = NONE if row == NONE else office.crews[row].row
            if v == NONE or not _able(office, v, job):
                continue
            undecided -= 1
            if office.crews[v].free:
                sent = _send(graph, routes, desk, office, v, job, now)
                if desk.search.lacking[0]:
                    return
                assigned, refused = assigned or sent, refused or not sent
        again = refused or (assigned and undecided > 0)


@inlined
def is_idle(routes: Routes, office: Office, v: int) -> bool:
    crew, resting = office.crews[v], routes.vehicles[v].at == routes.vehicles[v].last
    return bool(crew.job == NONE and crew.down + crew.charging == 0 and (office.rules[0].under_way != 0 or resting))


@inlined
def _will_come_free(crew: Records) -> bool:
    return bool(crew.job != NONE and crew.down == 0 and crew.charge > crew.low)


@inlined
def _able(office: Office, v: int, job: int) -> bool:
    return bool(office.refused[v, office.jobs[job].leg] < office.rules[0].sent)


@inner
def _list_offered(office: Office, called: int) -> int:
    tasks, free = 0, 0
    for v in range(len(office.crews)):
        free += office.crews[v].free
    for position in range(office.line[0], called if free else 0):
        job = office.line[1 + position]
        for v in range(len(office.crews)):
            if office.crews[v].free and _able(office, v, job):
                office.offered[tasks], tasks = job, tasks + 1
                break
        if tasks == len(office.offered):
            break
    return tasks


@inner
def _choose(routes: Routes, office: Office, tasks: int, now: int) -> None:
    """Leaves each offered task's row of the costs, or NONE, as the `partner` of its entry."""
    crews, costs, now_s = office.crews, office.costs, now / MS
    rows, busy, longest_s = 0, 0, 0.0
    for v in range(len(crews)):
        busy += _will_come_free(crews[v])
        if crews[v].free:
            _fill_row(routes, office, rows, v, tasks, now)
            for column in range(tasks if rows < tasks else 0):
                longest_s = max(longest_s, costs[rows, column])
            rows += 1
    free, overdue = rows, office.due_s[office.offered[0]] + office.rules[0].patience_s < now_s
    for v in range(len(crews) if tasks <= free + busy and not overdue else 0):
        if _will_come_free(crews[v]) and (_fill_row(routes, office, rows, v, tasks, now) < longest_s or tasks > free):
            for column in range(tasks):
                costs[rows, column] += max(0.0, now_s - office.due_s[office.offered[column]] - GRACE_S)
            rows += 1
    if overdue or tasks == 1:
        nearest = 0
        for row in range(rows):
            nearest = row if costs[row, 0] < costs[nearest, 0] else nearest
        for column in range(tasks):
            office.entries[1, column].partner = NONE if column else nearest
        return
    for column in range(tasks):
        weight, slack = (
            1 + TIE_WEIGHT * (tasks - column) / tasks,
            URGENCY * (office.due_s[office.offered[column]] - now_s),
        )
        for row in range(rows):
            costs[row, column] = min((costs[row, column] + TIE_S * row) * weight + slack, UNABLE_S)
    assign(costs, rows, tasks, office.entries)


@inner
def _fill_row(routes: Routes, office: Office, row: int, v: int, tasks: int, now: int) -> float:
    """The time until the vehicle could be at each load. Returns the part of it before the vehicle is free."""
    node, wait = outlook(routes.vehicles, routes.steps, v, office.rules[0].by_depot != 0, now)
    office.crews[row].row = v
    for column in range(tasks):
        job = office.offered[column]
        approach = office.remaining[routes.vehicles[v].pool, office.jobs[job].leg, 0, node]
        office.costs[row, column] = wait / MS + approach / MS if approach < NEVER and _able(office, v, job) else np.inf
    return wait / MS


@merged
def _send(graph: Graph, routes: Routes, desk: Desk, office: Office, v: int, job: int, now: int) -> bool:
    vehicle, leg, rules, line = routes.vehicles[v], office.jobs[job].leg, office.rules[0], office.line
    pool = vehicle.pool
    if vehicle.at == vehicle.granted:
        vehicle.since = now
    time_routes(graph, routes, now)
    remaining, onward = office.remaining[pool, leg], office.onward[pool, leg]
    trip = Trip(remaining, onward, office.gait[pool], office.dwell[pool], office.restful[pool], desk.spare.admits)
    if not find_route(graph, routes, desk, v, trip, now):
        office.refused[v, leg] = NONE if desk.search.lacking[0] else rules.sent
        return False
    office.crews[v].job, office.crews[v].free, office.jobs[job].vehicle = job, 0, v
    rules.sent += 1
    line[0] += 1
    position, moved = line[0], job
    while line[position] != job:  # those ahead of it in the line close up
        line[position], moved, position = moved, line[position], position + 1
    line[position] = moved
    return True
