"""openTCS, through version 1 of its web API. Each turn compares its transport orders with the twin's requests."""

import hashlib
import time
from urllib.parse import quote

from floorwright.mes.fleet_link import Document, FleetLink
from floorwright.mes.gateway import ConnectorGateway
from floorwright.plugin_api.algorithm import Parameters

MAX_ORDERS = 3
"""For one request. After so many have failed, a person must look."""
REFUSED_PAUSE_S = 60
_OVER = ("FINISHED", "FAILED", "UNROUTABLE")
_WANTED = ("ready", "accepted", "failed")


def start(gateway: ConnectorGateway, settings: Parameters) -> str:
    key = gateway.secret("access_key")
    link = FleetLink(gateway, settings, {"x-api-access-key": key} if key else {})
    gateway.every(settings["interval_s"], _Orders(link, settings).reconcile)
    return f"{link.url.scheme}://{link.url.netloc}"


class _Orders:
    """An order's name follows from its request, so a connector that restarts finds its orders and makes none twice."""

    def __init__(self, link: FleetLink, settings: Parameters) -> None:
        self._link, self._settings = link, settings
        self._prefix = f"floorwright-{_digest(link.topics.root)[:6]}-"
        self._followed: dict[str, Document] = {}
        """By the name of an order that is not over, its request as it then was."""
        self._told: dict[str, set[str]] = {}
        self._refused_s: dict[str, float] = {}

    def reconcile(self) -> None:
        if (document := self._link.requests) is None:
            return
        status, listed = self._link.call("GET", "/v1/transportOrders")
        if status != 200 or not isinstance(listed, list):
            raise ConnectionError(f"openTCS answers {status}; check its address and the access key")
        orders = {order["name"]: order for order in listed if order["name"].startswith(self._prefix)}
        requests = [request for request in document["transports"] if request["status"] != "planned"]
        wanted = {name: request for request in requests for name in self._names(request)}
        for request in requests:
            if last := next((name for name in reversed(self._names(request)) if name in orders), None):
                self._followed.setdefault(last, request)
        for name, request in list(self._followed.items()):
            self._follow(name, request, orders.get(name), name in wanted)
        for name, order in orders.items():
            if name not in wanted and order["state"] not in (*_OVER, "WITHDRAWN") and not _has_picked(order):
                self._link.call("POST", f"/v1/transportOrders/{quote(name)}/withdrawal")
        busy = {request["order"] for name, request in self._followed.items() if orders[name]["state"] not in _OVER}
        for request in requests:
            if request["status"] in _WANTED and request["order"] not in busy:
                self._order(request, orders)
        self._told = {name: kinds for name, kinds in self._told.items() if name in wanted or name in self._followed}
        self._refused_s = {name: at_s for name, at_s in self._refused_s.items() if name in wanted}

    def _names(self, request: Document) -> list[str]:
        stem = self._prefix + _digest(*(request[key] for key in ("id", "from", "to", "ready")))
        return [f"{stem}-{number}" for number in range(1, MAX_ORDERS + 1)]

    def _follow(self, name: str, request: Document, order: Document | None, is_wanted: bool) -> None:
        if order is None:  # openTCS forgets its orders when it restarts
            if "picked" in self._told.pop(name, ()):
                self._tell(name, request, "failed", reason="openTCS has lost its order; report where the load is")
        elif order["state"] == "FINISHED":
            self._tell(name, request, "dropped", place=request["to"])
        else:
            if _has_picked(order):
                self._tell(name, request, "picked", vehicle=order.get("processingVehicle") or "openTCS")
            if order["state"] not in _OVER:
                self._tell(name, request, "accepted")
                return
            if is_wanted or _has_picked(order):
                self._tell(name, request, "failed", reason=f"openTCS has ended order {name} as {order['state']}")
        del self._followed[name]

    def _order(self, request: Document, orders: dict[str, Document]) -> None:
        """Never again for a load that may have left."""
        names, settings = self._names(request), self._settings
        made = [orders[name] for name in names if name in orders]
        if len(made) == MAX_ORDERS or any(order["state"] == "FINISHED" or _has_picked(order) for order in made):
            return
        name = next(name for name in names if name not in orders)
        if name in self._refused_s and time.monotonic() - self._refused_s[name] < REFUSED_PAUSE_S:
            return
        stops = (request["from"], settings["pick_operation"]), (request["to"], settings["drop_operation"])
        destinations = [{"locationName": settings["location_prefix"] + at, "operation": what} for at, what in stops]
        status, answer = self._link.call(
            "POST", f"/v1/transportOrders/{name}", {"deadline": request["due"], "destinations": destinations}
        )
        if status in (400, 404):
            self._refused_s[name] = time.monotonic()
            why = "; ".join(map(str, answer)) if isinstance(answer, list) else status
            self._tell(name, request, "failed", reason=f"openTCS refuses the order ({why})")
        elif status in (200, 409):
            self._followed[name] = request
            self._link.call("POST", "/v1/transportOrders/dispatcher/trigger")
        else:
            raise ConnectionError(f"openTCS answers {status} to a new order")

    def _tell(self, name: str, request: Document, kind: str, **more: str) -> None:
        """Once; but a failure whenever the twin, which may have restarted, does not show it."""
        told = self._told.setdefault(name, set())
        if kind not in told or (kind == "failed" and request["status"] == "ready"):
            told.add(kind)
            names = {"event_id": f"{name}/{kind}", "id": request["id"], "order": request["order"]}
            self._link.report({**names, "type": kind, **more})


def _has_picked(order: Document) -> bool:
    """Later versions of the API deprecate `destinations` for `driveOrders`."""
    stops = order.get("driveOrders") or order.get("destinations") or []
    return any(stop.get("state") == "FINISHED" for stop in stops[:1])


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]
