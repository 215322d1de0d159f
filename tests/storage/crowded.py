"""Made-up yards that are 80% to 92% full, and a plain search that says whether each has a plan."""

import random
from collections import deque

from floorwright import Infeasible
from floorwright.v1 import storage_pb2, yard_pb2
from tests.storage.yards import plan, random_plant


def crowded_yard(seed, pillars=None):
    """Only stock, most of which leaves. Even seeds give small yards. Some have few gates, and some have pillars."""
    draw, problem = random.Random(seed), storage_pb2.StorageProblem()
    shapes = [(3, 4), (4, 3), (4, 4), (5, 3), (3, 5), (6, 2), (5, 4), (4, 5), (6, 3)]
    rows, columns = draw.choice(shapes) if seed % 2 == 0 else (draw.randint(4, 8), draw.randint(6, 10))
    storage = problem.plant.storage
    storage.slot_length_m, storage.slot_width_m, storage.handover_s = 4, 3, 1800
    storage.pass_under_loads = draw.random() < 0.35
    yard = storage.yards.add(id="yard", rows=rows, columns=columns)
    if draw.random() < 0.5:
        yard.open_sides.append(yard_pb2.SIDE_SOUTH)
    else:
        for column in draw.sample(range(1, columns + 1), draw.randint(1, 2)):
            yard.gates.add(row=1, column=column)
    slots = [(row, column) for row in range(1, rows + 1) for column in range(1, columns + 1)]
    for row, column in draw.sample(slots[columns:], pillars or draw.choice([0, 0, 1, 2, 3])):
        yard.blocked.add(row=row, column=column)
        slots.remove((row, column))
    counts = [count for count in range(len(slots)) if 0.8 <= count / len(slots) <= 0.92]
    if draw.random() < 0.5:
        draw.shuffle(slots)
    else:
        slots.reverse()  # filled from the back, as people would
    leaving = draw.choice([0.2, 0.6, 1])
    for number, (row, column) in enumerate(slots[: draw.choice(counts)]):
        leave_h = draw.randint(1, 180) if draw.random() < leaving or not number else None
        storage.stock.add(id=f"s{number}", row=row, column=column, leave_h=leave_h)
    return problem


def crowded_plant(seed):
    """`random_plant`, with so many loads let in that they fill 80% to 92% of the slots."""
    problem, draw = random_plant(seed), random.Random(seed)
    plant = problem.plant
    del plant.storage.yards[1:], plant.storage.stock[:]
    slots = len(slots_of(plant.storage)) - plant.stations[0].count
    plant.max_work_in_progress = int(slots * draw.uniform(0.8, 0.92))
    for order, product in zip(plant.orders, plant.products, strict=True):
        order.quantity = slots
        product.route[0].settle_h = draw.choice([12, 24, 48])
    return problem


def outcome(message):
    """A jam with no proof raises."""
    try:
        return "late" if plan(message, evaluations=1)[2].terms["late_loads"] else "on time"
    except Infeasible:
        return "no plan"


def outcome_by_search(storage):
    return "on time" if can_be_emptied(storage, in_turn=True) else "late" if can_be_emptied(storage) else "no plan"


def slots_of(storage):
    (yard,) = storage.yards
    blocked = {(slot.row, slot.column) for slot in yard.blocked}
    return {(r, c) for r in range(1, yard.rows + 1) for c in range(1, yard.columns + 1)} - blocked


def can_be_emptied(storage, in_turn=False):
    """Whether all stock that is to leave can: at any time, or `in_turn`. Breadth-first search over every move.

    Once a load has left, the search goes on from there alone. Every move can be taken back, so that loses nothing.
    """
    slots, (yard,) = slots_of(storage), storage.yards
    gates = {(gate.row, gate.column) for gate in yard.gates} or {slot for slot in slots if slot[0] == 1}
    beside = {(r, c): {(r + 1, c), (r - 1, c), (r, c + 1), (r, c - 1)} & slots for r, c in slots} | {"road": gates}
    beside |= {gate: beside[gate] | {"road"} for gate in gates}

    def reach(origin, taken):
        seen, frontier = {origin}, [origin]
        for place in frontier:
            fresh = beside[place] - seen - taken
            seen |= fresh
            frontier += fresh
        return seen - {origin}

    def after_a_departure(taken, leaving):
        for wanted in [slot for slot in leaving if not in_turn or leaving[slot] == min(leaving.values())]:
            start = taken, wanted
            paths, queue = {start: leaving}, deque([start])
            while queue:
                now, at = state = queue.popleft()
                if "road" in reach(at, now):
                    return now - {at}, {slot: hour for slot, hour in paths[state].items() if slot != at}
                for origin in now:
                    ends = reach(origin, now)
                    for end in ends - {"road"} if storage.pass_under_loads or "road" in ends else ():
                        if (following := (now - {origin} | {end}, end if origin == at else at)) not in paths:
                            paths[following] = {end if slot == origin else slot: h for slot, h in paths[state].items()}
                            queue.append(following)
        return None

    state = (
        frozenset((stock.row, stock.column) for stock in storage.stock),
        {(stock.row, stock.column): stock.leave_h for stock in storage.stock if stock.HasField("leave_h")},
    )
    while state and state[1]:
        state = after_a_departure(*state)
    return state is not None
