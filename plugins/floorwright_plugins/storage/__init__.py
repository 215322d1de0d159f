"""The built-in storage algorithms."""

from floorwright.sdk import Algorithm, Parameter, hookimpl, lazy

YARD_FEATURES = frozenset({"yards", "fleet-limit", "no-pass-under", "occupancy", "taking-in"})


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    prepare_yards = lazy("floorwright_plugins.storage.warm_up:prepare")
    return [
        Algorithm(
            name="lookahead",
            planner="storage",
            description="Places each load by when it is needed, and digs buried ones out with the fewest moves.",
            features=YARD_FEATURES,
            parameters=[Parameter("attempts", 60, "The most plans to try, each with other weights.", minimum=1)],
            solve=lazy("floorwright_plugins.storage.lookahead:solve"),
            prepare=prepare_yards,
            rank=20,
            default_time_limit_s=1.5,
        ),
        Algorithm(
            name="stack-search",
            planner="storage",
            description="The fewest relocations at the stacks: beam search, with a proof where the bay is small.",
            features={"stacks", "arrivals", "joint-deliveries", "size-limits"},
            solve=lazy("floorwright_plugins.storage.stacks.search:solve"),
            prepare=lazy("floorwright_plugins.storage.stacks.search:prepare"),
            rank=10,
            default_time_limit_s=3,
        ),
        Algorithm(
            name="blocks",
            planner="storage",
            description="The block heuristic of Chen et al.: fills columns in turn, and steps each block forward.",
            features=YARD_FEATURES,
            solve=lazy("floorwright_plugins.storage.blocks:solve"),
            prepare=prepare_yards,
        ),
        Algorithm(
            name="blocks",
            planner="scheduling",
            description="The steps that follow from the storage blocks of Chen et al.: in batches, block by block.",
            features={"alternatives", "release", "settling", "wip-cap"},
            solve=lazy("floorwright_plugins.storage.block_schedule:solve"),
            prepare=prepare_yards,
            rank=-10,
        ),
    ]
