"""The built-in fleet algorithms and dispatch policies."""

from typing import TYPE_CHECKING

from floorwright.sdk import Algorithm, Parameter, hookimpl, lazy

if TYPE_CHECKING:
    from floorwright.sdk.fleet import DispatchPolicy

GROUNDS = frozenset({"guide-path", "open-floor", "yard"})
AVERAGED = GROUNDS | {"batteries", "breakdowns", "flows", "segments", "timetable"}
"""What a formula over mean rates can take into account."""
MATCHED = GROUNDS | {"timetable"}


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    return [
        Algorithm(
            name="simulation",
            planner="fleet",
            description="The smallest fleet that meets the service level in conflict-free simulation.",
            features=AVERAGED | {"several-types"},
            parameters=[
                Parameter("dispatch", "look-ahead", "The policy: look-ahead, nearest, first-come or a plugin's.")
            ],
            solve=lazy("floorwright_plugins.fleet.simulation:solve"),
            prepare=lazy("floorwright_plugins.fleet.simulation:prepare"),
            rank=10,
            default_time_limit_s=120,
        ),
        Algorithm(
            name="worst-case",
            planner="fleet",
            description="The yard paper's estimate: the worst round of moves must fit into the shortest step.",
            features={"bare-yard", "timetable", "yard"},
            solve=lazy("floorwright_plugins.fleet.worst_case:solve"),
            rank=-1,
        ),
        Algorithm(
            name="egbelu",
            planner="fleet",
            description="Egbelu's four formulas for the mean workload, which differ in their empty travel.",
            features=AVERAGED,
            parameters=[
                Parameter("method", 4, "1: as loaded; 2: by factors; 3: by net flows; 4: first come.", 1, 4),
                Parameter("efficiency", 0.85, "The share of its time that a vehicle can be kept working.", 0.01, 1),
                Parameter("blocking", 0.1, "Method 2: time blocked, as a share of loaded travel.", 0, 10),
                Parameter("idling", 0.1, "Method 2: time idle or empty, as a share of loaded travel.", 0, 10),
            ],
            solve=lazy("floorwright_plugins.fleet.formulas:egbelu"),
        ),
        Algorithm(
            name="maxwell-muckstadt",
            planner="fleet",
            description="The mean workload with the least possible empty travel: no smaller fleet keeps up.",
            features=AVERAGED,
            solve=lazy("floorwright_plugins.fleet.formulas:maxwell_muckstadt"),
            rank=-2,
        ),
        Algorithm(
            name="matching",
            planner="fleet",
            description="The exact minimum for tasks that start at their planned times, traffic left out.",
            features=MATCHED,
            solve=lazy("floorwright_plugins.fleet.matching:solve"),
            rank=-2,
        ),
    ]


@hookimpl
def floorwright_dispatch_policies() -> list["DispatchPolicy"]:
    from floorwright_plugins.fleet.policies import POLICIES

    return POLICIES
