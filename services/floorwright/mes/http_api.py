"""The HTTP connector: its routes, mounted in the guarded server."""

from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import BaseRoute, Route

from floorwright.files.b2mml import DIALECTS
from floorwright.files.document import to_data
from floorwright.files.text import decode
from floorwright.mes.gateway import ConnectorGateway, Exchange
from floorwright.mes.json_orders import read_json_orders
from floorwright.mes.openapi import ORDER_TYPES, PLANT_TYPES, describe_api
from floorwright.mes.plant_document import read_plant
from floorwright.mes.reports import actuals, order_list
from floorwright.mes.requests import MAX_DOCUMENT_BYTES, Action, OrderRequest
from floorwright.model.errors import InvalidInput
from floorwright.plugin_api.algorithm import Parameters
from floorwright.plugin_api.connecting import Document, Receipt
from floorwright.runtime.http.guard import Door
from floorwright.runtime.http.server import WebServer, read_body
from floorwright.v1.production_pb2 import Order

_BODY = "request"


def start(gateway: ConnectorGateway, settings: Parameters) -> str:
    return open_server(gateway.exchange, settings["listen"]).url


def open_server(exchange: Exchange, listen: str) -> WebServer:
    server = WebServer(routes(exchange), Door(exchange.access), listen, "listen")
    exchange.servers.callback(server.stop, exchange.grace_s)
    server.start()
    return server


def routes(exchange: Exchange) -> list[BaseRoute]:
    api = _Api(exchange)
    return [
        Route("/openapi.json", lambda _: JSONResponse(describe_api())),
        Route("/v1/orders", api.list_orders),
        Route("/v1/orders", api.post_orders, methods=["POST"]),
        Route("/v1/orders/{id:path}", api.get_order),
        Route("/v1/orders/{id:path}", api.put_order, methods=["PUT"]),
        Route("/v1/orders/{id:path}", api.cancel_order, methods=["DELETE"]),
        Route("/v1/plant", api.get_plant),
        Route("/v1/plant", api.put_plant, methods=["PUT"]),
        Route("/v1/plan", api.plan),
        Route("/v1/performance", api.performance),
    ]


class _Api:
    def __init__(self, exchange: Exchange) -> None:
        self._twin = exchange.twin
        self._intake = exchange.intake
        self._reports = exchange.reports

    def list_orders(self, request: Request) -> Response:
        return JSONResponse({"orders": order_list(self._twin.state())})

    def get_order(self, request: Request) -> Response:
        name = request.path_params["id"]
        return JSONResponse(_one([order for order in order_list(self._twin.state()) if order["id"] == name], name))

    async def post_orders(self, request: Request) -> Response:
        data = await _body(request, ORDER_TYPES)
        return _answer(request, await run_in_threadpool(self._intake.submit, data, _BODY))

    async def put_order(self, request: Request) -> Response:
        data, name = await _body(request, ORDER_TYPES[:1]), request.path_params["id"]

        def read() -> list[OrderRequest]:
            orders = read_json_orders(decode(data, _BODY), _BODY)
            if len(orders) != 1 or orders[0].order.id not in ("", name):
                raise InvalidInput.at(_BODY, f'one order is expected, with the id "{name}" or none')
            orders[0].order.id = name
            return orders

        return _answer(request, await run_in_threadpool(self._intake.submit_requests, read))

    def cancel_order(self, request: Request) -> Response:
        cancellation = OrderRequest(Order(id=request.path_params["id"]), _BODY, Action.CANCEL)
        return _answer(request, self._intake.submit_requests(lambda: [cancellation]), rejected=404)

    def get_plant(self, request: Request) -> Response:
        return JSONResponse(to_data(self._twin.plant()))

    async def put_plant(self, request: Request) -> Response:
        data, query = await _body(request, PLANT_TYPES), request.query_params
        preview, version = query.get("preview", "false"), query.get("version", "0")
        if preview not in ("true", "false") or not (version.isascii() and version.isdigit() and len(version) < 10):
            raise HTTPException(400, "give preview as true or false, and version as a whole number")

        def put() -> Response:
            try:
                plant = read_plant(decode(data, _BODY), _BODY, self._twin.plant())
                answer = self._twin.put_plant(
                    plant, move_loads=query.getlist("move"), preview=preview == "true", version=int(version)
                )
            except InvalidInput as error:
                raise HTTPException(422, str(error)) from None
            return JSONResponse({"changes": [], "effects": [], **to_data(answer)})

        return await run_in_threadpool(put)

    def plan(self, request: Request) -> Response:
        return _document(self._reports.plan(_form(request)))

    def performance(self, request: Request) -> Response:
        form, state, name = _form(request), self._twin.state(), request.query_params.get("order")
        orders = actuals(state) if name is None else [_one(actuals(state, [name]), name)]
        return _document(self._reports.performance(state, orders, form))


async def _body(request: Request, media_types: tuple[str, ...]) -> bytes:
    """No form that a browser can post from another site without asking is among the types."""
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() not in media_types:
        raise HTTPException(415, f"set Content-Type to one of {', '.join(media_types)}")
    return await read_body(request, MAX_DOCUMENT_BYTES)


def _answer(request: Request, receipt: Receipt, rejected: int = 422) -> Response:
    status = 200 if receipt.accepted else 400 if receipt.error else rejected
    if _wants_xml(request):
        return Response(receipt.as_b2mml(), status, media_type="application/xml")
    return JSONResponse(receipt.as_json(), status)


def _wants_xml(request: Request) -> bool:
    return request.headers.get("accept", "").lower().startswith(("application/xml", "text/xml"))


def _form(request: Request) -> str:
    form = request.query_params.get("format", "b2mml" if _wants_xml(request) else "json")
    if form != "json" and form not in DIALECTS:
        raise HTTPException(400, f"the format is unknown; choose from json, {', '.join(DIALECTS)}")
    return form


def _one(orders: list[Any], name: str) -> Any:
    if not orders:
        raise HTTPException(404, f'order "{name}" is unknown; GET /v1/orders lists them')
    return orders[0]


def _document(document: Document | None) -> Response:
    return Response(document.body, media_type=document.media_type) if document else Response(status_code=204)
