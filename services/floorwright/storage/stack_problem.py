"""The problem of the stacks: elements arrive and are delivered in a known order, with the fewest relocations."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.plant import Plant
from floorwright.model.schedule import Schedule
from floorwright.model.stacks import UNLIMITED, Bay, Element, Size, Stack
from floorwright.model.units import NEVER, show_hours
from floorwright.model.work import Work

OUTSIDE = -1
"""In place of a stack: where elements arrive from, and where they are delivered."""


class Lift(NamedTuple):
    """An arrival, a relocation or a delivery. Elements and stacks are known by their index."""

    element: int
    origin: int
    end: int


class Turn(NamedTuple):
    """One arrival, or all the deliveries of one time, which may be made in any order."""

    time_s: int
    arrives: bool
    elements: tuple[int, ...]


@dataclass(frozen=True)
class StackProblem:
    """Only an element that lies above one of the present turn's deliveries may be relocated."""

    stacks: tuple[Stack, ...]
    elements: tuple[Element, ...]

    @cached_property
    def turns(self) -> tuple[Turn, ...]:
        """At one time, deliveries come first, then the arrivals in the order of `elements`."""
        stacked = {element for stack in self.stacks for element in stack.elements}
        numbered = list(enumerate(self.elements))
        turns = [Turn(element.arrival_s, True, (number,)) for number, element in numbered if number not in stacked]
        leaving = sorted((element.delivery_s, number) for number, element in numbered if element.delivery_s < NEVER)
        for time_s, group in groupby(leaving, key=lambda entry: entry[0]):
            turns.append(Turn(time_s, False, tuple(number for _, number in group)))
        return tuple(sorted(turns))

    @property
    def features(self) -> frozenset[str]:
        present = {
            "stacks": True,
            "arrivals": any(turn.arrives for turn in self.turns),
            "joint-deliveries": any(len(turn.elements) > 1 for turn in self.turns),
            "size-limits": any(min(stack.limit[1:]) < UNLIMITED for stack in self.stacks),
        }
        return frozenset(name for name, used in present.items() if used)


def read_stack_problem(plant: Plant, bay: Bay, schedule: Schedule | None) -> StackProblem:
    """A load is one element, as high and as heavy as its pieces together. One that is complete only when its order is
    due, or later, is delivered at once and never stacked; nor is one that goes into another."""
    elements, work = list(bay.elements), plant.work
    if schedule is not None:
        complete_s = np.maximum(schedule.completion_s(plant), 0)
        for load in np.flatnonzero(~work.is_component & (complete_s < work.due_s)).tolist():
            if (size := bay.product_sizes.get(work.load_products[load])) and not _is_branch(work, load):
                pieces = work.pieces.item(load)
                size = Size(1, size.height_mm * pieces, size.weight_g * pieces)
                elements.append(Element(work.load_ids[load], size, complete_s.item(load), work.due_s.item(load)))
    return StackProblem(bay.stacks, tuple(elements))


def _is_branch(work: Work, load: int) -> bool:
    """Of a route that has two ends, such as a test beside the last step. The product itself is stacked only once."""
    name = work.load_ids[load]
    stems = (work.load_index.get(name[:place]) for place, letter in enumerate(name) if letter == ".")
    return any(stem is not None and work.load_orders[stem] == work.load_orders[load] for stem in stems)


def fewest_relocations(problem: StackProblem) -> int:
    """Each element that lies above one with an earlier delivery must move. Raises Infeasible if room runs out."""
    _require_room(problem)
    count = 0
    for stack in problem.stacks:
        earliest_s = NEVER
        for element in stack.elements:
            count += problem.elements[element].delivery_s > earliest_s
            earliest_s = min(earliest_s, problem.elements[element].delivery_s)
    return count


def _require_room(problem: StackProblem) -> None:
    room = Size(*map(sum, zip(*(stack.limit for stack in problem.stacks), strict=True)))
    limits = {stack.limit for stack in problem.stacks}
    held = [sum(problem.elements[e].size[m] for stack in problem.stacks for e in stack.elements) for m in range(3)]
    for turn in problem.turns:
        for element in (problem.elements[number] for number in turn.elements):
            held = [total + (size if turn.arrives else -size) for total, size in zip(held, element.size, strict=True)]
            if turn.arrives and not any(all(map(int.__le__, element.size, limit)) for limit in limits):
                raise Infeasible(f'element "{element.id}" is too high or too heavy for every stack; raise a limit')
        for measure in (measure for measure in range(3) if held[measure] > room[measure]):
            raise Infeasible(
                f"at {show_hours(turn.time_s)} the stacks would hold {Size(*held).show(measure)}, but they have room "
                f"for {room.show(measure)}; add stacks, or deliver earlier"
            )
