"""The built-in scheduling algorithms."""

from floorwright.sdk import Algorithm, Parameter, hookimpl, lazy

RULES = ("mwkr", "fcfs", "edd", "spt", "cr", "atc")
SHOP_FEATURES = frozenset(
    {
        *("alternatives", "release", "settling", "station-settling", "calendars", "maintenance"),
        *("tools", "crews", "setups", "buffers", "wip-cap", "transport", "progress", "outages", "pins"),
        *("tardiness", "earliness", "flow-time", "idle-time", "setup-time", "change"),
    }
)


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    return [
        Algorithm(
            name="anneal",
            planner="scheduling",
            description="Searches dispatch priorities, then anneals the order of steps, on all cores. The full model.",
            features=SHOP_FEATURES | {"front"},
            solve=lazy("floorwright_plugins.scheduling.anneal.engine:solve"),
            prepare=lazy("floorwright_plugins.scheduling.anneal.engine:prepare"),
            rank=50,
            default_time_limit_s=5,
        ),
        Algorithm(
            name="dispatch",
            planner="scheduling",
            description="Compiled dispatch rules: no station idles while a step could run on it.",
            features=SHOP_FEATURES,
            parameters=[Parameter("rule", "best", "The rule; best tries them all.", choices=("best", *RULES))],
            solve=lazy("floorwright_plugins.scheduling.dispatching.rules:solve"),
            prepare=lazy("floorwright_plugins.scheduling.dispatching.rules:prepare"),
            rank=10,
        ),
    ]
