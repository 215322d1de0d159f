"""The default for makespan in a plain flexible job shop: tabu search inside a small population."""

from floorwright.sdk import Algorithm, hookimpl, lazy


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    return [
        Algorithm(
            name="tabu",
            planner="scheduling",
            description="Tabu search on critical-path moves with path relinking, on all cores. Makespan only.",
            features={"alternatives", "release", "settling"},
            solve=lazy(f"{__name__}.population:solve"),
            prepare=lazy(f"{__name__}.population:prepare"),
            rank=100,
        )
    ]
