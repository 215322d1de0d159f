"""The `mes` section of the configuration, checked against the installed connectors."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from floorwright.files.conventions import Conventions
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.validation import Faults
from floorwright.plugin_api.algorithm import Parameters
from floorwright.plugin_api.connecting import Connector
from floorwright.runtime.plugins import PluginHost
from floorwright.v1.config_pb2 import Configuration
from floorwright.v1.mes_pb2 import B2mmlConfig, ConnectorConfig

BUILT_IN = "mes"
"""The name of the plugin that holds the built-in connectors."""


@dataclass(frozen=True)
class Choice:
    """One configured connector."""

    name: str
    connector: Connector
    settings: Parameters
    file: Path

    def place(self, setting: str) -> str:
        return f'{self.file}: connector "{self.name}"' + (f", setting {setting}" if setting else "")


@dataclass(frozen=True)
class MesSettings:
    choices: list[Choice]
    conventions: Conventions
    b2mml: B2mmlConfig
    twin: Configuration
    folder: Path
    """Of the configuration file."""


def installed_connectors() -> tuple[dict[str, tuple[str, Connector]], Mapping[str, str]]:
    """Each connector and its plugin, by the connector's name; and why each plugin that failed did."""
    host = PluginHost()
    found: dict[str, tuple[str, Connector]] = {}
    for plugin, connector in sorted(host.collect("floorwright_connectors", Connector), key=lambda o: o[0] != BUILT_IN):
        found.setdefault(connector.name, (plugin, connector))
    return found, host.failures


def build_settings(config: Configuration, file: Path) -> MesSettings:
    installed, failures = installed_connectors()
    faults = Faults()
    choices: list[Choice] = []
    for number, entry in enumerate(config.mes.connectors):
        place = f"{file}: mes.connectors[{number}]"
        if found := faults.lookup(f"{place}.connector", "connector", entry.connector, installed):
            choice = Choice(entry.name or entry.connector, found[1], {}, file)
            if any(other.name == choice.name for other in choices):
                faults.add(place, f'another connector is called "{choice.name}"; give each a name')
            choices.append(Choice(choice.name, found[1], _settings(choice, entry, faults), file))
        else:
            for plugin, why in failures.items():
                faults.add("", f'plugin "{plugin}" failed to load: {why}')
    faults.raise_any()
    try:
        conventions = Conventions.from_keys(config.mes.reading)
    except InvalidInput as error:
        places = (Fault(f"{file}: mes.reading.{f.place}".rstrip("."), f.message) for f in error.faults)
        raise InvalidInput(places) from None
    return MesSettings(choices, conventions, config.mes.b2mml, config, file.parent)


def _settings(choice: Choice, entry: ConnectorConfig, faults: Faults) -> Parameters:
    declared = {parameter.name: parameter for parameter in choice.connector.parameters}
    settings: dict[str, Any] = {name: parameter.default for name, parameter in declared.items()}
    for name, text in sorted(entry.settings.items()):
        if parameter := faults.lookup(choice.place(""), "setting", name, declared):
            try:
                settings[name] = parameter.parse(text)
            except ValueError as error:
                faults.add(choice.place(name), str(error))
    return settings
