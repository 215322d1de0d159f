"""The engine for stations at any position: many short annealing runs on distances along x plus y, each leaving other
room for lanes. Where driving counts, the lanes of each run's best layout are laid, and they decide."""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk import Budget, Floats, Parameters
from floorwright.sdk.layout import FreeLayout, FreeProblem, driven_m_per_h, vehicle_width_m
from floorwright_plugins.layout.chance import dice_from
from floorwright_plugins.layout.free.moves import TURNED, Ground, anneal
from floorwright_plugins.layout.pairs import pair_table
from floorwright_plugins.layout.rounds import Find, Shortlist, Turn, cooling, in_rounds, stage_moves

LANE_MARGIN_M = 0.3
"""A gap that is meant for a lane is this much wider than the vehicle, at least."""


def solve(problem: FreeProblem, budget: Budget, parameters: Parameters) -> Iterator[list[FreeLayout]]:
    count, shortlist = problem.stations, Shortlist[FreeLayout]()
    today = FreeLayout(problem.today_m, np.zeros(count, bool))
    unit = float(problem.cost_per_m.sum()) / count * (float(problem.size_m.mean()) + problem.floor.clearance_m or 1)
    unit, most = unit or 1, min(3000 * count, 30_000_000 // count)

    def search(start: FreeLayout, rng: np.random.Generator, heat: float, tries: int) -> Find[FreeLayout]:
        ground, dice, record = _ground(problem, rng), dice_from(rng), np.full(2, np.inf)
        spots = np.column_stack([start.centre_m, start.turned])
        new = np.isnan(spots[:, 0])
        spots[new, :2] = np.round(rng.uniform(0.2, 0.8, (new.sum(), 2)) * problem.hall_m)
        best, price = spots.copy(), float(problem.cost_per_m.sum() + 1) / count * rng.uniform(2, 8)
        for temperature in cooling(budget, heat * unit, 0.01 * unit) if heat else (1e-9,):
            anneal(ground, spots, best, record, temperature, price * max(1, unit / temperature / 4), tries, dice)
        return Find(float(record[0]), float(record[1]), FreeLayout(best[:, :2].copy(), best[:, TURNED] > 0))

    def run(turn: Turn) -> tuple[int, Find[FreeLayout]]:
        rng, tries, best = turn.rng, stage_moves(turn, 20_000, most), shortlist.best
        if best and not best.breach and rng.random() < 0.5:
            return 24 * tries, search(best.layout, rng, rng.uniform(0.03, 0.4), tries)
        return 24 * tries, search(today, rng, rng.uniform(0.5, 2), tries)

    known = [*([] if np.isnan(problem.today_m).any() else [today]), *(budget.warm_start or ())]
    for layout in known:
        if _keeps_limits(problem, layout):
            record, spots = np.full(2, np.inf), np.column_stack([layout.centre_m, layout.turned])
            anneal(_ground(problem), spots, spots.copy(), record, 1.0, 1.0, 1, np.ones(1, np.uint64))
            shortlist.add(_judged(problem, Find(float(record[0]), float(record[1]), layout)))
    for finds in in_rounds(budget, run):
        for find in finds:
            shortlist.add(_judged(problem, find))
        yield from (layouts[: 1 if problem.driven and count > 60 else None] for layouts in shortlist.news())
    yield from shortlist.last_resort()


def prepare() -> None:
    one, none, size = np.zeros(1, bool), np.zeros((0, 4)), np.ones((1, 2))
    ground = Ground(size, np.zeros((1, 1)), size, one, one, none, none, np.ones(2), np.ones(2), 0.0, 1)
    anneal(ground, np.zeros((1, 3)), np.zeros((1, 3)), np.zeros(2), 1.0, 1.0, 0, np.ones(1, np.uint64))


def _keeps_limits(problem: FreeProblem, layout: FreeLayout) -> bool:
    """Those that the moves keep, and so never measure."""
    away = (np.abs(layout.centre_m - problem.today_m).max(axis=1) > 0) | layout.turned
    turnable = problem.floor.rotatable.issuperset(np.flatnonzero(layout.turned).tolist())
    few = problem.max_moves is None or away.sum() <= problem.max_moves
    return bool(turnable and few and not away[sorted(problem.floor.fixed)].any())


def _judged(problem: FreeProblem, find: Find[FreeLayout]) -> Find[FreeLayout]:
    if find.breach or not problem.driven:
        return find
    driven = driven_m_per_h(problem, find.layout.centre_m, find.layout.turned)
    return Find(0, driven, find.layout) if np.isfinite(driven) else Find(1e-6, find.cost, find.layout)


def _ground(problem: FreeProblem, rng: np.random.Generator | None = None) -> Ground:
    """With `rng`, it leaves room for lanes in one of several ways. Without, it holds the floor's own rules only."""
    floor, everyone = problem.floor, np.arange(problem.stations)
    gap, margin_m, lanes = np.full(2, float(floor.clearance_m)), 0.0, np.zeros((0, 5))
    if rng and (problem.driven or floor.aisle_m > floor.clearance_m):
        lane_m = vehicle_width_m(problem.plant) + LANE_MARGIN_M
        wide = max(floor.clearance_m, lane_m, floor.aisle_m)
        gap[[[0], [1], [0, 1], [1], []][rng.choice(5, p=[0.2, 0.25, 0.25, 0.2, 0.1])]] = wide
        margin_m = lane_m * (rng.random() < 0.15)
        lanes = _own_lanes(problem, lane_m) if rng.random() < 0.8 else lanes
    areas = [(*a.centre_m, a.size_m[0] / 2, a.size_m[1] / 2, 0 if a.drivable else margin_m) for a in floor.keep_clear]
    return Ground(
        problem.size_m,
        problem.cost_per_m + problem.cost_per_m.T,
        problem.today_m,
        np.isin(everyone, list(floor.fixed)),
        np.isin(everyone, list(floor.rotatable)),
        np.concatenate([np.array(areas, float).reshape(-1, 5), lanes]),
        pair_table(problem),
        np.array(problem.hall_m, float),
        gap,
        float(floor.clearance_m),
        problem.stations if problem.max_moves is None else problem.max_moves,
    )


def _own_lanes(problem: FreeProblem, lane_m: float) -> Floats:
    """The straight lanes of the user's guide path, for the stations that move to keep off."""
    path = problem.plant.guide_path
    if path is None or problem.message.guide_path.digest:
        return np.zeros((0, 5))
    points = np.array([(node.x_m, node.y_m) for node in path.nodes])
    ends = points[np.array(sorted({tuple(sorted((e.origin, e.destination))) for e in path.edges}), int).reshape(-1, 2)]
    ends = ends[np.ptp(ends, axis=1).min(axis=1) < lane_m]
    return np.column_stack([ends.mean(axis=1), -(np.ptp(ends, axis=1) + lane_m) / 2, np.zeros(len(ends))])
