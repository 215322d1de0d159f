"""`floorwright replay`."""

import hashlib
from typing import TYPE_CHECKING, Annotated

import typer

from floorwright.cli import flags, twin_flags
from floorwright.model.errors import InvalidInput
from floorwright.presentation.results import as_dict, print_json

if TYPE_CHECKING:
    from floorwright.v1.plan_pb2 import Plan
    from floorwright.v1.twin_state_pb2 import TwinState


def replay(
    plant: flags.PlantPath,
    data: twin_flags.Data = None,
    config: twin_flags.Config = None,
    at: Annotated[float | None, typer.Option(metavar="HOUR", help="Stop at this plant time. Default: the end.")] = None,
    json: flags.Json = False,
) -> None:
    """Rebuild the twin's state from its journal. It changes nothing, so the twin may be running."""
    from floorwright.twin.config import load_config
    from floorwright.twin.state.history import Forgotten
    from floorwright.twin.state.views import write_state
    from floorwright.twin.twin import Twin

    settings = load_config(config)
    message = twin_flags.load_running_plant(plant, settings.settings, data)
    with twin_flags.open_named_store(settings.settings, data, message.id, read_only=True) as store:
        twin = Twin(message, settings, store)
        if twin.facts.start is None:
            raise InvalidInput.at(store.name, f'no twin of plant "{twin.plant_id}" has run on this store')
        try:
            facts, sequence = twin.journal.history.facts_at(None if at is None else twin.snapshot.past_us("--at", at))
        except Forgotten as error:
            raise InvalidInput.at("--at", str(error)) from None
        plans = twin.journal.history.plan_headings(settings.kept_plans)
    state = write_state(twin.snapshot.of_the_past(facts, sequence))
    digest = hashlib.sha256(facts.snapshot()).hexdigest()
    if json:
        print_json({"digest": digest, "state": as_dict(state)})
    else:
        _print_story(plans, state, digest)


def _print_story(plans: list["Plan"], state: "TwinState", digest: str) -> None:
    for plan in reversed(plans):
        if plan.revision <= max(state.revision, state.proposed_revision):
            print(f"{plan.now_h:9,.2f} h  revision {plan.revision}: {plan.reason}")
    down = ", ".join(station.station for station in state.stations if station.down) or "none"
    print(
        f"{state.now_h:9,.2f} h  after event {state.sequence:,}: {sum(load.finished for load in state.loads):,} of "
        f"{len(state.loads):,} loads finished, {sum(bool(station.load) for station in state.stations)} steps running; "
        f"stations down: {down}"
    )
    for alert in state.alerts:
        print(f"alert: {alert.message}")
    print(f"state digest: {digest}")
