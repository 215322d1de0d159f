"""Finds the stages of a plant whose loads all go one way."""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from floorwright.sdk import Ints
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.shop.arrays import NONE


def find_stages(outline: Outline) -> Ints | None:
    """By stage and load: its step there, or NONE if it has none. Stations that share a step are one stage. None if
    some load returns to a stage, or waits for another."""
    station, first = outline.choices["station"], outline.first_choice
    if not len(outline.source) or (outline.load[outline.source] != outline.load[outline.target]).any():
        return None
    group, step = np.arange(len(outline.shop.stations)), np.repeat(np.arange(outline.size), np.diff(first))
    while ((of_step := np.minimum.reduceat(group[station], first[:-1]))[step] != group[station]).any():
        np.minimum.at(group, station, of_step[step])
    stages: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(np.unique(of_step).tolist(), ()))
    for pair in np.unique(of_step[outline.source] * len(group) + of_step[outline.target]).tolist():
        stages.add(pair % len(group), pair // len(group))
    try:
        order = list(stages.static_order())
    except CycleError:
        return None
    number, load = np.zeros(len(group), np.int64), np.unique(outline.load, return_inverse=True)[1]
    number[order] = np.arange(len(order))
    steps = np.full((len(order), load.max() + 1), NONE)
    steps[number[of_step], load] = np.arange(outline.size)
    return steps if steps.shape[1] > 1 else None


def sequence_of(stages: Ints, start: Ints) -> Ints:
    """The loads in the order in which they begin."""
    return np.argsort(np.where(stages == NONE, start.max(), start[stages]).min(axis=0), kind="stable")
