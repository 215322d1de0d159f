"""`floorwright connect`."""

from pathlib import Path
from typing import Annotated

import typer

from floorwright.cli import twin_flags
from floorwright.cli.planning import progress
from floorwright.model.errors import InvalidInput


def connect(
    config: twin_flags.Config = None,
    twin: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The twin. Default: as configured, or 127.0.0.1:50055.")
    ] = None,
    broker: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The twin's. Default: as configured, or 127.0.0.1:1883.")
    ] = None,
    data: twin_flags.Data = None,
    insecure: twin_flags.Insecure = False,
) -> None:
    """Run the MES connectors against a running twin, as `floorwright up` does. Prints their HTTP address."""
    from floorwright.cli.service import begin_service, configured_addresses, grace_s, log, twin_readiness
    from floorwright.mes.gateway import Exchange
    from floorwright.mes.references import References
    from floorwright.mes.settings import build_settings
    from floorwright.mqtt.access import configured_broker
    from floorwright.runtime.monitoring import monitoring
    from floorwright.runtime.processes import stop_signal
    from floorwright.runtime.store import open_configured_store
    from floorwright.twin.client import DEFAULT_ADDRESS, TwinClient

    stop, access = stop_signal(), begin_service("mes", config, insecure)
    message, config = access.settings.message, access.settings.file or Path("configuration")
    twin = twin or configured_addresses(access.settings).get("twin", DEFAULT_ADDRESS)
    settings = build_settings(message, config)
    if not settings.choices:
        raise InvalidInput.at(str(config), "it has no connectors; list them under mes.connectors")
    with TwinClient(twin) as client:
        plant_id = client.state().plant
    store = open_configured_store(access.settings, twin_flags.data_folder(data, plant_id))
    exchange = Exchange(settings, twin, configured_broker(access.settings, broker), References(store, plant_id), access)
    exchange.grace_s = grace_s(access.settings)
    places: dict[str, str] = {}

    def readiness() -> str:
        return "it is stopping" if stop.is_set() else twin_readiness(twin) if places else "it is starting"

    with monitoring(access, "mes", readiness), store, exchange:
        places |= exchange.start()
        for name, place in places.items():
            (log.info if message.logs.json else progress)(f"connector {name}: {place}")
        print(next((places[c.name] for c in settings.choices if c.connector.name == "http"), "connected"), flush=True)
        stop.wait()
