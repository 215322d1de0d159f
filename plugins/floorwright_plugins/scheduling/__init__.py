"""The built-in scheduling algorithms."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from floorwright.sdk import Algorithm, Budget, Parameter, Parameters, hookimpl, lazy

RULES = ("mwkr", "fcfs", "edd", "spt", "cr", "atc")
SHOP_FEATURES = frozenset(
    {
        *("alternatives", "release", "settling", "station-settling", "calendars", "maintenance"),
        *("tools", "crews", "setups", "buffers", "wip-cap", "transport", "progress", "outages", "pins"),
        *("tardiness", "earliness", "flow-time", "idle-time", "setup-time", "change"),
    }
)
ORDER_BOOK_FEATURES = frozenset(
    {
        *("links", "materials", "max-waits", "batches", "runs", "step-setups", "forbidden-changeovers"),
        *("teams", "crew-calendars", "setters"),
    }
)
LINE_FEATURES = SHOP_FEATURES - {"transport", "progress", "pins", "change"}


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    plain = {algorithm.name: algorithm for algorithm in _for_fixed_routes()}
    found = [_choosing_routes(own, plain["dispatch"]) if "links" in own.features else own for own in plain.values()]
    return [*found, other_name(found[0], "anneal")]


def other_name(algorithm: Algorithm, name: str) -> Algorithm:
    return replace(algorithm, name=name, description=f"Another name for {algorithm.name}.", rank=0)


def _choosing_routes(algorithm: Algorithm, quick: Algorithm) -> Algorithm:
    choose = lazy("floorwright_plugins.scheduling.routes:solve")

    def solve(problem: Any, budget: Budget, parameters: Parameters) -> Iterable[Any]:
        return (partial(choose, algorithm, quick) if problem.choice else algorithm.solve)(problem, budget, parameters)

    return replace(algorithm, solve=solve, features={*algorithm.features, "routes"})


def _for_fixed_routes() -> list[Algorithm]:
    return [
        Algorithm(
            name="search",
            planner="scheduling",
            description="Tabu search, annealing and moves for lines take turns on all cores. The full model.",
            features=SHOP_FEATURES | ORDER_BOOK_FEATURES | {"front"},
            solve=lazy("floorwright_plugins.scheduling.engine.solving:solve"),
            prepare=lazy("floorwright_plugins.scheduling.engine.solving:prepare"),
            rank=50,
            default_time_limit_s=5,
        ),
        Algorithm(
            name="dispatch",
            planner="scheduling",
            description="Compiled dispatch rules: no station idles while a step could run on it.",
            features=SHOP_FEATURES | ORDER_BOOK_FEATURES,
            parameters=[Parameter("rule", "best", "The rule; best tries them all.", choices=("best", *RULES))],
            solve=lazy("floorwright_plugins.scheduling.dispatching.rules:solve"),
            prepare=lazy("floorwright_plugins.scheduling.dispatching.rules:prepare"),
            rank=10,
        ),
        Algorithm(
            name="cp-sat",
            planner="scheduling",
            description="OR-Tools CP-SAT: proves small plants optimal, and improves large ones stretch by stretch.",
            features=SHOP_FEATURES | ORDER_BOOK_FEATURES,
            parameters=[
                Parameter(
                    "method", "auto", "The whole plant at once, or stretches of time.", choices=("auto", "whole", "lns")
                )
            ],
            solve=lazy("floorwright_plugins.scheduling.cpsat.solving:solve"),
            prepare=lazy("floorwright_plugins.scheduling.cpsat.solving:prepare"),
        ),
        Algorithm(
            name="nested-ga",
            planner="scheduling",
            description="Chen, Phang and Tiong's GA: assigns operations, then finds preference lists. No waiting.",
            features=LINE_FEATURES | {"front"},
            parameters=[
                Parameter("population", 20, "Individuals in each of the two populations.", 2, 10_000),
                Parameter("generations", 100, "Generations of assignments.", 1),
                Parameter("inner_generations", 100, "Generations of preference lists for each assignment.", 1),
                Parameter("runs", 10, "Separate runs.", 1, 10_000),
                Parameter("crossover", 0.95, "The chance that two parents are crossed.", 0, 1),
                Parameter("mutation", 0.2, "The chance that a child is mutated.", 0, 1),
                Parameter("elite", 0.25, "The share of a generation that goes on unchanged.", 0, 1),
                Parameter("normalised", False, "Minimise the paper's normalised sums, not the plant's objective."),
                Parameter("assignment_weight", 0.5, "If normalised: the weight of makespan against idle time.", 0, 1),
                Parameter("scheduling_weight", 0.5, "If normalised: the weight of makespan against the penalty.", 0, 1),
            ],
            solve=lazy("floorwright_plugins.scheduling.nested_ga.nesting:solve"),
            prepare=lazy("floorwright_plugins.scheduling.nested_ga.nesting:prepare"),
        ),
        Algorithm(
            name="no-wait",
            planner="scheduling",
            description="The nested GA's assignments and preference lists, found by compiled annealing.",
            features=LINE_FEATURES,
            solve=lazy("floorwright_plugins.scheduling.nested_ga.annealing:solve"),
            prepare=lazy("floorwright_plugins.scheduling.nested_ga.annealing:prepare"),
        ),
    ]
