"""The plugin `tabu`, which offers the search under that name."""

from dataclasses import replace

from floorwright.sdk import Algorithm, hookimpl
from floorwright_plugins import scheduling


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    return [replace(scheduling.other_name(scheduling.floorwright_algorithms()[0], "tabu"), default_time_limit_s=10)]
