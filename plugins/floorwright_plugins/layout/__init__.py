"""The built-in layout algorithms."""

from floorwright.sdk import Algorithm, Parameter, hookimpl, lazy

HOME = "floorwright_plugins.layout"


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    return [
        Algorithm(
            name="yard-sweep",
            planner="layout",
            description="Tries every number of workstations, and searches release order and priorities for each.",
            features={"yard", "counts"},
            parameters=[Parameter("rounds", 1000, "Most trials for each number of workstations.", 0)],
            solve=lazy(f"{HOME}.yard.sweep:solve"),
            prepare=lazy(f"{HOME}.yard.dispatch:prepare"),
            rank=10,
            default_time_limit_s=1.5,
        ),
        Algorithm(
            name="yard-nsga2",
            planner="layout",
            description="NSGA-II over a bit string of slots, after Chen, Tran, Tiong, Chen and Cai.",
            features={"yard"},
            parameters=[
                Parameter("population", 500, "Individuals in a generation.", 4, 100_000),
                Parameter("generations", 1000, "Most generations.", 0),
                Parameter("workstation_probability", 0.1, "Chance that a slot starts as a workstation.", 0, 1),
                Parameter("crossover_probability", 0.6, "Chance that two parents are crossed.", 0, 1),
                Parameter("mutation_probability", 0.2, "Chance that one slot of a child is flipped.", 0, 1),
            ],
            solve=lazy(f"{HOME}.yard.nsga:solve"),
            prepare=lazy(f"{HOME}.yard.dispatch:prepare"),
            default_time_limit_s=60,
        ),
    ]
