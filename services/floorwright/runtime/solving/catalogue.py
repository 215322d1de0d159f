"""The installed algorithms as the service knows them: by description only, since their code lives in workers."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

from floorwright.model.errors import InvalidInput
from floorwright.model.validation import Faults, suggest
from floorwright.plugin_api.algorithm import Algorithm, Parameter
from floorwright.v1 import search_pb2


@dataclass(frozen=True)
class Entry:
    name: str
    planner: str
    plugin: str
    description: str
    features: frozenset[str]
    parameters: tuple[Parameter, ...]
    rank: int
    default_time_limit_s: float

    @classmethod
    def of(cls, plugin: str, algorithm: Algorithm) -> "Entry":
        return cls(
            algorithm.name,
            algorithm.planner,
            plugin,
            algorithm.description,
            frozenset(algorithm.features),
            tuple(algorithm.parameters),
            algorithm.rank,
            algorithm.default_time_limit_s,
        )

    def read_parameters(self, given: Mapping[str, str]) -> dict[str, Any]:
        faults = Faults()
        declared = {parameter.name: parameter for parameter in self.parameters}
        values = {name: parameter.default for name, parameter in declared.items()}
        for name, text in sorted(given.items()):
            path = f'options.parameters["{name}"]'
            if parameter := faults.lookup(path, f"{self.name}'s parameter", name, declared):
                try:
                    values[name] = parameter.parse(text)
                except ValueError as error:
                    faults.add(path, str(error))
        faults.raise_any()
        return values

    def message(self) -> search_pb2.Algorithm:
        return search_pb2.Algorithm(
            name=self.name,
            description=self.description,
            plugin=self.plugin,
            features=sorted(self.features),
            parameters=map(_parameter_message, self.parameters),
            rank=self.rank,
            default_time_limit_s=self.default_time_limit_s,
        )


@dataclass(frozen=True)
class Catalogue:
    entries: Sequence[Entry]
    failures: Mapping[str, str]

    def of(self, planner: str) -> list[Entry]:
        """From the highest rank down."""
        entries = [entry for entry in self.entries if entry.planner == planner]
        return sorted(entries, key=lambda entry: -entry.rank)

    def choose(self, planner: str, name: str, features: Set[str]) -> list[Entry]:
        """The algorithms to try in turn. None is ever given a problem with a feature that it would ignore."""
        installed = {entry.name: entry for entry in self.of(planner)}
        able = [entry for entry in installed.values() if features <= entry.features]
        if name in ("", "auto"):
            if able:
                return able
            fault = f"no installed {planner} algorithm supports a problem with {', '.join(sorted(features))}"
        elif name not in installed:
            fault = f'{planner} algorithm "{name}" is not installed; {suggest(name, installed)}'
        elif missing := features - installed[name].features:
            cure = f"use {', '.join(entry.name for entry in able)}" if able else "no installed algorithm does"
            raise InvalidInput.at(
                "options.algorithm", f'"{name}" does not support {", ".join(sorted(missing))}; {cure}'
            )
        else:
            return [installed[name]]
        broken = "".join(f' (plugin "{plugin}" failed to load: {why})' for plugin, why in self.failures.items())
        raise InvalidInput.at("options.algorithm", fault + broken)


def _parameter_message(parameter: Parameter) -> search_pb2.Parameter:
    default = parameter.default
    return search_pb2.Parameter(
        name=parameter.name,
        description=parameter.description,
        type=type(default).__name__,
        default_value=str(default).lower() if isinstance(default, bool) else str(default),
        minimum=parameter.minimum,
        maximum=parameter.maximum,
        choices=parameter.choices,
    )
