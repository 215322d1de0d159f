"""Seeded plants in which few sequences get through the forbidden changeovers, though one always does."""

import random
from itertools import product

from floorwright.v1 import plant_pb2


def narrow(seed, loads=8, stations=2, families=4, longest_route=3, tools=False):
    """The loads can be made one by one in a hidden order. Most changeovers that this does not need are barred."""
    draw = random.Random(seed)
    plant, last, needed = plant_pb2.Plant(), {}, set()
    names = [f"s{number}" for number in range(stations)]
    for name in names:
        plant.stations.add(id=name)
    if tools:
        plant.tools.add(id="mould", count=2)
    for number in range(loads):
        made = plant.products.add(id=f"p{number}", tools=[{"tool": "mould"}] * tools)
        for _ in range(draw.randint(1, longest_route)):
            family, able = f"f{draw.randrange(families)}", draw.sample(names, draw.choice([1, 1, min(2, stations)]))
            made.route.add(family=family, duration_h=draw.randint(1, 4), alternatives=[{"station": s} for s in able])
            needed.add((able[0], last.get(able[0]), family))
            last[able[0]] = family
    for number in draw.sample(range(loads), loads):
        plant.orders.add(id=f"o{number}", product=f"p{number}")
    used = sorted({step.family for made in plant.products for step in made.route})
    for station, before, after in product(names, used, used):
        if before != after and (station, before, after) not in needed and draw.random() < 0.8:
            plant.setups.add(station=station, from_family=before, to_family=after, forbidden=True)
    return plant
