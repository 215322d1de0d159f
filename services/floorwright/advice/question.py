"""The question of what to buy, read and found good."""

import copy
from dataclasses import dataclass, field

from floorwright.advice.offers import VEHICLE, Basket, Offer, one_of_each, read_offers
from floorwright.advice.purchases import equip
from floorwright.model.errors import InvalidInput
from floorwright.model.plant import Plant, build_plant
from floorwright.model.units import MAX_HOURS
from floorwright.model.validation import Faults, within
from floorwright.traffic.travel_times import with_travel_times
from floorwright.v1 import advice_pb2 as pb
from floorwright.v1 import plant_pb2

MAX_RUNS = 10_000
USUAL_VARIATION = 0.1
LEAST_WEIGHT = 1e-3
"""An order whose lateness costs nothing is still to be on time."""


@dataclass
class Question:
    given: plant_pb2.Plant
    """As the caller has it, but for what purchases need spelt out."""
    steps: int
    pieces: int
    offers: list[Offer] = field(default_factory=list)
    is_priced: bool = False
    throughput_per_day: float | None = None
    budget: float = float("inf")
    period_h: float | None = None
    runs: int | None = None
    variation: float = USUAL_VARIATION
    notes: list[str] = field(default_factory=list)

    @property
    def nothing(self) -> Basket:
        return (0,) * len(self.offers)

    def aimed(self, goal: pb.AdviceGoal) -> plant_pb2.Plant:
        """The plant with the goal's measure as its only objective."""
        plant = copy.deepcopy(self.given)
        for name in ("objective", "previous", "frozen_until_h"):
            plant.ClearField(name)
        setattr(plant.objective, "tardiness" if goal == pb.ADVICE_GOAL_ON_TIME else "makespan", 1)
        for order in plant.orders:
            if order.HasField("tardiness_per_h") and not order.tardiness_per_h:
                order.tardiness_per_h = LEAST_WEIGHT
        return plant


def read_question(message: pb.AdviceProblem) -> Question:
    given, faults = copy.deepcopy(message.plant), Faults()
    with within("plant"):
        plant = build_plant(given)
        if not plant.work.steps:
            raise InvalidInput.at("orders", "advice is for the orders that the plant has to make; add some")
    _name_stations(given, plant)
    pieces = sum(sum(load.pieces or 1 for load in order.loads) or order.quantity or 1 for order in given.orders)
    question = Question(given, plant.work.steps, pieces)
    question.is_priced = any(offer.HasField("price") for offer in message.offers)
    _read_numbers(message, question, faults)
    offers = read_offers(given, message.offers, faults) if message.offers else list(one_of_each(given))
    faults.raise_any()
    # In yards the steps' own times allow for the moves, so trips are added there only if vehicles are asked about.
    if any(offer.kind == VEHICLE for offer in offers) and (message.offers or not given.storage.yards):
        _schedule_trips(question)
    for number, offer in enumerate(offers):
        if not (why := _why_not(question.given, offer)):
            question.offers.append(offer)
        elif message.offers:
            faults.add(f"offers[{number}]", f"{offer.describe(1)} cannot be tried: {why}")
        else:
            question.notes.append(f"{offer.describe(1)} was not tried: {why}.")
    faults.raise_any()
    if given.previous.steps:
        question.notes.append("The earlier plan is not kept to: each option is planned afresh.")
    return question


def _read_numbers(message: pb.AdviceProblem, question: Question, faults: Faults) -> None:
    if message.HasField("throughput_per_day"):
        question.throughput_per_day = faults.positive("throughput_per_day", message.throughput_per_day)
    if message.HasField("budget"):
        question.budget = faults.number("budget", message.budget)
        if not question.is_priced:
            faults.add("budget", "there are no prices to spend it on; give some, or leave it out")
    if message.HasField("period_h"):
        question.period_h = faults.positive("period_h", message.period_h, MAX_HOURS)
    if message.HasField("runs"):
        question.runs = message.runs and int(faults.number("runs", message.runs, 2, MAX_RUNS))
    if message.HasField("variation"):
        question.variation = faults.number("variation", message.variation, 0, 10)


def _name_stations(message: plant_pb2.Plant, plant: Plant) -> None:
    """Progress need not name the only station that can do a step. With a second one, it must."""
    work = plant.work
    unnamed = {(order.id, s.step) for order in message.orders for s in order.progress if not s.station}
    able: dict[tuple[str, str, str], set[int]] = {}
    for step in range(work.steps) if unnamed else ():
        load, kind = work.step_load.item(step), work.route_step(step)
        for name in ("", work.load_ids[load]) if (work.load_orders[load], kind.id) in unnamed else ():
            able.setdefault((work.load_orders[load], name, kind.id), set()).update(kind.durations_s)
    for order in message.orders:
        for status in order.progress:
            if not status.station and len(stations := able.get((order.id, status.load, status.step), ())) == 1:
                status.station = plant.stations[min(stations)].id


def _schedule_trips(question: Question) -> None:
    """A schedule that leaves trips out would show no gain from any vehicle."""
    given = question.given
    if given.travel.scheduled or len(given.vehicles) != 1 or not given.vehicles[0].count:
        return
    driven = copy.deepcopy(given)
    driven.travel.scheduled = True
    try:
        with_travel_times(build_plant(driven))
    except InvalidInput:
        return
    question.given = driven
    question.notes.append("Trips are scheduled too (travel.scheduled), so that the size of the fleet counts.")


def _why_not(plant: plant_pb2.Plant, offer: Offer) -> str:
    if offer.kind == VEHICLE:
        if not next(kind.count for kind in plant.vehicles if kind.id == offer.id):
            return "the type has no count, so there are as many as are needed; give today's count"
        if not plant.travel.scheduled or plant.travel.vehicle_type not in ("", offer.id):
            return "its trips are not in the schedule; set travel.scheduled, or size the fleet with `floorwright fleet`"
    bare = equip(plant, [offer], (offer.most,)).plant
    del bare.orders[1:]  # they are many, and what a purchase can upset does not depend on them
    del bare.orders[0].after[:]
    for name in ("stacks", "elements", "stacked_products"):
        bare.storage.ClearField(name)
    try:
        build_plant(bare)
    except InvalidInput as error:
        return str(error.faults[0])
    return ""
