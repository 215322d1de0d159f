"""The hooks that a plugin can implement."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

from floorwright.plugin_api.algorithm import Algorithm

if TYPE_CHECKING:
    from floorwright.plugin_api.connecting import Connector
    from floorwright.plugin_api.decoding import Decoder
    from floorwright.plugin_api.dispatching import DispatchPolicy

PROJECT = "floorwright"
"""The name of the pluggy project, and of the entry point group."""

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def floorwright_algorithms() -> Iterable[Algorithm]:
    """The algorithms that this plugin offers. Called once in each worker process."""
    raise NotImplementedError


@hookspec
def floorwright_decoders() -> Iterable["Decoder"]:
    """The device protocols that this plugin can read. Called once, in the twin's process."""
    raise NotImplementedError


@hookspec
def floorwright_dispatch_policies() -> Iterable["DispatchPolicy"]:
    """The rules for giving tasks to vehicles that this plugin offers, to fleet sizing and to the twin."""
    raise NotImplementedError


@hookspec
def floorwright_connectors() -> Iterable["Connector"]:
    """The ways to and from an MES that this plugin offers. Called once, in the connectors' process."""
    raise NotImplementedError
