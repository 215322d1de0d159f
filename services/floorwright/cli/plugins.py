"""`floorwright plugins`."""

import textwrap
from typing import Any

from floorwright.cli import flags
from floorwright.presentation.results import as_dict, print_json


def plugins(json: flags.Json = False) -> None:
    """List the installed algorithms with their parameters, dispatch policies, decoders, connectors and failures."""
    from floorwright.client import Client
    from floorwright.planners import PLANNERS
    from floorwright.plugin_api.connecting import Connector
    from floorwright.plugin_api.decoding import Decoder
    from floorwright.plugin_api.dispatching import DispatchPolicy
    from floorwright.runtime.plugins import PluginHost

    with Client() as client:
        lists = {planner: getattr(client, planner).algorithms() for planner in PLANNERS}
    # A plugin that has failed in a worker might hang or end this process, so it is not loaded again.
    host = PluginHost({failure.plugin: failure.error for failure in lists[PLANNERS[0]].failures})
    decoders = [
        {"name": decoder.name, "plugin": plugin, "description": decoder.description, "topics": list(decoder.topics)}
        for plugin, decoder in sorted(host.collect("floorwright_decoders", Decoder), key=lambda offer: offer[1].name)
    ]
    connectors = [
        {"name": connector.name, "plugin": plugin, "description": connector.description}
        for plugin, connector in host.collect("floorwright_connectors", Connector)
    ]
    policies = [
        {"name": policy.name, "plugin": plugin, "description": policy.description}
        for plugin, policy in host.collect("floorwright_dispatch_policies", DispatchPolicy)
    ]
    others: dict[str, list[Any]] = {"dispatch_policies": policies, "decoders": decoders, "connectors": connectors}
    failures = [{"plugin": plugin, "error": error} for plugin, error in host.failures.items()]
    if json:
        algorithms = {planner: list(map(as_dict, answer.algorithms)) for planner, answer in lists.items()}
        print_json({"algorithms": algorithms, **others, "failures": failures})
        return
    for planner, answer in lists.items():
        print(f"{planner}:")
        for algorithm in answer.algorithms:
            _print_algorithm(algorithm)
        print()
    for kind, offers in others.items():
        print(f"{kind.replace('_', ' ')}:")
        for offer in offers:
            print(f"  {offer['name']} (plugin {offer['plugin']})\n      {offer['description']}")
        print()
    for failure in failures:
        print(f'plugin "{failure["plugin"]}" failed to load: {failure["error"]}')


def _print_algorithm(algorithm: Any) -> None:
    print(f"  {algorithm.name} (plugin {algorithm.plugin}, rank {algorithm.rank})")
    lines = [algorithm.description, f"Supports: {', '.join(algorithm.features) or 'plain problems only'}."]
    for parameter in algorithm.parameters:
        choices = f" One of {', '.join(parameter.choices)}." if parameter.choices else ""
        lines.append(f"-p {parameter.name}={parameter.default_value}: {parameter.description}{choices}")
    for line in lines:
        print(textwrap.fill(line, 100, initial_indent=" " * 6, subsequent_indent=" " * 9, break_on_hyphens=False))
