"""The built-in scheduling algorithms."""

from floorwright.sdk import Algorithm, Parameter, hookimpl, lazy

RULES = ("mwkr", "fcfs", "edd", "spt", "cr", "atc")


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    return [
        Algorithm(
            name="dispatch",
            planner="scheduling",
            description="Compiled dispatch rules: no station idles while a step could run on it.",
            features={"alternatives", "outages", "progress", "release", "settling", "tardiness", "wip-cap"},
            parameters=[Parameter("rule", "best", "The rule; best tries them all.", choices=("best", *RULES))],
            solve=lazy("floorwright_plugins.scheduling.dispatch:solve"),
            prepare=lazy("floorwright_plugins.scheduling.dispatch:prepare"),
            rank=10,
        )
    ]
