"""Loads plugins from their entry points, each apart, so that a broken one costs only itself."""

from collections.abc import Callable, Mapping
from importlib.metadata import entry_points
from typing import TypeVar

import pluggy

from floorwright.plugin_api import hooks as _hooks

T = TypeVar("T")

_skipped: dict[str, str] = {}
"""A plugin that one host in this process must not import is as harmful to the next."""


class PluginHost:
    """`failures` says why each unusable plugin is so; those in `skip` are not even imported.

    `entering` is called with a plugin's name before any of its code runs, which lets another process tell
    which plugin it was that crashed or hung this one.
    """

    def __init__(
        self, skip: Mapping[str, str] | None = None, entering: Callable[[str], None] = lambda name: None
    ) -> None:
        _skipped.update(skip or {})
        self.failures = dict(_skipped)
        self._entering = entering
        self._plugins = pluggy.PluginManager(_hooks.PROJECT)
        self._plugins.add_hookspecs(_hooks)
        # Built-in plugins first: where two offer the same name, the first keeps it.
        points = entry_points(group=_hooks.PROJECT)
        for point in sorted(points, key=lambda point: (not point.value.startswith("floorwright_plugins."), point.name)):
            if point.name in self.failures:
                continue
            entering(point.name)
            plugin = None
            try:
                plugin = point.load()
                self._plugins.register(plugin, point.name)
                self._plugins.check_pending()
            except (Exception, SystemExit) as error:
                self.failures[point.name] = describe(error)
                if plugin is not None and self._plugins.is_registered(plugin):
                    self._plugins.unregister(plugin)

    def collect(self, hook: str, kind: type[T]) -> list[tuple[str, T]]:
        """Everything that the plugins offer through a hook with no arguments, each with its plugin's name."""
        offers: list[tuple[str, T]] = []
        for implementation in getattr(self._plugins.hook, hook).get_hookimpls():
            name = implementation.plugin_name
            self._entering(name)
            try:
                items = list(implementation.function())
                if not all(isinstance(item, kind) for item in items):
                    raise TypeError(f"{hook} must return only {kind.__name__} objects")
            except (Exception, SystemExit) as error:
                self.failures[name] = describe(error)
            else:
                offers += ((name, item) for item in items)
        return offers


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
