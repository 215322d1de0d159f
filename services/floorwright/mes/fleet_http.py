"""A fleet manager over plain HTTP: the whole list of requests is posted, and the answer holds its events."""

from floorwright.mes.fleet_link import FleetLink
from floorwright.mes.gateway import ConnectorGateway
from floorwright.plugin_api.algorithm import Parameters


def start(gateway: ConnectorGateway, settings: Parameters) -> str:
    token = gateway.secret("token")
    link = FleetLink(gateway, settings, {"authorization": f"Bearer {token}"} if token else {})

    def exchange() -> None:
        if link.requests is None:
            return
        status, answer = link.call("POST", body=link.requests)
        if not 200 <= status < 300:
            raise ConnectionError(f"{link.url.netloc} answers {status}")
        events = answer.get("events", []) if isinstance(answer, dict) else answer or []
        if not isinstance(events, list):
            raise ValueError(f'{link.url.netloc} must answer {{"events": [...]}}')
        for event in events:
            link.report(event)

    gateway.every(settings["interval_s"], exchange)
    return f"{link.url.scheme}://{link.url.netloc}"
