"""A mock of the transport orders in version 1 of openTCS's web API, written from its published OpenAPI file."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

_ORDER_KEYS = {"incompleteName", "dispensable", "deadline", "intendedVehicle", "type", "destinations", "properties"}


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
    def __init__(self, locations):
        self.orders, self.locations = {}, locations
        super().__init__()

    def answer(self, method, path, headers, body):
        name, *action = path.removeprefix("/v1/transportOrders").strip("/").split("/")
        if method == "GET":
            return 200, list(self.orders.values())
        if action == ["withdrawal"]:
            self.orders[name]["state"] = "FAILED"
        if action:
            return 200, None
        stops = body["destinations"]
        if set(body) - _ORDER_KEYS or any(set(stop) != {"locationName", "operation"} for stop in stops):
            return 400, ["Could not parse JSON input."]
        if unknown := [stop["locationName"] for stop in stops if stop["locationName"] not in self.locations]:
            return 404, [f"Could not find location '{unknown[0]}'."]
        if name in self.orders:
            return 409, ["It already exists."]
        destinations = [stop | {"state": "PRISTINE"} for stop in stops]
        self.orders[name] = {
            "name": name,
            "state": "DISPATCHABLE",
            "processingVehicle": None,
            "destinations": destinations,
        }
        return 200, self.orders[name]

    def open_order(self, to):
        still_open = (order for order in list(self.orders.values()) if order["state"] not in ("FINISHED", "FAILED"))
        return next((order for order in still_open if order["destinations"][1]["locationName"] == to), None)

    def pick(self, order):
        order.update(state="BEING_PROCESSED", processingVehicle="Vehicle-01")
        order["destinations"][0]["state"] = "FINISHED"

    def drop(self, order):
        order["destinations"][1]["state"] = order["state"] = "FINISHED"
