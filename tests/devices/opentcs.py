"""A mock of the transport orders in version 1 of openTCS's web API.

Paths, keys, states and status codes are those of its published OpenAPI file.
"""

import json
import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

_ORDER_KEYS = {"incompleteName", "dispensable", "deadline", "intendedVehicle", "type", "destinations", "properties"}
_ORDER_KEYS |= {"peripheralReservationToken", "wrappingSequence", "dependencies"}
_NO_TIME = "1970-01-01T00:00:00Z"


class JsonServer:
    """On loopback. `answer` gives the status and the body."""

    def __init__(self):
        mock = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                sent = self.rfile.read(int(self.headers.get("content-length") or 0))
                status, body = mock.answer(self.command, self.path, self.headers, json.loads(sent or "null"))
                self.send_response(status)
                self.end_headers()
                self.wfile.write(json.dumps(body).encode())

            def do_POST(self):
                self.do_GET()

            def log_message(self, *_):
                pass

        self._server = HTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()


class OpenTcs(JsonServer):
    """`stops` is the key under which an order lists its stops: the deprecated one, or the one that replaces it."""

    def __init__(self, locations, stops="driveOrders"):
        self.orders, self.locations, self._stops, self.goals = {}, locations, stops, {}
        super().__init__()

    def answer(self, method, path, headers, body):
        match method, path.split("/")[1:]:
            case "GET", ["v1", "transportOrders"]:
                return 200, list(self.orders.values())
            case "POST", ["v1", "transportOrders", "dispatcher", "trigger"]:
                return 200, None
            case "POST", ["v1", "transportOrders", name, "withdrawal"] if name in self.orders:
                order = self.orders[name]
                order["state"] = "WITHDRAWN" if order["processingVehicle"] else "FAILED"
                return 200, None
            case "POST", ["v1", "transportOrders", name]:
                return self._create(name, body)
        return 404, [f"Could not find {path}."]

    def _create(self, name, body):
        stops = body.get("destinations")
        is_valid = stops and all(stop.keys() - {"properties"} == {"locationName", "operation"} for stop in stops)
        deadline = body.get("deadline", _NO_TIME)
        if set(body) - _ORDER_KEYS or not is_valid or datetime.fromisoformat(deadline).tzinfo is None:
            return 400, ["Could not parse JSON input."]
        if unknown := [stop["locationName"] for stop in stops if stop["locationName"] not in self.locations]:
            return 404, [f"Could not find location '{unknown[0]}'."]
        if name in self.orders:
            return 409, [f"Transport order '{name}' already exists."]
        self.goals[name] = [stop["locationName"] for stop in stops]
        if self._stops == "driveOrders":
            ends = ({"destination": s["locationName"], "operation": s["operation"], "properties": {}} for s in stops)
            stops = [
                {"name": f"{name}-{n}", "destination": end, "transportOrder": name, "route": None}
                for n, end in enumerate(ends)
            ]
        self.orders[name] = {
            "name": name,
            "type": "-",
            "state": "DISPATCHABLE",
            "dispensable": False,
            "deadline": deadline,
            **dict.fromkeys(("intendedVehicle", "processingVehicle", "peripheralReservationToken", "wrappingSequence")),
            self._stops: [stop | {"state": "PRISTINE"} for stop in stops],
        }
        return 200, self.orders[name]

    def open_order(self, to):
        still_open = (order for order in list(self.orders.values()) if order["state"] not in ("FINISHED", "FAILED"))
        return next((order for order in still_open if self.goals[order["name"]][1] == to), None)

    def pick(self, order):
        order.update(state="BEING_PROCESSED", processingVehicle="Vehicle-01")
        order[self._stops][0]["state"] = "FINISHED"

    def drop(self, order):
        order[self._stops][1]["state"] = order["state"] = "FINISHED"
