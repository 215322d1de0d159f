"""The commonest fleet simulation as one kernel, several times as fast as in SimPy.

It serves independent loads on a guide path under the default policy. Routing and driving are the code that SimPy and
real vehicles use; only the calendar of events and the dispatcher are written a second time, and a test holds them to
the same result, move for move.
"""

from collections.abc import Sequence

import numpy as np

from floorwright.model.units import NEVER, Ints
from floorwright.plugin_api.kernel import inlined, inner, kernel
from floorwright.simulation.compiled_dispatch import ARRIVED, Office, dispatch, is_idle, make_office
from floorwright.simulation.compiled_stoppages import Stoppages
from floorwright.simulation.driving import LOG_FULL, Road, drive_on
from floorwright.simulation.fleet import Floor
from floorwright.simulation.fleet_run import Carry, Run, Shift
from floorwright.traffic.look_ahead import look_ahead
from floorwright.traffic.network import MS, NONE, Graph, Network
from floorwright.traffic.passage import Records, Routes, record
from floorwright.traffic.routing import Desk
from floorwright.traffic.traffic import Traffic
from floorwright.traffic.ways import Ways

TURNS = 500
"""The kernel pauses after this many, so that a run can be given up."""
MOST_TIMES = 10_000_000
"""With more nodes and pairs of stations than this allows, trips are better made as they are needed."""

CLOCK = record(
    *("now", "cutoff", "called", "outstanding", "stirred", "driving", "ended"),
    *("pause", "batteries", "has_charger", "to_charge", "sent_to_charge", "flat"),
)
"""`driving` is set while the kernel pauses between two events. It pauses for `Stoppages` at the time `pause`, and with
`to_charge` before a dispatch for which vehicles have not yet been `sent_to_charge`."""


def simulate_vehicles(ways: Ways, starts: Sequence[tuple[int, int]], shift: Shift) -> Run:
    floor = Floor(ways, starts, shift)
    return _run(floor) if is_compiled(ways, shift) else floor.run()


def is_compiled(ways: Ways, shift: Shift) -> bool:
    tasks = shift.tasks
    if type(ways) is not Network or ways.transfers or shift.choose is not look_ahead or not len(tasks):
        return False
    legs = len(set(zip(tasks.origin.tolist(), tasks.destination.tolist(), strict=True)))
    return (
        not any(tasks.after)
        and np.array_equal(shift.pick_up_by_s, np.sort(tasks.ready_s))
        and np.array_equal(shift.pick_up_by_s, tasks.ready_s)
        and 3 * legs * len(ways.pools) * len(ways.path.nodes) <= MOST_TIMES
    )


def _run(floor: Floor) -> Run:
    traffic, driver, shift = floor.movement, floor.driver, floor.shift
    assert isinstance(traffic, Traffic)
    assert driver
    office = make_office(traffic, shift, floor.zero_s)
    handling_s = np.array(floor.handling) * np.array([[pool.kind.handling_s] for pool in floor.ways.pools])
    handling = np.rint(handling_s * MS).astype(np.int64)
    clock = np.zeros(1, CLOCK)
    clock["cutoff"], clock["outstanding"] = floor.clock(shift.cutoff_s), floor.loads.outstanding
    stoppages = Stoppages(floor, office, clock)
    while not clock["ended"]:
        shift.interrupt()
        if not clock["driving"]:
            stoppages.happen()
        desk = traffic.router.desk(3, clock["now"].item())
        _go_on(traffic.table.graph, traffic.table.routes, desk, driver.road, office, handling, clock)
        driver.empty_log()
        floor.set_clock(clock["now"].item())
        waiting = office.line[1 + office.line[0] : 1 + clock["called"].item()]
        if len(waiting) and floor.is_swamped(len(waiting), office.jobs["called"][waiting[0]] / MS):
            break
    stoppages.tell_floor()
    floor.flat_batteries += clock["flat"].item()
    jobs = office.jobs
    stalled = floor.now == clock["cutoff"] and office.line[0] < clock["called"] and floor.at_a_standstill()
    waited_s = np.maximum(0, np.where(jobs["riding"], jobs["pick"], floor.now) / MS - jobs["called"] / MS)
    delivered_s = np.where(jobs["end"] < NEVER, floor.zero_s + jobs["end"] / MS, np.inf)
    return floor.result(bool(stalled), waited_s, delivered_s, _carries(floor, jobs) if shift.traced else ())


def _carries(floor: Floor, jobs: Records) -> tuple[Carry, ...]:
    tasks, done = floor.shift.tasks, np.argsort(jobs["end"], kind="stable")[: np.count_nonzero(jobs["end"] < NEVER)]
    times_s = (floor.zero_s + jobs[field][done] / MS for field in ("called", "pick", "drop", "end"))
    columns = done, jobs["vehicle"][done], tasks.origin[done], tasks.destination[done], *times_s
    return tuple(Carry(*row) for row in zip(*(column.tolist() for column in columns), strict=True))


@kernel
def _go_on(
    graph: Graph, routes: Routes, desk: Desk, road: Road, office: Office, handling: Ints, clocks: Records
) -> None:
    """As `Floor.run`. It pauses when the log is full, or the table of routes is."""
    clock, jobs, crews = clocks[0], office.jobs, office.crews
    for _ in range(TURNS):
        if not clock.driving:
            _happen(routes, road, office, clock)
            clock.to_charge = clock.stirred and clock.pause > clock.now and _wants_charge(routes, office, clock)
            if clock.pause <= clock.now or clock.to_charge:
                return
            if clock.stirred:
                dispatch(graph, routes, desk, office, clock.called, clock.now)
                if desk.search.lacking[0]:
                    return
                clock.stirred = clock.sent_to_charge = 0
        soonest = min(clock.pause, jobs[clock.called].called if clock.called < len(jobs) else NEVER)
        for v in range(len(crews)):
            soonest = min(soonest, crews[v].done_at)
        tell_rest = office.line[0] < clock.called or clock.batteries != 0
        v, now = drive_on(graph, routes, road, clock.now, min(soonest, clock.cutoff), tell_rest)
        clock.now, clock.driving = now, v == LOG_FULL
        if v == LOG_FULL:
            return
        if v == NONE:
            clock.now = min(soonest, clock.cutoff)
        elif road.drives[v].serving and crews[v].charging:
            crews[v].charging, clock.pause = ARRIVED, now
        elif road.drives[v].serving:
            _begin_stop(routes, office, handling, v, now)
        else:
            clock.stirred = 1
        if (v == NONE and soonest > clock.cutoff) or (not clock.outstanding and clock.now >= road.end):
            clock.ended = 1
            return


@inner
def _happen(routes: Routes, road: Road, office: Office, clock: Records) -> None:
    """Loads call, and vehicles finish handling."""
    while clock.called < len(office.jobs) and office.jobs[clock.called].called <= clock.now:
        clock.called, clock.stirred = clock.called + 1, 1
    for v in range(len(office.crews)):
        crew, vehicle, drive = office.crews[v], routes.vehicles[v], road.drives[v]
        if crew.done_at > clock.now:
            continue
        job, step = office.jobs[crew.job], routes.steps[v, vehicle.at]
        step.stops, step.dwell = step.stops - 1, step.dwell - office.dwell[vehicle.pool, 0]
        crew.handled_ms += max(0, min(clock.now, road.end) - max(crew.began, road.begin))
        crew.worked_ms += clock.now - crew.began
        crew.charge -= (crew.worked_ms + drive.worked_ms - crew.drained_ms) / MS / crew.runtime_s
        crew.drained_ms = crew.worked_ms + drive.worked_ms
        clock.flat += crew.charge < 0
        vehicle.since, crew.done_at, drive.serving, drive.loaded = clock.now, NEVER, 0, not job.riding
        if job.riding:
            job.end, crew.job, clock.stirred = clock.now, NONE, 1
            clock.outstanding -= job.needed
            if crew.charge <= crew.low:
                crew.ran_low, clock.pause = 1, clock.now
        job.riding = 1


@inlined
def _wants_charge(routes: Routes, office: Office, clock: Records) -> bool:
    wanted = False
    for v in range(len(office.crews) if clock.has_charger and not clock.sent_to_charge else 0):
        wanted = wanted or (office.crews[v].charge <= office.crews[v].low and is_idle(routes, office, v))
    return wanted


@inlined
def _begin_stop(routes: Routes, office: Office, handling: Ints, v: int, now: int) -> None:
    crew = office.crews[v]
    job = office.jobs[crew.job]
    crew.began = now
    crew.done_at = now + handling[routes.vehicles[v].pool, 2 * crew.job + job.riding]
    if job.riding:
        job.drop = now
    else:
        job.pick = now
