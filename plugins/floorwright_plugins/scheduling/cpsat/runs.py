"""The loads of an order that is kept together follow each other on one station."""

from collections import defaultdict

from floorwright.sdk.scheduling import NO_RUN
from floorwright_plugins.scheduling.cpsat.variables import Term, Variables


def keep_runs(shop: Variables) -> None:
    runs: dict[int, list[int]] = defaultdict(list)
    for step in shop.open:
        runs[shop.work.run.item(step)].append(step)
    runs.pop(NO_RUN, None)
    spans: dict[int, list[Term]] = defaultdict(list)
    for steps in runs.values():
        own, first, last = [shop.steps[step] for step in steps], shop.time(), shop.time()
        shop.model.add_min_equality(first, [each.start for each in own])
        shop.model.add_max_equality(last, [each.end for each in own])
        for station, there in own[0].on.items():
            for other in own[1:]:
                shop.model.add(other.on.get(station, 0) == there)
            spans[station].append(shop.interval(first, last, there))
    for station, intervals in spans.items():
        for step, turn in shop.parts.turns[station].items():
            if shop.work.run[step] == NO_RUN and shop.duration(step, station):
                intervals.append(shop.interval(shop.steps[step].start, shop.steps[step].end, turn.present))
        shop.model.add_no_overlap(intervals)
