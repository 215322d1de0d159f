"""The hooks that a plugin can implement."""

from collections.abc import Iterable

import pluggy

from floorwright.sdk._algorithm import Algorithm

PROJECT = "floorwright"
"""The name of the pluggy project, and of the entry point group."""

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def floorwright_algorithms() -> Iterable[Algorithm]:
    """The algorithms that this plugin offers. Called once in each worker process."""
    raise NotImplementedError
