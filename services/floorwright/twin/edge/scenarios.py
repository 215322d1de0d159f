"""Scenarios and import mappings, kept as named records in the store."""

import threading
from collections.abc import Callable

from floorwright.files.conventions import Conventions
from floorwright.model.errors import InvalidInput
from floorwright.model.validation import within
from floorwright.runtime.security.visits import ANYONE, current_caller
from floorwright.twin.state.audit import answering
from floorwright.twin.twin import Twin
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.v1.scenarios_pb2 import ImportMapping, SavedScenario

SCENARIO, MAPPING = "scenario", "import-mapping"
MAX_NAME = 100

Release = Callable[[Scenario, str, str], int]
"""Makes a scenario real, with the plan of a what-if if one is named, and the lead of its reason. Gives the revision."""


class Scenarios:
    def __init__(self, twin: Twin, release: Release) -> None:
        self._twin, self._release = twin, release
        self._changing = threading.Lock()

    def all(self) -> list[SavedScenario]:
        return [SavedScenario.FromString(record.body) for record in self._twin.records.list(SCENARIO)]

    @answering("PutScenario")
    def put(self, given: SavedScenario) -> SavedScenario:
        _check_name("scenario.name", given.name)
        with self._changing:
            stored = self._get(given.name) or SavedScenario()
            if stored.version == given.version + 1 and stored.scenario == given.scenario:
                return stored  # the call is repeated
            if stored.version != given.version:
                fault = "has been changed or deleted meanwhile" if given.version else "is there already"
                raise InvalidInput.at("scenario.version", f'scenario "{given.name}" {fault}; list the scenarios again')
            caller = current_caller()
            saved = SavedScenario(name=given.name, scenario=given.scenario, version=given.version + 1)
            saved.author = caller.name.partition(" via ")[0] if caller and caller.name != ANYONE.name else ""
            saved.saved.FromMicroseconds(self._twin.clock.wall_us())
            self._twin.records.put(SCENARIO, saved.name, saved.SerializeToString())
        self._twin.note(f'scenario "{saved.name}" was saved')
        return saved

    @answering("DeleteScenario")
    def delete(self, name: str) -> None:
        _check_name("name", name)
        with self._changing:
            if self._twin.records.delete(SCENARIO, name):
                self._twin.note(f'scenario "{name}" was deleted')

    def release(self, name: str, what_if: str = "") -> int:
        """A scenario that has been released stays on record, and is not released twice."""
        _check_name("name", name)
        with self._changing:
            if (saved := self._get(name)) is None:
                raise InvalidInput.at("name", f'there is no scenario "{name}"; list the scenarios to find it')
            if not saved.released_revision:
                saved.released_revision = self._release(saved.scenario, what_if, f'scenario "{name}" was released: ')
                self._twin.records.put(SCENARIO, name, saved.SerializeToString())
        return saved.released_revision

    def _get(self, name: str) -> SavedScenario | None:
        record = self._twin.records.get(SCENARIO, name)
        return SavedScenario.FromString(record.body) if record else None


class Mappings:
    def __init__(self, twin: Twin) -> None:
        self._twin = twin

    def all(self) -> list[ImportMapping]:
        return [ImportMapping.FromString(record.body) for record in self._twin.records.list(MAPPING)]

    @answering("PutMapping")
    def put(self, mapping: ImportMapping) -> None:
        _check_name("mapping.name", mapping.name)
        with within("mapping.settings"):
            Conventions.from_keys(mapping.settings)
        self._twin.records.put(MAPPING, mapping.name, mapping.SerializeToString())
        self._twin.note(f'import mapping "{mapping.name}" was saved')

    @answering("DeleteMapping")
    def delete(self, name: str) -> None:
        _check_name("name", name)
        if self._twin.records.delete(MAPPING, name):
            self._twin.note(f'import mapping "{name}" was deleted')


def _check_name(place: str, name: str) -> None:
    if not (name.strip() and len(name) <= MAX_NAME and name.isprintable()):
        raise InvalidInput.at(place, f"give it a name of 1 to {MAX_NAME} printable characters")
