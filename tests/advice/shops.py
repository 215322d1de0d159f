"""Made-up small plants with prices, and the answer to each by plain enumeration with CP-SAT."""

import copy
import itertools
import random

import floorwright
from floorwright.v1 import advice_pb2 as pb
from floorwright.v1 import search_pb2

PERIOD_DAYS = 4


def small_question(seed):
    """Five orders in a shop with a mould, a crew, a day shift and sometimes a vehicle. Three things have a price."""
    draw, problem = random.Random(seed), pb.AdviceProblem(period_h=24 * PERIOD_DAYS, runs=0)
    plant = problem.plant
    plant.calendars.add(id="day").shifts.add(start="06:00", end="14:00")
    for name in ("bed", "saw"):
        plant.stations.add(id=name, count=1, capabilities=[name], calendar="day")
    plant.tools.add(id="mould", count=draw.randint(1, 2))
    plant.crews.add(id="fitters", count=1)
    for name in "ABCDE":
        product = plant.products.add(id=name, tools=[{"tool": "mould"}] * (draw.random() < 0.6))
        for step in draw.sample(["bed", "saw"], 2):
            product.route.add(id=step, duration_h=draw.randint(1, 5), crew="fitters" * (draw.random() < 0.4))
        plant.orders.add(id=name, product=name, due_h=draw.choice([14, 20, 34, 38, 58]), priority=draw.randint(1, 2))
    offers = [pb.Offer(id=name, price=100 * draw.randint(3, 30)) for name in ("bed", "saw", "mould", "fitters")]
    offers += [pb.Offer(kind=pb.OFFER_KIND_SHIFT, price=draw.randint(200, 600))]
    offers += [pb.Offer(kind=pb.OFFER_KIND_OVERTIME, price=draw.randint(30, 90))]
    offers = draw.sample(offers, 3)
    if seed % 4 == 3:
        plant.vehicles.add(id="agv", count=1)
        plant.travel.scheduled = True
        plant.travel.times.add(origin="bed", destination="saw", duration_h=2)
        plant.travel.times.add(origin="bed", destination="bed", duration_h=0)
        plant.travel.times.add(origin="saw", destination="saw", duration_h=0)
        offers[0] = pb.Offer(id="agv", price=900)
    for offer, most in zip(offers, (1, 2, 2), strict=True):
        offer.most = 1 if offer.kind == pb.OFFER_KIND_SHIFT else most
    problem.offers.extend(offers)
    if seed % 3 == 2:
        problem.throughput_per_day = draw.choice([3, 3.5, 4])
    return problem


def edited_by_hand(problem, counts, term):
    """As a user would: higher counts, and a later end of the shift."""
    plant, end = copy.deepcopy(problem.plant), 14
    for offer, count in zip(problem.offers, counts, strict=True):
        end += count * {pb.OFFER_KIND_SHIFT: 8, pb.OFFER_KIND_OVERTIME: 1}.get(offer.kind, 0)
        for entry in (*plant.stations, *plant.tools, *plant.crews, *plant.vehicles):
            entry.count += count * (entry.id == offer.id)
    plant.calendars[0].shifts[0].end = f"{end % 24:02}:00"
    setattr(plant.objective, term, 1)
    return plant


def enumerated_front(client, problem, term=None):
    """Pairs of cost and proved optimum, up to the first that meets the goal. If nothing is late, of the makespan."""
    term = term or ("makespan" if problem.throughput_per_day else "tardiness")
    points, target = [], 24 * 5 / problem.throughput_per_day if problem.throughput_per_day else 0
    for counts in itertools.product(*(range(offer.most + 1) for offer in problem.offers)):
        summary = client.scheduling.solve(edited_by_hand(problem, counts, term), algorithm="cp-sat", workers=1).summary
        assert summary.status == search_pb2.STATUS_OPTIMAL
        if not (summary.objective or any(counts)):
            return enumerated_front(client, problem, "makespan")
        prices = (offer.price * (PERIOD_DAYS if offer.kind else 1) for offer in problem.offers)
        points.append((sum(map(float.__mul__, prices, map(float, counts))), round(summary.objective, 4)))
    front = []
    for cost, value in sorted(points):
        if not front or (target < front[-1][1] and value < front[-1][1]):
            front.append((cost, value))
    return front


def front_of(advice):
    on_time = advice.goal == pb.ADVICE_GOAL_ON_TIME
    return [(o.cost, round(o.tardiness_cost if on_time else o.makespan_h, 4)) for o in advice.front]


def shop_with_useless_offers(seed):
    """A job shop that short searches do not solve. Nothing on offer can help: there is a fixture and a person for
    every load, and no step needs the spare stations."""
    draw, problem = random.Random(seed), pb.AdviceProblem(runs=0)
    plant, stations = problem.plant, [f"M{number}" for number in range(6)]
    for name in (*stations, "spare-a", "spare-b"):
        plant.stations.add(id=name, capabilities=[name])
    plant.tools.add(id="fixture", count=12)
    plant.crews.add(id="people", count=12)
    for number in range(12):
        product = plant.products.add(id=f"P{number}", tools=[{"tool": "fixture"}])
        for name in draw.sample(stations, 6):
            product.route.add(id=name, duration_h=draw.randint(1, 99) / 10, crew="people")
        plant.orders.add(id=product.id, product=product.id, due_h=draw.randint(30, 60))
    problem.offers.extend(pb.Offer(id=name) for name in ("fixture", "people", "spare-a", "spare-b"))
    return problem


def precast_with_one_mould():
    plant = floorwright.load_example("precast-line")
    for tool in plant.tools:
        tool.count = 1
    return plant
