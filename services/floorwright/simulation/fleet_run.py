"""What a simulation of vehicles is told, and what it gives back."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from floorwright.model.timetable import Timetable
from floorwright.model.units import Floats, Ints
from floorwright.plugin_api.dispatching import Choose


class Backlog(NamedTuple):
    """So many loads wait, and the first has waited so long, at some moment from `from_s` on."""

    loads: int
    waited_s: float
    from_s: float


@dataclass(frozen=True)
class Shift:
    """One run. Runs with the same `seed` see the same handling times and breakdowns, whatever their fleet."""

    tasks: Timetable
    pick_up_by_s: Floats
    """By task, how urgent it is to the dispatcher."""
    choose: Choose
    period_s: tuple[float, float]
    """The time that is measured."""
    cutoff_s: float
    """The run ends here if it has not delivered every load that was ready by the end of the period."""
    seed: tuple[int, ...]
    patience_s: float = 900
    chargers: float = math.inf
    traced: bool = False
    backlog: Backlog | None = None
    """The run ends early once the waiting loads are beyond this."""
    interrupt: Callable[[], None] = lambda: None
    """Is called now and then, and may raise to end the run."""


class Carry(NamedTuple):
    """One leg of a task as it was done. Times are in seconds."""

    task: int
    vehicle: int
    origin: int
    destination: int
    called_s: float
    pick_s: float
    """When picking up began."""
    drop_s: float
    """When putting down began."""
    end_s: float


@dataclass(frozen=True)
class Trace:
    """All that happened in a run, for a check that trusts none of the code behind it."""

    tasks: Timetable
    pools: tuple[int, ...]
    """By vehicle."""
    starts: tuple[int, ...]
    """By vehicle, its first node, or its first place on an open floor."""
    carries: tuple[Carry, ...]
    moves: Ints
    """Rows of vehicle, edge of the problem's `path`, whether loaded, and departure and arrival in
    milliseconds. A move that was under way at the end arrives at NEVER."""
    recalls: tuple[tuple[int, int, float], ...] = ()
    """Task, vehicle and time, wherever a vehicle broke down on its way to a load, which then went to another."""


class TimeUse(NamedTuple):
    """Shares of the vehicles' time, which add up to 1."""

    loaded: float
    empty: float
    blocked: float
    charging: float
    idle: float
    down: float


@dataclass(frozen=True)
class Run:
    waited_s: Floats
    """By task, the time for which it waited for vehicles, up to the end of the run."""
    delivered_s: Floats
    """By task; infinite if it never was."""
    time: TimeUse
    pool_idle: Floats
    """By pool, the share of its vehicles' time that is idle; 0 for a pool with none."""
    edge_use: Ints
    """By edge, the passes and the milliseconds blocked before it."""
    peak_chargers: int
    flat_batteries: int
    stalled: bool
    """Whether the run ended with loads waiting that no vehicle could get through to."""
    swamped_s: float
    """When the run was ended for its backlog, or infinite."""
    trace: Trace | None
