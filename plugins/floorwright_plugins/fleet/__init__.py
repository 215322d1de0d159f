"""The built-in fleet algorithms."""

from floorwright.sdk import Algorithm, hookimpl, lazy


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    return [
        Algorithm(
            name="worst-case",
            planner="fleet",
            description="The yard paper's estimate: the worst round of moves must fit into the shortest step.",
            features={"bare-yard", "timetable", "yard"},
            solve=lazy("floorwright_plugins.fleet.worst_case:solve"),
        ),
    ]
