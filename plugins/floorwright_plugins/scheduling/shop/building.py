"""Lays a problem out as tables."""

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints
from floorwright.sdk.scheduling import JOIN, NO_BUFFER, NO_CREW, NO_RUN, ROUTE, Attendance, SchedulingProblem, Work
from floorwright_plugins.scheduling.shop.arrays import ARC, LOAD, NEED, NONE, OPTION, PLANT, POOL, STATION, STEP, Shop
from floorwright_plugins.scheduling.shop.hours import Hours
from floorwright_plugins.scheduling.shop.records import Table, table
from floorwright_plugins.scheduling.shop.standing import Pools, Standing, time_grid

MAX_TEAMS = 128
"""Of a step with more ways to be staffed, so many are tried, spread evenly over them."""


def build_shop(problem: SchedulingProblem, horizon_s: int) -> tuple[Shop, Standing]:
    plant, setups, travel = problem.plant, problem.plant.setups, problem.plant.travel
    hours, pools = Hours(problem, horizon_s), Pools(plant)
    standing = Standing(problem, pools)
    options, first_option, needs = _options(problem, hours, pools)
    steps = _steps(problem, options, first_option, standing)
    stations = _stations(problem, hours, pools)
    shop = Shop(
        table(
            PLANT,
            1,
            now=problem.progress.now_s,
            vehicles=standing.vehicles,
            transport=travel is not None,
            has_setups=setups is not None,
            horizon=horizon_s,
            grid=time_grid(problem, horizon_s),
        ),
        steps,
        *_arcs(problem, steps),
        _loads(problem),
        options,
        needs,
        stations,
        table(POOL, len(pools.counts), offset=np.cumsum(standing.rings) - standing.rings, mask=standing.rings - 1),
        _uses(steps, pools),
        *hours.tables(),
        np.where(setups.forbidden, ~setups.tables_s, setups.tables_s) if setups else np.zeros((1, 1, 1), np.int64),
        np.stack([travel.empty_s, travel.loaded_s]) if travel else np.zeros((2, 1, 1), np.int64),
    )
    return shop, standing


def _stations(problem: SchedulingProblem, hours: Hours, pools: Pools) -> Table:
    plant = problem.plant
    capacity = np.array([station.batch_capacity for station in plant.stations])
    return table(
        STATION,
        len(plant.stations),
        calendar=[hours.calendar(station.calendar) for station in plant.stations],
        buffer=[NONE if station.buffer == NO_BUFFER else pools.buffers[station.buffer] for station in plant.stations],
        setups=plant.setups.table if plant.setups else 0,
        setup_clock=[hours.clock(n, plant.setup_hours_of(n), False, True) for n in range(len(plant.stations))],
        setter=[
            NONE if station.setup_crew == NO_CREW else pools.crews[station.setup_crew] for station in plant.stations
        ],
        batch=np.where(capacity > 1, np.cumsum(capacity > 1) - 1, NONE),
        capacity=capacity,
        room=[station.batch_size for station in plant.stations],
    )


def _options(problem: SchedulingProblem, hours: Hours, pools: Pools) -> tuple[Table, Ints, Table]:
    """All options, the first of each kind of step, and the needs that they point at."""
    plant, rows, first_option = problem.plant, [], [0]
    needs: list[tuple[int, int]] = []
    ranges: dict[object, tuple[int, int]] = {(): (0, 0)}
    clocks: dict[object, int] = {}
    for kind in plant.work.route_steps:
        teams = range(0, len(kind.teams), -(-len(kind.teams) // MAX_TEAMS)) if kind.teams else (0,)
        pauses = kind.attendance is Attendance.PAUSABLE
        for station, duration_s in sorted(kind.durations_s.items()):
            for number in teams:
                team = kind.team(number)
                if team not in ranges:
                    scarce = [(pools.crews[crew], size) for crew, size in team if pools.crews[crew] != NONE]
                    ranges[team] = len(needs), len(needs) + len(scarce)
                    needs += scarce
                if (key := (station, team, kind.overtime, pauses)) not in clocks:
                    clocks[key] = hours.clock(station, plant.hours_of(station, team), kind.overtime, pauses)
                rows.append((station, duration_s, clocks[key], kind.setups_s.get(station, 0), number, *ranges[team]))
        first_option.append(len(rows))
    return np.array(rows, OPTION), np.array(first_option), np.array(needs, NEED)


def _steps(problem: SchedulingProblem, options: Table, first_option: Ints, standing: Standing) -> Table:
    work, progress, previous = problem.plant.work, problem.progress, problem.previous
    graph, spans_s = work.graph, work.shortest_s + work.settle_s
    elapsed_s = np.cumsum(spans_s)
    remaining_s = elapsed_s[work.last_step][work.step_load] - elapsed_s + spans_s
    pin = np.where(progress.pinned.placed, progress.pinned.start_s, NONE)
    steps = table(
        STEP,
        work.steps,
        load=work.step_load,
        previous=graph.previous,
        next=graph.next,
        first_option=first_option[work.step_kind],
        end_option=first_option[work.step_kind + 1],
        settle=work.settle_s,
        on_station=work.settles_on_station,
        attendance=work.per_step(lambda kind: kind.attendance),
        family=work.family,
        earliest=np.maximum(work.material_s, pin),
        pin=pin,
        carried=standing.arrival_s,
        previous_start=previous.start_s,
        previous_station=previous.station,
        recipe=work.per_step(lambda kind: kind.recipe),
        shortest=work.shortest_s,
        remaining=remaining_s,
        tail=remaining_s if graph.only_routes else spans_s - graph.backwards(np.zeros_like(spans_s), spans_s),
    )
    bound = progress.pinned.overlaid(progress.carried).station
    for part in np.flatnonzero(progress.delivered.placed).tolist():
        assembly, station, travel = graph.joins[part], progress.delivered.station[part], problem.plant.travel
        assert travel
        arrival_s = progress.delivered.pickup_s[part] + travel.loaded_s[progress.started.station[part], station]
        bound[assembly], steps["earliest"][assembly] = station, max(arrival_s, steps["earliest"][assembly])
    _chain_runs(problem, steps, bound)
    for step in np.flatnonzero(bound != NONE).tolist():
        first, end = steps["first_option"][step], steps["end_option"][step]
        if len(own := first + np.flatnonzero(options["station"][first:end] == bound[step])):
            steps["first_option"][step], steps["end_option"][step] = own[0], own[-1] + 1
    return steps


def _chain_runs(problem: SchedulingProblem, steps: Table, bound: Ints) -> None:
    """Orders each run, pinned steps by their time and loads that are ahead first. If one of its steps is bound to a
    station, so are all."""
    work, progress, previous = problem.plant.work, problem.progress, problem.previous
    steps["run_before"] = steps["run_after"] = NONE
    members = np.flatnonzero((work.run != NO_RUN) & ~progress.started.placed)
    if not len(members):
        return
    ahead = np.add.reduceat(progress.started.placed | progress.carried.placed, work.first_step[:-1], dtype=np.int64)
    planned_s = np.where(
        progress.pinned.placed, progress.pinned.start_s, np.where(previous.placed, previous.start_s, NEVER)
    )
    left = (np.diff(work.first_step) - ahead)[work.step_load]
    members = members[np.lexsort((left[members], planned_s[members], work.run[members]))]
    follows = np.diff(work.run[members]) == 0
    steps["run_before"][members[1:][follows]] = members[:-1][follows]
    steps["run_after"][members[:-1][follows]] = members[1:][follows]
    station = np.full(work.run.max() + 1, NONE)
    np.maximum.at(station, work.run[members], bound[members])
    bound[members] = np.where(bound[members] == NONE, station[work.run[members]], bound[members])


def _arcs(problem: SchedulingProblem, steps: Table) -> tuple[Table, Ints]:
    """Also points each step at its entries."""
    graph, progress = problem.plant.work.graph, problem.progress
    kept = ((graph.kind != ROUTE) | (graph.longest_s < NEVER)) & ~progress.started.placed[graph.target]
    source, target = graph.source[kept], graph.target[kept]
    delivers = (graph.kind[kept] == JOIN) & ~progress.delivered.placed[source] & (problem.plant.travel is not None)
    by_source, edges = np.argsort(source, kind="stable"), np.arange(len(steps) + 1)
    into, out_of = target.searchsorted(edges), source[by_source].searchsorted(edges)
    steps["first_arc"], steps["end_arc"], steps["first_out"], steps["end_out"] = (
        into[:-1],
        into[1:],
        out_of[:-1],
        out_of[1:],
    )
    arcs = table(ARC, len(source), source=source, target=target, longest=graph.longest_s[kept], delivers=delivers)
    return arcs, target[by_source]


def _uses(steps: Table, pools: Pools) -> Ints:
    """Also points each step at its entries."""
    pool, taking, giving = pools.holds.T
    slots = np.concatenate([2 * taking, 2 * giving + 1])
    order = np.argsort(slots, kind="stable")
    bounds = np.searchsorted(slots[order], np.arange(2 * len(steps) + 1))
    steps["first_take"], steps["first_give"], steps["end_give"] = bounds[0:-1:2], bounds[1::2], bounds[2::2]
    return np.concatenate([pool, pool])[order]


def _loads(problem: SchedulingProblem) -> Table:
    work = problem.plant.work
    begun = np.add.reduceat(problem.progress.started.placed.astype(np.int64), work.first_step[:-1])
    return table(
        LOAD,
        work.loads,
        first_step=work.first_step[:-1],
        open_step=work.first_step[:-1] + begun,
        end_step=work.first_step[1:],
        release=work.release_s,
        due=work.due_s,
        due_from=work.due_from_s,
        needed=work.needed_s,
        size=work.size,
        late_rate=work.tardiness_per_h * work.priority,
        early_rate=work.earliness_per_h * work.priority,
        priority=work.priority,
        urgency=_inherited(work, work.tardiness_per_h * work.priority),
    )


def _inherited(work: Work, rates: Floats) -> Floats:
    """By load: the highest rate of its own and of all that wait for it."""
    if work.graph.only_routes:
        return rates
    levels, level = np.unique(rates, return_inverse=True)
    highest = -work.graph.backwards(-level[work.step_load], np.zeros(work.steps, np.int64))
    inherited: Floats = levels[highest[work.last_step]]
    return inherited
