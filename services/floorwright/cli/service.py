"""What every command that runs a service does first."""

import logging
import os
from pathlib import Path

from floorwright.cli.planning import progress
from floorwright.runtime.addresses import USUAL_PORTS, check_addresses
from floorwright.runtime.logs import start_logs
from floorwright.runtime.processes import is_child
from floorwright.runtime.security.access import Access
from floorwright.runtime.security.credentials import configured_credentials
from floorwright.runtime.settings import PREFIX, Settings, load_settings, use_file

log = logging.getLogger(__name__)


def begin_service(name: str, config: Path | None, insecure: bool = False) -> Access:
    """Reads the configuration, for this process and its children, and starts the log."""
    use_file(config)
    if insecure:
        os.environ[f"{PREFIX}SECURITY__INSECURE"] = "true"
    settings = load_settings()
    start_logs(settings, name)
    return Access(settings)


def check_own_credentials(access: Access) -> None:
    """Services that share one configuration call each other as its `client` says, so that must be let in."""
    settings, client = access.settings, configured_credentials(access.settings)
    lead = "the services call each other with this section"
    if access.tls.certificate_file and not (client.tls or client.ca_file or client.certificate_file):
        raise settings.fault("client", f"{lead}, and they have TLS; set its ca_file")
    if access.tls.client_ca_file and not client.certificate_file:
        raise settings.fault("client", f"{lead}, and they have mutual TLS; set its certificate_file and key_file")
    if client.token or not client.certificate_file:
        caller = access.identify(f"Bearer {client.token}")
        if caller is None or not caller.is_operator:
            raise settings.fault("client", f"{lead}; set its token to that of an operator in security.users")


def configured_listen(access: Access, name: str) -> str:
    """Empty if the configuration leaves it open."""
    listen: str = getattr(access.settings.message.services, name).listen
    if listen:
        with access.settings.locating():
            access.check_listen(f"services.{name}.listen", listen)
    return listen


def listen_address(access: Access, name: str, flag: str | None) -> str:
    return flag or configured_listen(access, name) or f"127.0.0.1:{USUAL_PORTS[name]}"


def configured_addresses(settings: Settings) -> dict[str, str]:
    """Of the services that have one, by name."""
    addresses = {name: getattr(settings.message.services, name).address for name in USUAL_PORTS if name != "room"}
    given = {name: address for name, address in addresses.items() if address}
    with settings.locating():
        for name, address in given.items():
            check_addresses(f"services.{name}.address", address)
    return given


def grace_s(settings: Settings) -> float:
    """A child has none: its parent has stopped all work that mattered before it stops the child."""
    configured = settings.number("services.grace_s", 10, high=3600)
    return min(configured, 0.5) if is_child() else configured


def twin_readiness(address: str) -> str:
    """For a service that is of no use without the twin: empty if one of those at `address` is serving."""
    from floorwright.runtime.grpc.dialling import is_serving, open_channel

    for one in address.split(","):
        with open_channel(one.strip()) as channel:
            if is_serving(channel):
                return ""
    return "the twin does not answer, or is not ready"


def announce(settings: Settings, text: str) -> None:
    """For the person at the terminal, or as a line of a log that a program reads."""
    if settings.message.logs.json:
        log.info(text)
    elif not is_child():
        progress(f"{text} Ctrl-C stops it.")
