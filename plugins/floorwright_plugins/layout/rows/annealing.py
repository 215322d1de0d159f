"""The engine for rows under any rules: many annealing runs over order, row breaks, offsets and transfer stations.

Each run puts its own random price on area, and every plan that it passes through is a candidate for the front.
"""

import math
from collections.abc import Iterator

import numpy as np

from floorwright.sdk import Budget, Parameters
from floorwright.sdk.layout import RowLayout, RowsProblem, vehicle_width_m
from floorwright_plugins.layout.chance import dice_from
from floorwright_plugins.layout.rounds import Find, Turn, cooling, in_rounds, stage_moves
from floorwright_plugins.layout.rows import plan as lines
from floorwright_plugins.layout.rows.corridor import known_layouts
from floorwright_plugins.layout.rows.costs import evaluate
from floorwright_plugins.layout.rows.driven import DrivenFront
from floorwright_plugins.layout.rows.front import Front, find_of
from floorwright_plugins.layout.rows.moves import Harvest, Heat, anneal, new_harvest
from floorwright_plugins.layout.rows.plan import Hall, Plan, copy_of, empty_hall, hall_of, new_plan

HOT, COLD = 0.3, 0.03
"""Temperatures, in the typical change in cost of a swap."""
SWEEPS = 150
"""The longest run, in moves for each pair of stations."""
REVISITS = 0.6
"""The share of runs that reheat a plan of the front, rather than start afresh."""


def solve(problem: RowsProblem, budget: Budget, parameters: Parameters) -> Iterator[list[RowLayout]]:
    hall, count = hall_of(problem), problem.stations
    front = DrivenFront(problem) if problem.driven and problem.arrangement != "tandem" else Front(problem)
    known = [_plan_like(hall, layout) for layout in known_layouts(problem, budget)]
    for plan in known:
        front.add([find_of(plan, evaluate(hall, plan))])
    least_area = float((hall.size + np.array([hall.clearance, hall.aisle])).prod(axis=1).sum()) or 1
    unit = _typical_change(hall, np.random.default_rng(budget.seed))
    most = min(SWEEPS * count**2, 150_000_000 // count ** (1 if hall.metric == lines.CHAIN else 1.6))

    plain, most = hall, min(most, 600 * count**1.5) if problem.driven else most

    def run(turn: Turn) -> tuple[int, list[Find[Plan]]]:
        rng, hot = turn.rng, HOT * unit * (5 ** turn.rng.random() if plain.ruled else 1)
        hall = _with_room(problem, plain, rng) if isinstance(front, DrivenFront) else plain
        if front.finds and rng.random() < REVISITS:
            plan, hot = copy_of(front.finds[rng.integers(len(front.finds))].layout), hot * rng.uniform(0.1, 0.6)
        elif known and (problem.max_moves is not None or rng.random() < 0.2):
            plan = copy_of(known[rng.integers(len(known))])
        else:
            plan = _random_plan(hall, rng)
        harvest, dice = new_harvest(plan, least_area), dice_from(rng)
        cost, moves, made = evaluate(hall, plan), stage_moves(turn, 20_000, most), 0
        area_price = problem.weighs_area * cost / least_area * 10 ** rng.uniform(-1.7, 0.3)
        # A metre of breach can bring every load a metre closer, so that is about what it must cost.
        strictness = (float(problem.cost_per_m.sum()) + unit) * hot * 10 ** rng.uniform(-0.5, 1)
        for temperature in cooling(budget, hot, COLD * unit):
            cost = anneal(hall, plan, harvest, Heat(temperature, area_price, strictness / temperature), moves, dice)
            made += moves
        return made, [find_of(plan, cost), *_undominated(harvest)]

    for harvests in in_rounds(budget, run):
        for finds in harvests:
            front.add(finds)
        yield from front.news()
    yield from front.last_resort()


def prepare() -> None:
    hall = empty_hall()
    plan = new_plan(hall, np.zeros(1, np.int64))
    evaluate(hall, plan)
    anneal(hall, plan, new_harvest(plan, 1.0), Heat(1.0, 1.0, 1.0), 0, np.ones(1, np.uint64))


def _with_room(problem: RowsProblem, hall: Hall, rng: np.random.Generator) -> Hall:
    """Some runs leave room for a lane between any two stations, and some widen the aisles to pass columns."""
    lane_m = vehicle_width_m(problem.plant) + 0.2
    clearance = max(hall.clearance, lane_m) if rng.random() < 0.3 else hall.clearance
    wider = round(lane_m * rng.random(), 1) if len(hall.clear) and rng.random() < 0.2 else 0.0
    return hall._replace(clearance=clearance, aisle=max(hall.aisle, clearance) + wider)


def _undominated(harvest: Harvest) -> Iterator[Find[Plan]]:
    least = math.inf
    for band in np.flatnonzero(np.isfinite(harvest.cost)):
        if harvest.cost[band] < least:
            least = float(harvest.cost[band])
            yield Find(0, least, copy_of(Plan(harvest.whole[band], harvest.real[band])))


def _plan_like(hall: Hall, layout: RowLayout) -> Plan:
    """Where rules make today's positions matter, the stations that stand in them are pinned."""
    plan = new_plan(hall, layout.order)
    plan.whole[lines.BREAK, :-1], plan.whole[lines.TRANSFER] = np.diff(layout.row), layout.transfer & hall.transfers
    plan.whole[lines.TURNED] = layout.turned & hall.rotatable & ~hall.fixed
    if hall.ruled:
        plan.whole[lines.PINNED] |= (layout.centre_m == hall.today).all(axis=1) & ~layout.turned
    return plan


def _random_plan(hall: Hall, rng: np.random.Generator) -> Plan:
    """Rows of about equal length, in a number near that which makes a square, with a transfer station in each."""
    count = len(hall.size)
    pitch = hall.size + np.array([hall.clearance, hall.aisle])
    total, depth = float(pitch[:, 0].sum()), float(pitch[:, 1].mean()) or 1
    rows = round(math.sqrt(total / depth) * 2 ** rng.uniform(-0.7, 0.9))
    rows = min(rows, int((hall.width - 2 * hall.clearance + hall.aisle) / depth))
    rows = min(max(rows, math.ceil(total / (hall.length - hall.clearance) - 1e-9), 1), hall.max_rows)
    order = rng.permutation(count)
    if rng.random() < 0.3:  # rows of equally wide stations take the least area
        order = order[np.argsort(pitch[order, 1], kind="stable")]
    plan = new_plan(hall, order)
    half_row = ((np.cumsum(pitch[order, 0]) - pitch[order, 0] / 2) * 2 * rows // total).astype(np.int64)
    plan.whole[lines.BREAK, :-1] = np.diff(half_row // 2) > 0
    plan.whole[lines.TRANSFER, :-1] = hall.transfers & (np.diff(half_row) > 0)
    plan.real[lines.ALIGN], plan.whole[lines.OFF_SPINE] = 0.5, not hall.transfers
    return plan


def _typical_change(hall: Hall, rng: np.random.Generator) -> float:
    """The median change in cost of a random swap, which sets the temperatures."""
    plan = _random_plan(hall, rng)
    costs = []
    for pair in rng.integers(len(hall.size), size=(min(200, 4000 // len(hall.size)) + 10, 2)):
        plan.whole[lines.ORDER, pair] = plan.whole[lines.ORDER, pair[::-1]]
        costs.append(evaluate(hall, plan))
    changes = np.abs(np.diff(costs))
    changes = changes[changes > 1e-9 * max(costs)]
    return float(np.median(changes)) if len(changes) else max(*costs, 1) / 100
