"""Where a broker is, and how to be let in."""

import ssl
from dataclasses import dataclass, field

from floorwright.runtime.addresses import is_loopback, split_address
from floorwright.runtime.security.certificates import check_authorities, check_pair
from floorwright.runtime.settings import Settings

USUAL_ADDRESS = "127.0.0.1:1883"
_FOR_ANY = ("prefix", "client_id")


@dataclass(frozen=True)
class Broker:
    address: str
    """As HOST:PORT."""
    username: str = ""
    password: str = field(default="", repr=False)
    tls: ssl.SSLContext | None = None
    client_id: str = ""
    """What client ids begin with, in place of the plant's topic."""
    websocket_path: str = ""
    """Empty for MQTT straight over TCP."""

    def client_for(self, usual_id: str) -> str:
        """The last part of the usual id says what the client is for."""
        return f"{self.client_id}-{usual_id.rpartition(':')[2]}" if self.client_id else usual_id

    def __str__(self) -> str:
        return self.address


def configured_broker(settings: Settings, address: str | None = None) -> Broker:
    """The `mqtt` section, with `address` in place of its own. Raises InvalidInput."""
    mqtt = settings.message.mqtt
    with settings.locating():
        place = "--broker" if address and address != mqtt.broker else "mqtt.broker"
        host, _ = split_address(place, address := address or mqtt.broker or USUAL_ADDRESS)
        check_authorities("mqtt.ca_file", mqtt.ca_file)
        check_pair("mqtt.", mqtt.certificate_file, mqtt.key_file)
    password, has_files = settings.secret("mqtt.password"), bool(mqtt.ca_file or mqtt.certificate_file)
    if password and not mqtt.username:
        raise settings.fault("mqtt.password", "it is sent only with a name; set mqtt.username")
    if has_files and mqtt.HasField("tls") and not mqtt.tls:
        raise settings.fault("mqtt.tls", "it is off, so the certificates would go unused; remove it, or them")
    tls = None
    if mqtt.tls if mqtt.HasField("tls") else has_files or (password and not is_loopback(host)):
        tls = ssl.create_default_context(cafile=mqtt.ca_file or None)
        if mqtt.certificate_file:
            tls.load_cert_chain(mqtt.certificate_file, mqtt.key_file)
    if mqtt.websocket_path and not (mqtt.websocket_path.startswith("/") and mqtt.websocket_path.isprintable()):
        raise settings.fault("mqtt.websocket_path", "it must begin with a slash; write one such as /mqtt")
    if not mqtt.client_id.isprintable():
        raise settings.fault("mqtt.client_id", "it holds a control character; use letters and digits")
    return Broker(address, mqtt.username, password, tls, mqtt.client_id, mqtt.websocket_path)


def check_embedded(settings: Settings) -> None:
    """The embedded broker lets in anyone on this machine, which whoever gave credentials does not expect."""
    if given := [f.name for f, value in settings.message.mqtt.ListFields() if value and f.name not in _FOR_ANY]:
        raise settings.fault(f"mqtt.{given[0]}", "the embedded broker has no users, TLS or WebSockets; set mqtt.broker")
