"""A layout in rows as the choices that a search changes, and the positions that follow from them.

A plan is two tables with one column for each position, row or station. Stations pack tightly unless a choice or
an obstacle parts them. A pinned station stands where it does today, and its neighbours pack towards it.
"""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Floats, Ints, inner_kernel
from floorwright.sdk.layout import Flags, RowLayout, RowsProblem
from floorwright_plugins.layout.pairs import SLACK_M, excess, pair_breach, pair_table

# Lines of `Plan.whole`. By position: the station, whether its row ends after it, whether a transfer station follows.
ORDER, BREAK, TRANSFER = range(3)
# By station: choices; whether the last move changed its place in the order; and what follows from the choices.
TURNED, PINNED, STIRRED, POSITION, ZONE = range(3, 8)
# By row: whether `ALIGN` places it, and not the spine; and the position after its last.
OFF_SPINE, ROW_END = range(8, 10)
WHOLE_LINES = 10

# Lines of `Plan.real`. By row: where it stands between flush west (0) and flush east (1), and extra space north of it.
ALIGN, DROP = range(2)
# By station: extra space on the side that it packs towards; its centre; and its flows, which `costs` describes.
PAD, X, Y, EARLIER, LATER, BALANCE = range(2, 8)
# By row. Its hinge is the distance from its west end to its transfer station, or else to its middle.
ROW_LENGTH, ROW_HINGE, ROW_HALF, ROW_Y = range(8, 12)
# Single figures. Rows stand in a frame that begins at the origin, and is the longest row and some leeway long.
# The spine, a share of the frame, is where hinges line up as far as the frame lets them.
FIGURES = 12
ORIGIN, LEEWAY, SPINE, WEST, AREA, BREACH = range(6)
REAL_LINES = 13

CHAIN, CORRIDOR, LOOPS, OPEN = range(4)
MOVE_BREACH_M = 30.0
"""How much one move too many counts as, beside metres of overlap: so much that a run seldom makes one."""


class Hall(NamedTuple):
    size: Floats
    weight: Floats
    today: Floats
    fixed: Flags
    rotatable: Flags
    clear: Floats
    """Rows of centre and half size."""
    pairs: Floats
    length: float
    width: float
    clearance: float
    aisle: float
    walled: bool
    ruled: bool
    """Whether any rule depends on where the layout as a whole stands, or calls for extra space."""
    transfers: bool
    metric: int
    max_rows: int
    max_moves: int


class Plan(NamedTuple):
    whole: Ints
    real: Floats


def hall_of(problem: RowsProblem) -> Hall:
    floor, everyone = problem.floor, np.arange(problem.stations)
    clear = [(*area.centre_m, area.size_m[0] / 2, area.size_m[1] / 2) for area in floor.keep_clear]
    return Hall(
        problem.size_m,
        problem.cost_per_m + problem.cost_per_m.T,
        problem.today_m,
        np.isin(everyone, list(floor.fixed)),
        np.isin(everyone, list(floor.rotatable)),
        np.array(clear, float).reshape(-1, 4),
        pair_table(problem),
        float(problem.hall_m[0]),
        float(problem.hall_m[1]),
        float(floor.clearance_m),
        float(floor.aisle_m),
        floor.hall_m is not None,
        bool(problem.features & {"fixed", "keep-clear", "max-moves", "pairs"}),
        problem.chooses_transfers,
        {"tandem": LOOPS, "double-row": CORRIDOR}.get(problem.arrangement, OPEN if problem.driven else CHAIN),
        problem.max_rows,
        problem.stations if problem.max_moves is None else problem.max_moves,
    )


def empty_hall() -> Hall:
    """For one station, to compile kernels with."""
    none, one, square = np.zeros((0, 4)), np.zeros(1, bool), np.ones((1, 2))
    return Hall(square, np.zeros((1, 1)), square, one, one, none, none, 9.0, 9.0, 1.0, 1.0, True, False, True, 0, 1, 1)


def new_plan(hall: Hall, order: Ints) -> Plan:
    plan = Plan(np.zeros((WHOLE_LINES, len(order)), np.int64), np.zeros((REAL_LINES, max(6, len(order)))))
    plan.whole[ORDER], plan.whole[PINNED] = order, hall.fixed
    plan.whole[OFF_SPINE], plan.real[FIGURES, SPINE] = 1, 0.5
    return plan


def copy_of(plan: Plan) -> Plan:
    return Plan(plan.whole.copy(), plan.real.copy())


def layout_of(plan: Plan) -> RowLayout:
    whole = plan.whole
    centre = plan.real[[X, Y], : whole.shape[1]].T.copy()
    return RowLayout(whole[ORDER].copy(), centre, whole[TURNED] > 0, whole[TRANSFER] > 0)


@inner_kernel
def extent(hall: Hall, plan: Plan, station: int, axis: int) -> float:
    size: float = hall.size[station, axis ^ plan.whole[TURNED, station]]
    return size


@inner_kernel
def place(hall: Hall, plan: Plan) -> None:
    """Fills in all that follows from the choices, but for the flows. It drops transfer stations that cannot stand."""
    real = plan.real
    rows, longest, breach = _measure_rows(hall, plan)
    breach += _stack_rows(hall, plan, rows)
    west, east = np.inf, -np.inf
    for row in range(rows):
        start = hall.clearance + real[FIGURES, ORIGIN] + _indent(plan, row, longest + real[FIGURES, LEEWAY])
        row_west, row_east, overlap = _pack_row(hall, plan, row, start)
        west, east, breach = min(west, row_west), max(east, row_east), breach + overlap
        if hall.walled:
            breach += excess(hall.clearance - row_west) + excess(row_east + hall.clearance - hall.length)
    north, south = real[ROW_Y, 0] + real[ROW_HALF, 0], real[ROW_Y, rows - 1] - real[ROW_HALF, rows - 1]
    if hall.walled:
        breach += excess(hall.clearance - south) + excess(north + hall.clearance - hall.width)
    real[FIGURES, WEST] = west
    real[FIGURES, AREA] = (east - west + 2 * hall.clearance) * (north - south + 2 * hall.clearance)
    real[FIGURES, BREACH] = breach + (_broken_rules(hall, plan) if hall.ruled else 0.0)


@inner_kernel
def _indent(plan: Plan, row: int, frame: float) -> float:
    room: float = frame - plan.real[ROW_LENGTH, row]
    if plan.whole[OFF_SPINE, row]:
        return float(room * plan.real[ALIGN, row])
    return float(min(max(frame * plan.real[FIGURES, SPINE] - plan.real[ROW_HINGE, row], 0.0), room))


@inner_kernel
def _measure_rows(hall: Hall, plan: Plan) -> tuple[int, float, float]:
    whole, real, count = plan.whole, plan.real, len(hall.size)
    rows, zone, length, width, pin, longest, breach = 0, 0, 0.0, 0.0, np.nan, 0.0, 0.0
    hinge = -1.0
    for position in range(count):
        station = whole[ORDER, position]
        whole[POSITION, station], whole[ZONE, station] = position, zone
        length += extent(hall, plan, station, 0) + hall.clearance + real[PAD, station]
        width = max(width, extent(hall, plan, station, 1))
        if whole[PINNED, station]:
            breach += excess(abs(pin - hall.today[station, 1]))
            pin = hall.today[station, 1]
        ends = position == count - 1 or (whole[BREAK, position] > 0 and rows + 1 < hall.max_rows)
        whole[BREAK, position] = ends and position < count - 1
        if ends or (position > 0 and whole[TRANSFER, position - 1] > 0):
            whole[TRANSFER, position] = 0
        zone += whole[TRANSFER, position]
        if whole[TRANSFER, position]:
            hinge = length - hall.clearance / 2
        if ends:
            length -= hall.clearance
            real[ROW_HINGE, rows], hinge = length / 2 if hinge < 0 else length - hinge if rows % 2 else hinge, -1.0
            whole[ROW_END, rows] = position + 1
            real[ROW_LENGTH, rows], real[ROW_HALF, rows], real[ROW_Y, rows] = length, width / 2, pin
            rows, longest, length, width, pin = rows + 1, max(longest, length), 0.0, 0.0, np.nan
    return rows, longest, breach


@inner_kernel
def _stack_rows(hall: Hall, plan: Plan, rows: int) -> float:
    """`ROW_Y` comes holding the centre line of each row with a pinned station, and NaN for the others."""
    half, y, drop = plan.real[ROW_HALF], plan.real[ROW_Y], plan.real[DROP]
    anchor, breach = 0, 0.0
    while anchor < rows and np.isnan(y[anchor]):
        anchor += 1
    if anchor == rows:
        anchor, y[0] = 0, hall.width - hall.clearance - drop[0] - half[0]
    for row in range(anchor - 1, -1, -1):
        y[row] = y[row + 1] + half[row + 1] + hall.aisle + drop[row] + half[row]
    for row in range(anchor + 1, rows):
        highest = y[row - 1] - half[row - 1] - hall.aisle - half[row]
        if np.isnan(y[row]):
            y[row] = highest - drop[row]
        breach += excess(y[row] - highest)
    return breach


@inner_kernel
def _pack_row(hall: Hall, plan: Plan, row: int, start: float) -> tuple[float, float, float]:
    """Returns the row's west and east edges, and by how much its pinned stations are overrun."""
    whole, real = plan.whole, plan.real
    begin, end = whole[ROW_END, row - 1] if row else 0, whole[ROW_END, row]
    westmost, eastward = (end - 1, -1) if row % 2 else (begin, 1)
    anchor, breach, west = 0, 0.0, np.inf
    while hall.ruled and anchor < end - begin and not whole[PINNED, whole[ORDER, westmost + anchor * eastward]]:
        anchor += 1
    if hall.ruled and anchor < end - begin:
        station = whole[ORDER, westmost + anchor * eastward]
        start = west = hall.today[station, 0] - extent(hall, plan, station, 0) / 2
        for offset in range(anchor - 1, -1, -1):
            station = whole[ORDER, westmost + offset * eastward]
            x = _stand(hall, plan, station, row, west - hall.clearance, -1.0)
            west = x - extent(hall, plan, station, 0) / 2
    else:
        anchor = 0
    for offset in range(anchor, end - begin):
        station = whole[ORDER, westmost + offset * eastward]
        half = extent(hall, plan, station, 0) / 2
        if whole[PINNED, station]:
            x = real[X, station] = hall.today[station, 0]
            real[Y, station] = real[ROW_Y, row]
            breach += excess(start - (x - half))
            breach += _cover(hall, x, real[ROW_Y, row], half, extent(hall, plan, station, 1) / 2)
        else:
            x = _stand(hall, plan, station, row, start, 1.0)
        west, start = min(west, x - half), max(start, x + half + hall.clearance)
    return west, start - hall.clearance, breach


@inner_kernel
def _stand(hall: Hall, plan: Plan, station: int, row: int, edge: float, heading: float) -> float:
    """Puts the station just beyond the edge, or further on to pass the clear areas in its way. Returns its x."""
    half, y = extent(hall, plan, station, 0) / 2, plan.real[ROW_Y, row]
    x: float = edge + heading * (plan.real[PAD, station] + half)
    area = 0
    while area < len(hall.clear):
        reach = hall.clear[area, 2] + half
        beside = abs(y - hall.clear[area, 1]) < hall.clear[area, 3] + extent(hall, plan, station, 1) / 2 - SLACK_M
        if beside and abs(x - hall.clear[area, 0]) < reach - SLACK_M:
            x, area = hall.clear[area, 0] + heading * reach, 0
        else:
            area += 1
    plan.real[X, station], plan.real[Y, station] = x, y
    return x


@inner_kernel
def _cover(hall: Hall, x: float, y: float, half_length: float, half_width: float) -> float:
    """How deep a rectangle reaches into the clear areas."""
    total, clear = 0.0, hall.clear
    for area in range(len(clear)):
        along = clear[area, 2] + half_length - abs(x - clear[area, 0])
        total += excess(min(along, clear[area, 3] + half_width - abs(y - clear[area, 1])))
    return total


@inner_kernel
def _broken_rules(hall: Hall, plan: Plan) -> float:
    x, y, moves, breach = plan.real[X], plan.real[Y], 0, 0.0
    for station in range(len(hall.size)):
        offset = abs(x[station] - hall.today[station, 0]) + abs(y[station] - hall.today[station, 1])
        moves += offset > SLACK_M or (offset >= 0 and plan.whole[TURNED, station] > 0)  # a new station's is NaN
        if hall.max_moves < len(hall.size) and offset <= SLACK_M and not plan.whole[TURNED, station]:
            plan.whole[PINNED, station] = 1  # or it would slide, and cost a move, whenever a neighbour left
    for pair in range(len(hall.pairs)):
        first, second = int(hall.pairs[pair, 0]), int(hall.pairs[pair, 1])
        breach += pair_breach(hall.pairs, pair, x[first] - x[second], y[first] - y[second])
    return breach + MOVE_BREACH_M * max(0, moves - hall.max_moves) + _blocked_transfers(hall, plan)


@inner_kernel
def gap_centre(hall: Hall, plan: Plan, here: int, beyond: int) -> float:
    """The x midway between two stations of one row."""
    x, lean = plan.real[X], (extent(hall, plan, here, 0) - extent(hall, plan, beyond, 0)) / 4
    return float((x[here] + x[beyond]) / 2 + (lean if x[beyond] > x[here] else -lean))


@inner_kernel
def _blocked_transfers(hall: Hall, plan: Plan) -> float:
    order, y, count = plan.whole[ORDER], plan.real[Y], len(hall.size)
    total, rows, first = 0.0, 0, 0
    for position in range(count if len(hall.clear) else 0):
        rows += plan.whole[BREAK, position]
        if plan.whole[TRANSFER, position]:
            x = gap_centre(hall, plan, order[position], order[position + 1])
            total += _cover(hall, x, y[order[position]], 0.0, 0.0)
        elif hall.metric == LOOPS and (rows == 2 or position == count - 1):
            x = plan.real[FIGURES, WEST] - hall.clearance / 2
            total += _cover(hall, x, (y[order[first]] + y[order[position]]) / 2, 0.0, 0.0)
            rows, first = 0, position + 1
    return total
