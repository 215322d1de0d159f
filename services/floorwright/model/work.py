"""Orders, expanded into loads and steps and laid out as arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from floorwright.model.graph import NO_STEP, Graph
from floorwright.model.reports import Report
from floorwright.model.stations import SIZE_UNIT
from floorwright.model.steps import RouteStep
from floorwright.model.units import NEVER, Floats, Ints

MAX_STEPS = 2_000_000
NO_RUN = -1


def _left_out() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class Work:
    """Everything to be made. Loads, steps and stations are known by their index.

    The steps of load `l` are `first_step[l]` to `first_step[l + 1] - 1`, in the order of its route.
    Step `s` is an instance of `route_steps[step_kind[s]]`, which like loads share. A load is in one place at a
    time, so a component or a parallel branch is a load of its own. `graph` says what each step waits for.
    """

    load_ids: tuple[str, ...]
    load_orders: tuple[str, ...]
    load_products: tuple[str, ...]
    release_s: Ints
    due_s: Ints
    """NEVER for a load with no due time, and for one that goes into another; see `needed_s`."""
    tardiness_per_h: Floats
    first_step: Ints
    step_kind: Ints
    route_steps: tuple[RouteStep, ...]
    due_from_s: Ints
    """0 for a load that is never early."""
    earliness_per_h: Floats
    priority: Floats
    pieces: Ints = field(default_factory=_left_out)
    """By load."""
    size: Ints = field(default_factory=_left_out)
    """The room that each load takes in a batch; see `Station.batch_size`."""
    links: Ints = field(default_factory=lambda: np.zeros((0, 4), np.int64))
    """The arcs between loads; read them from `graph`."""
    material_s: Ints = field(default_factory=_left_out)
    """By step: it does not start before this. A load's `release_s` holds its trip back too, and this does not."""
    run: Ints = field(default_factory=_left_out)
    """By step. The open steps of one run follow each other on one station, in any order. Most have NO_RUN."""
    reports: tuple[Report, ...] = ()
    """What the orders say has started or is pinned. Algorithms find it in the problem's progress."""
    held_for_room: frozenset[tuple[str, str]] = frozenset()
    """The orders and steps whose `material_s` stands for room in the stacks."""

    def __post_init__(self) -> None:
        by_load, by_step = {"pieces": 1, "size": SIZE_UNIT}, {"material_s": 0, "run": NO_RUN}
        for blanks, count in ((by_load, self.loads), (by_step, self.steps)):
            for name, blank in blanks.items():
                if len(getattr(self, name)) != count:
                    object.__setattr__(self, name, np.full(count, blank, np.int64))

    @cached_property
    def graph(self) -> Graph:
        """Which step waits for which."""
        return Graph.of(self.first_step, self.links, self.per_step(lambda kind: kind.max_wait_s))

    @cached_property
    def is_component(self) -> NDArray[np.bool_]:
        """By load: whether it ends inside another."""
        return np.not_equal(self.graph.joins[self.last_step], NO_STEP)

    @cached_property
    def needed_s(self) -> Ints:
        """By load: its due time, or that which follows from the work that waits for it, whichever is sooner."""
        if not len(self.links):
            return self.due_s
        latest_s = np.full(self.steps, NEVER)
        latest_s[self.last_step] = self.due_s
        latest_s = self.graph.backwards(latest_s, self.shortest_s + self.settle_s)[self.last_step]
        return np.where(latest_s > NEVER // 2, NEVER, latest_s)

    @property
    def loads(self) -> int:
        return len(self.load_ids)

    @property
    def steps(self) -> int:
        return len(self.step_kind)

    @cached_property
    def load_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.load_ids)}

    @cached_property
    def step_load(self) -> Ints:
        return np.repeat(np.arange(self.loads), np.diff(self.first_step))

    @cached_property
    def last_step(self) -> Ints:
        return self.first_step[1:] - 1

    @cached_property
    def settle_s(self) -> Ints:
        """Settling time after each step."""
        return self.per_step(lambda kind: kind.settle_s)

    @cached_property
    def shortest_s(self) -> Ints:
        """Each step's time on its fastest station."""
        return self.per_step(lambda kind: min(kind.durations_s.values()))

    @cached_property
    def settles_on_station(self) -> NDArray[np.bool_]:
        return self.per_step(lambda kind: kind.settle_on_station) > 0

    @cached_property
    def family(self) -> Ints:
        return self.per_step(lambda kind: kind.family)

    @cached_property
    def crew(self) -> Ints:
        return self.per_step(lambda kind: kind.crew)

    @cached_property
    def crew_size(self) -> Ints:
        return self.per_step(lambda kind: kind.crew_size)

    @cached_property
    def tool_holds(self) -> Ints:
        """Rows of a tool, the step at whose start it is taken, and the step after which it is given back."""
        if not any(kind.tools for kind in self.route_steps):
            return np.zeros((0, 3), np.int64)
        kinds = map(self.route_steps.__getitem__, self.step_kind.tolist())
        rows = [(tool, step, step + further) for step, kind in enumerate(kinds) for tool, further in kind.tools]
        return np.array(rows, np.int64).reshape(-1, 3)

    def per_step(self, figure: Callable[[RouteStep], int]) -> Ints:
        return np.array([figure(kind) for kind in self.route_steps], np.int64)[self.step_kind]

    def route_step(self, step: int | np.integer) -> RouteStep:
        return self.route_steps[int(self.step_kind[step])]

    def steps_of(self, load: int) -> dict[str, int]:
        """The load's steps, by their ids."""
        return {self.route_step(step).id: step for step in range(*self.first_step[load : load + 2])}

    def describe(self, step: int | np.integer) -> str:
        return f'step "{self.route_step(step).id}" of load "{self.load_ids[self.step_load[step]]}"'
