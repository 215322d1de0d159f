"""Made-up yards for the tests and the benchmark, and ways to plan them without a worker."""

import random
from collections import deque

from floorwright.sdk import Budget
from floorwright.storage.planner import PLANNER
from floorwright.v1 import storage_pb2, yard_pb2
from floorwright_plugins.storage import floorwright_algorithms

SIDES = (yard_pb2.SIDE_SOUTH, yard_pb2.SIDE_NORTH, yard_pb2.SIDE_WEST, yard_pb2.SIDE_EAST)


def algorithm(name, planner="storage"):
    return next(each for each in floorwright_algorithms() if (each.name, each.planner) == (name, planner))


def plan(message, name="lookahead", evaluations=8):
    """The problem, its best solution and the checker's verdict, which must find no fault."""
    problem, chosen = PLANNER.read_problem(message), algorithm(name)
    parameters = {parameter.name: parameter.default for parameter in chosen.parameters}
    offers = chosen.solve(problem, Budget(max_evaluations=evaluations), parameters)
    *_, solution = (offer for offer in offers if isinstance(offer, list))
    verdict = PLANNER.check(problem, solution)
    assert not verdict.violations, verdict.violations[0]
    return problem, solution, verdict


def empty_yard(rows, columns, *, gates=(), pass_under=True):
    """Open to the south, unless it has gates. Slots are counted from 1."""
    problem = storage_pb2.StorageProblem()
    storage = problem.plant.storage
    storage.slot_length_m, storage.slot_width_m, storage.handover_s = 4, 4, 36_000
    storage.pass_under_loads = pass_under
    yard = storage.yards.add(id="yard", rows=rows, columns=columns)
    for row, column in gates:
        yard.gates.add(row=row, column=column)
    return problem


def retrieval(rows, columns, free, wanted, **yard):
    """Every slot but the free ones holds stock, and the load in `wanted` is called."""
    problem = empty_yard(rows, columns, **yard)
    for slot in slots(rows, columns):
        if slot not in free:
            leave_h = 0 if slot == wanted else None
            problem.plant.storage.stock.add(id=f"{slot[0]}-{slot[1]}", row=slot[0], column=slot[1], leave_h=leave_h)
    return problem


def slots(rows, columns):
    return [(row, column) for row in range(1, rows + 1) for column in range(1, columns + 1)]


def gue_kim(i, j):
    """Gue and Kim 2007: the fewest single-slot moves from (i, j) to the corner (1, 1), the only free slot."""
    return 8 * i - 11 if i == j else 6 * max(i, j) + 2 * min(i, j) - 13


def fewest_moves_by_search(rows, columns, free, wanted, gates, pass_under):
    """Plain breadth-first search over whole moves; None if the load cannot get out."""
    inside = set(slots(rows, columns))

    def reach(origin, empty):
        seen, frontier = set(), [origin]
        for place in frontier:
            if place == "road":
                beside = list(gates)
            else:
                beside = [(place[0] + a, place[1] + b) for a, b in ((1, 0), (-1, 0), (0, 1), (0, -1))]
                beside = [slot for slot in beside if slot in inside] + ["road"] * (place in gates)
            fresh = [other for other in beside if other not in seen and (other == "road" or other in empty)]
            seen.update(fresh)
            frontier += fresh
        return seen

    start = wanted, frozenset(free)
    moves, queue = {start: 0}, deque([start])
    while queue:
        state = load, empty = queue.popleft()
        for origin in inside - empty:
            ends = reach(origin, empty)
            if origin == load and "road" in ends:
                return moves[state] + 1
            for end in ends - {"road"} if pass_under or "road" in ends else ():
                after = end if origin == load else load, empty - {end} | {origin}
                if after not in moves:
                    moves[after] = moves[state] + 1
                    queue.append(after)
    return None


def random_plant(seed):
    """One to three yards with pillars, gates, stock and stations anywhere, at most 80% full."""
    draw = random.Random(seed)
    problem = storage_pb2.StorageProblem()
    plant, storage = problem.plant, problem.plant.storage
    storage.slot_length_m, storage.slot_width_m = draw.uniform(2, 6), draw.uniform(2, 6)
    storage.handover_s, storage.pass_under_loads = draw.choice([0, 600, 3600]), draw.random() < 0.7
    storage.reshuffle_while_settling = draw.random() < 0.3
    room = sum(_random_yard(draw, storage, number) for number in range(draw.randint(1, 3)))
    stations = draw.randint(1, 3)
    plant.stations.add(id="W", count=stations, capabilities=["work"])
    if draw.random() < 0.3:
        plant.stations.add(id="shed", capabilities=["work"], x_m=-30, y_m=10)
    plant.vehicles.add(
        id="agv", count=draw.choice([None, 1, 3]), sideways_speed_m_per_s=0.6, handling_s=draw.choice([0, 7])
    )
    for name in "AB":
        route = plant.products.add(id=name).route
        for _ in range(draw.randint(1, 4)):
            route.add(capability="work", duration_h=draw.choice([0, 1, 2, 5]), settle_h=draw.choice([0, 0, 1, 6]))
        due_h = draw.choice([None, 20])
        plant.orders.add(
            id=name, product=name, quantity=draw.randint(2, 20), release_h=draw.choice([0, 3]), due_h=due_h
        )
    plant.max_work_in_progress = max(1, int((room - stations) * draw.uniform(0.3, 0.8)))
    return problem


def _random_yard(draw, storage, number):
    rows, columns = draw.randint(3, 6), draw.randint(3, 7)
    yard = storage.yards.add(id=f"yard-{number}", rows=rows, columns=columns)
    yard.open_sides.extend(draw.sample(SIDES, draw.choice([0, 1, 1, 2])))
    if not yard.open_sides:
        for column in draw.sample(range(1, columns + 1), 3):
            yard.gates.add(row=1, column=column)
    inner = [(row, column) for row, column in slots(rows - 1, columns - 1) if row > 1 and column > 1]
    row, column = draw.choice(inner)
    kind = draw.choice(["pillar", "stock", "workstation", "nothing"])
    if kind == "pillar":
        yard.blocked.add(row=row, column=column)
    elif kind == "stock":
        storage.stock.add(id=f"stock-{number}", yard=yard.id, row=row, column=column, leave_h=draw.choice([None, 9]))
    elif kind == "workstation":
        yard.workstations.add(row=row, column=column)
    return rows * columns - 1
