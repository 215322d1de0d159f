"""Simulates a fleet shift after shift, until it is clear whether it meets the service level."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from floorwright.fleet.problem import FleetProblem, read_problem
from floorwright.fleet.samples import samples
from floorwright.fleet.sizing import Congestion, Mix, Size
from floorwright.fleet.statistics import Interval, ratio_interval, share_interval
from floorwright.model.service_level import Measure
from floorwright.model.timetable import Timetable
from floorwright.model.units import HOUR, Floats, Ints
from floorwright.plugin_api.dispatching import Choose
from floorwright.simulation.compiled_fleet import is_compiled, simulate_vehicles
from floorwright.simulation.fleet_run import Backlog, Run, Shift, TimeUse, Trace
from floorwright.simulation.starts import start_positions
from floorwright.traffic.look_ahead import look_ahead
from floorwright.traffic.network import MS
from floorwright.traffic.open_floor import Yards
from floorwright.traffic.yard_traffic import YardNetwork

LOOKS = (2, 4, 8, 16, 32, 64, 128, 256)
"""The numbers of replications after which the interval is looked at."""
FEWEST_RUNS, USUAL_RUNS = 8, 64
"""A look before the first of these can only reject a fleet."""
SIMPY_LOADS, COMPILED_LOADS = 32_000, 72_000
"""A close case may go on for more runs than usual, until they have moved this many loads. Where the compiled
simulation moves more than that in the usual runs, it gets half of them."""
ARRIVALS = 99
WORST_EDGES = 10


class OutOfTime(Exception):
    """The study was given up."""


class Trial(NamedTuple):
    """One replication of one fleet."""

    mix: Mix
    replication: int
    chargers: float = math.inf


@dataclass(frozen=True)
class Outcome:
    served: int
    loads: int
    waited_s: float
    delivered: int
    """Within the measured period."""
    hours: float
    """The measured period, which is shorter if the run was swamped."""
    swamped: bool
    time: TimeUse
    pool_idle: Floats
    edge_use: Ints
    peak_chargers: int
    trouble: str


RunAll = Callable[[Sequence[Trial]], Iterable[Outcome]]


class Study:
    """Replication `n` has the same loads, handling times and breakdowns for every fleet."""

    def __init__(
        self,
        problem: FleetProblem,
        seed: int = 0,
        choose: Choose = look_ahead,
        give_up: Callable[[], bool] = lambda: False,
    ) -> None:
        """A replication raises OutOfTime soon after `give_up()` is true. The trace is never given up."""
        self.problem, self.seed, self._choose, self._give_up = problem, seed, choose, give_up
        self._ground = YardNetwork(problem.plant) if isinstance(problem.ways, Yards) else problem.ways
        self._outcomes: dict[Trial, Outcome] = {}

    @cached_property
    def looks(self) -> tuple[int, ...]:
        """The numbers of replications after which it is decided whether to go on."""
        shift = self._shift(Trial((), 0), False)
        most = max(USUAL_RUNS, SIMPY_LOADS // max(1, len(shift.tasks)))
        if is_compiled(self._ground, shift):
            most = max(USUAL_RUNS // 2, COMPILED_LOADS // len(shift.tasks))
        return tuple(runs for runs in LOOKS if runs <= most) if self.problem.random else (1,)

    def fits(self, mix: Mix) -> bool:
        """Whether the guide path has room for the fleet to stand."""
        return start_positions(self._ground, mix, self._tasks(0)) is not None

    def assess(
        self,
        mix: Mix,
        chargers: float = math.inf,
        run_all: RunAll | None = None,
        most_runs: int | None = None,
        patient: bool = False,
    ) -> Size:
        """`run_all` gives the outcome of each trial, perhaps in parallel. Nothing is simulated twice.

        If `patient`, the fleet is dropped only once its whole interval is below the share.
        """
        share = self.problem.plant.service_level.share
        for runs in self.looks:
            size = self.measure(mix, runs, chargers, run_all)
            hopeless = size.level.high < share if patient else _hopeless(size.level, share, runs, self.looks[-1])
            lost = size.trouble or size.overloaded or hopeless
            if size.meets or lost or runs >= (most_runs or math.inf):
                break
        return size

    def measure(self, mix: Mix, runs: int, chargers: float = math.inf, run_all: RunAll | None = None) -> Size:
        """From just so many replications."""
        trials = [Trial(mix, replication, chargers) for replication in range(runs)]
        for trial in trials:
            # A limit on chargers changes nothing in a run that never had more of them in use.
            unlimited = self._outcomes.get(trial._replace(chargers=math.inf))
            if unlimited and unlimited.peak_chargers <= chargers:
                self._outcomes[trial] = unlimited
        if new := [trial for trial in trials if trial not in self._outcomes]:
            self._outcomes.update(zip(new, run_all(new) if run_all else map(self.run, new), strict=True))
        return self._summarise(mix, [self._outcomes[trial] for trial in trials])

    def run(self, trial: Trial) -> Outcome:
        problem = self.problem
        tasks, run = self._simulate(trial, False)
        begin, end = problem.period_s
        counted = problem.counted(tasks) & (tasks.ready_s < run.swamped_s)
        if problem.measure is Measure.WAITING:
            well = (run.waited_s <= problem.within_s + 1e-6) & np.isfinite(run.delivered_s)
        else:
            due_s = tasks.due_s if problem.measure is Measure.ON_TIME else end
            well = (run.delivered_s <= due_s + problem.within_s + 1e-6) & np.isfinite(run.delivered_s)
        trouble = "batteries run flat before they are charged; raise battery.low" if run.flat_batteries else ""
        return Outcome(
            served=int(np.count_nonzero(well & counted)),
            loads=int(np.count_nonzero(counted)),
            waited_s=float(run.waited_s[counted].sum()),
            delivered=int(np.count_nonzero((run.delivered_s > begin) & (run.delivered_s <= end))),
            hours=(min(end, run.swamped_s) - begin) / HOUR,
            swamped=run.swamped_s < end,
            time=run.time,
            pool_idle=run.pool_idle,
            edge_use=run.edge_use,
            peak_chargers=run.peak_chargers,
            trouble="some loads are never moved, as no vehicle can get through to them" if run.stalled else trouble,
        )

    def trace(self, mix: Mix, replication: int = 0) -> Trace:
        """The replication once more, with all that happens in it."""
        trace = self._simulate(Trial(mix, replication), True)[1].trace
        assert trace
        return trace

    def _simulate(self, trial: Trial, traced: bool) -> tuple[Timetable, Run]:
        shift = self._shift(trial, traced)
        starts = start_positions(self._ground, trial.mix, shift.tasks)
        if starts is None:
            raise ValueError(f"the guide path has no room for {sum(trial.mix)} vehicles")
        return shift.tasks, simulate_vehicles(self._ground, starts, shift)

    def _shift(self, trial: Trial, traced: bool) -> Shift:
        problem, tasks = self.problem, self._tasks(trial.replication)
        begin, end = problem.period_s

        def interrupt() -> None:
            if not traced and self._give_up():
                raise OutOfTime

        return Shift(
            tasks=tasks,
            pick_up_by_s=tasks.ready_s if problem.timetable is None else self._latest_s,
            choose=self._choose,
            period_s=problem.period_s,
            cutoff_s=end + problem.within_s + 4 * problem.carry_s.max(initial=0) + max(HOUR, (end - begin) / 4),
            seed=(self.seed, trial.replication),
            patience_s=max(1800, 3 * problem.within_s),
            chargers=trial.chargers,
            traced=traced,
            backlog=None if traced else self._backlog(sum(trial.mix)),
            interrupt=interrupt,
        )

    def _backlog(self, vehicles: int) -> Backlog | None:
        """A queue from which steady demand lets no fleet recover. A plan has peaks and lulls, and throughput is
        about the whole shift, so those are always simulated to the end."""
        problem = self.problem
        if problem.timetable is not None or problem.measure is Measure.THROUGHPUT:
            return None
        repair_s = max((p.kind.breakdowns.mean_repair_s for p in problem.ways.pools if p.kind.breakdowns), default=0)
        waited_s = max(HOUR / 2, 3 * problem.within_s) + 10 * repair_s
        return Backlog(100 + 2 * vehicles, waited_s, problem.period_s[0] + HOUR / 2)

    def _tasks(self, replication: int) -> Timetable:
        """Loads go on calling for a while after the shift, as they compete with its last ones."""
        problem, level = self.problem, self.problem.plant.service_level
        if problem.timetable is not None:
            return problem.timetable
        draw = np.random.default_rng([self.seed, replication, ARRIVALS])
        until_s = problem.period_s[1] + min(problem.within_s, level.shift_s)
        expected = problem.flow_per_h * until_s / HOUR
        if level.steady_flows:
            phase = draw.random(len(expected))
            counts = np.ceil(expected - phase).astype(np.int64)
            flow = np.repeat(np.arange(len(counts)), counts)
            turn = np.arange(len(flow)) - (np.cumsum(counts) - counts)[flow]
            ready_s = (phase[flow] + turn) * HOUR / problem.flow_per_h[flow]
        else:
            flow = np.repeat(np.arange(len(expected)), draw.poisson(expected))
            ready_s = draw.uniform(0, until_s, len(flow))
        order = np.argsort(ready_s)
        flow, ready_s = flow[order], ready_s[order].round(3)
        origin, destination = problem.flow_origin[flow], problem.flow_destination[flow]
        return Timetable(origin, destination, ready_s, ready_s, ready_s, ((),) * len(flow))

    @cached_property
    def _latest_s(self) -> Floats:
        problem, tasks = self.problem, self.problem.timetable
        assert tasks is not None
        if problem.measure is Measure.WAITING:
            return tasks.ready_s
        return tasks.latest_pick_ups_s(problem.carry_s, problem.period_s[1])

    def _summarise(self, mix: Mix, outcomes: Sequence[Outcome]) -> Size:
        # Each look that could pass a fleet is another chance to be misled, so they share the risk.
        passing_looks = sum(runs >= FEWEST_RUNS for runs in self.looks)
        risk = (1 - self.problem.plant.service_level.confidence) / max(2, passing_looks)
        hours = [each.hours for each in outcomes]
        served, loads = tuple(each.served for each in outcomes), tuple(each.loads for each in outcomes)
        level = share_interval(served, loads, risk, self.problem.random)
        share = self.problem.plant.service_level.share
        trouble = next((each.trouble for each in outcomes if each.trouble), "")
        enough_runs = len(outcomes) >= FEWEST_RUNS or not self.problem.random
        passes, blocked_ms = np.sum([each.edge_use for each in outcomes], axis=0).T / sum(hours)
        worst = np.argsort(-blocked_ms, kind="stable")[: min(WORST_EDGES, np.count_nonzero(blocked_ms))].tolist()
        return Size(
            mix=mix,
            served=served,
            loads=loads,
            level=level,
            meets=level.low >= share and enough_runs and not trouble and not any(each.swamped for each in outcomes),
            mean_wait_s=ratio_interval([each.waited_s for each in outcomes], loads, risk),
            loads_per_h=ratio_interval([each.delivered for each in outcomes], hours, risk),
            time=TimeUse(*np.mean([each.time for each in outcomes], axis=0).tolist()),
            pool_idle=tuple(np.mean([each.pool_idle for each in outcomes], axis=0).tolist()),
            congestion=tuple(Congestion(edge, float(blocked_ms[edge]) / MS, float(passes[edge])) for edge in worst),
            peak_chargers=max(each.peak_chargers for each in outcomes),
            trouble=trouble,
            overloaded=all(each.swamped for each in outcomes),
        )


def _hopeless(level: Interval, share: float, runs: int, most_runs: int) -> bool:
    """Whether further runs are unlikely to lift the lower bound to the share. Stopping never lets a fleet pass, so it
    may be bolder than the interval: half a margin is about one and a third standard errors."""
    margin = level.mean - level.low
    if runs < FEWEST_RUNS:
        return level.high < share
    if runs == FEWEST_RUNS and most_runs >= USUAL_RUNS:
        return level.mean + max(margin, level.high - level.mean) / 2 < share
    done = runs / most_runs
    return level.mean + margin / 2 * math.sqrt(1 - done) - margin * math.sqrt(done) < share


def warm_up() -> None:
    """Compiles the kernels of both simulations, or loads them from their cache."""
    problem = read_problem(next(sample for sample in samples() if sample.plant.guide_path.nodes))
    for choose in (look_ahead, partial(look_ahead)):
        Study(problem, choose=choose).measure((2,), 2)
