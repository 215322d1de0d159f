"""Made-up plants with shifts, moulds, set-ups and due dates, of any size."""

import itertools
import random
from datetime import UTC, datetime

from floorwright.v1 import plant_pb2, production_pb2

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def generated(seed, steps=1000, centres=8):
    """Work centres of two or three stations on two shifts, and products in six families that need set-ups and moulds.

    The seed also picks whether routes flow one way or are random, and how tight moulds and due dates are. Due dates
    spread over the time that the busiest centre needs, so every dispatch rule leaves many orders late.
    """
    draw = random.Random(seed)
    plant = plant_pb2.Plant(time_zone="Europe/Berlin", objective={"tardiness": 1})
    plant.start_time.FromDatetime(datetime(2027, 3, 1, 5, tzinfo=UTC))
    calendar = plant.calendars.add(id="two-shifts", holidays=["2027-03-26", "2027-03-29"])
    calendar.shifts.add(days=WEEKDAYS, start="06:00", end="22:00")
    calendar.breaks.add(start="13:30", end="14:00")
    sizes = [draw.randint(2, 3) for _ in range(centres)]
    for centre, size in enumerate(sizes):
        plant.stations.add(id=f"c{centre}", count=size, calendar="two-shifts")
    families = [f"f{number}" for number in range(6)]
    for before in families:
        for after in families:
            if before != after:
                plant.setups.add(from_family=before, to_family=after, duration_h=draw.randint(2, 12) / 10)

    one_way, routes = seed % 2 == 0, []
    for number in range(3 * centres):
        product, family = plant.products.add(id=f"p{number}"), families[number % len(families)]
        visited = draw.sample(range(centres), draw.randint(4, 8))
        routes.append([(centre, draw.randint(5, 40) / 10) for centre in (sorted(visited) if one_way else visited)])
        for centre, duration_h in routes[-1]:
            step = product.route.add(family=family, settle_h=draw.choice([0, 0, 0, 0, 4]))
            if draw.random() < 0.2:
                step.attendance = production_pb2.ATTENDANCE_UNINTERRUPTED
            for copy in range(1, sizes[centre] + 1):
                pace = draw.uniform(0.85, 1.25)
                step.alternatives.add(station=f"c{centre}-{copy}", duration_h=round(duration_h * pace, 1))
        product.tools.add(tool=f"mould-{family}", last_step=str(len(visited) - 1))
    for family in families:
        plant.tools.add(id=f"mould-{family}", count=draw.randint(3, 5) * centres // 8)

    chosen, load_h = [], [0.0] * centres
    while steps > 0:
        chosen.append(draw.randrange(len(routes)))
        steps -= len(routes[chosen[-1]])
        for centre, duration_h in routes[chosen[-1]]:
            load_h[centre] += duration_h / sizes[centre]
    span_h = max(load_h) * 168 / 77.5 * draw.uniform(0.7, 1.0)
    for number, product in enumerate(chosen):
        due_h = round(24 + draw.uniform(0.05, 1) * span_h)
        release_h = max(0, round(due_h - draw.uniform(0.3, 0.8) * span_h))
        rate = draw.choice([1, 1, 2, 2, 4, 8])
        plant.orders.add(id=f"o{number}", product=f"p{product}", release_h=release_h, due_h=due_h, tardiness_per_h=rate)
    return plant


def with_every_feature(seed, steps=1000):
    """Also with centres on other hours, overtime, unattended steps, maintenance, a crew, a buffer, a cap on work in
    progress and vehicles: all that the first release can state too."""
    plant, draw = generated(seed, steps), random.Random(-seed)
    plant.calendars[0].overtime.add(days=WEEKDAYS, start="22:00", end="23:00")
    plant.calendars.add(id="long-week").shifts.add(days=[*WEEKDAYS, "sat"], start="08:00", end="20:00")
    long_week, unattended, crewed, also_crewed, blocked, serviced = draw.sample(list(plant.stations), 6)
    long_week.calendar, blocked.buffer = "long-week", plant.buffers.add(id="floor", capacity=3).id
    serviced.maintenance.add(start_h=(start_h := draw.randint(24, 200)), end_h=start_h + 8)
    plant.crews.add(id="fitters", count=crewed.count + also_crewed.count - 1)
    for step in (step for product in plant.products for step in product.route):
        centre = step.alternatives[0].station.partition("-")[0]
        step.crew = "fitters" if centre in (crewed.id, also_crewed.id) else ""
        step.overtime = step.attendance == production_pb2.ATTENDANCE_UNINTERRUPTED
        if centre == unattended.id:
            step.attendance, step.overtime = production_pb2.ATTENDANCE_UNATTENDED, False
    plant.max_work_in_progress, plant.travel.scheduled = 22, True
    plant.vehicles.add(id="agv", count=2, handling_s=60)
    places = [(f"{own.id}-{copy}", at) for at, own in enumerate(plant.stations) for copy in range(1, own.count + 1)]
    for (origin, here), (destination, there) in itertools.combinations(places, 2):
        plant.travel.times.add(origin=origin, destination=destination, duration_h=(1 + there - here) / 60)
    return plant
