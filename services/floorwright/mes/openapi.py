"""The OpenAPI description of the HTTP connector. The schema of an order is made from its protobuf descriptor."""

from functools import cache
from importlib.metadata import version
from typing import Any

from floorwright.files.b2mml import DIALECTS
from floorwright.files.schema import Schema, Schemas
from floorwright.v1.production_pb2 import Order, Product, Step

ORDER_TYPES = (
    "application/json",
    "application/xml",
    "text/xml",
    "text/csv",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
)

PLANT_TYPES = "application/json", "application/yaml"
_HOME = "#/components/schemas/"
_TEXT, _COUNT, _FLAG = {"type": "string"}, {"type": "integer"}, {"type": "boolean"}
_TIME = {"type": "string", "format": "date-time"}
_MAYBE_TIME = {"type": ["string", "null"], "format": "date-time"}
_STATUS = {"enum": ["waiting", "running", "finished", "cancelled"]}
_LOAD = _TEXT | {"description": "The load: the order's id, with a number after it if the order has several units."}
_ID = {"name": "id", "in": "path", "required": True, "schema": _TEXT}
_FORMAT = {"name": "format", "in": "query", "schema": {"enum": ["json", *DIALECTS], "default": "json"}}

_OF_A_PLANT_CHANGE = [
    {"name": "preview", "in": "query", "schema": _FLAG, "description": "True to change nothing."},
    {"name": "move", "in": "query", "schema": _TEXT, "description": "A begun load or order that takes the new route."},
    {"name": "version", "in": "query", "schema": _COUNT, "description": "It is refused if there is a later one."},
]


@cache
def describe_api() -> dict[str, Any]:
    orders = {"anyOf": [_ref("Order"), _list(_ref("Order")), _object(orders=_list(_ref("Order")))]}
    any_form: Schema = {media_type: {} for media_type in ORDER_TYPES} | {"application/json": {"schema": orders}}
    one_order = {"application/json": {"schema": _ref("Order")}}
    unknown, nothing = {"404": _reply("There is no such order.", "Error")}, {"204": {"description": "There is none."}}
    receipts = {
        "200": _reply("Every order was taken.", "Receipt", xml=True),
        "400": _reply("The document could not be read, and no order was taken.", "Receipt", xml=True),
        "422": _reply("Some orders were rejected. The others were taken.", "Receipt", xml=True),
    }
    cancelled = {"200": receipts["200"], "404": _reply("There is no such order.", "Receipt", xml=True)}
    paths = {
        "/v1/orders": {
            "get": _operation("listOrders", "Every order as it stands.", {"200": _reply("The orders.", "Orders")}),
            "post": _operation("postOrders", "Add, change or cancel orders. Safe to repeat.", receipts, any_form),
        },
        "/v1/orders/{id}": {
            "parameters": [_ID],
            "get": _operation("getOrder", "One order.", {"200": _reply("The order.", "OrderState"), **unknown}),
            "put": _operation("putOrder", "Add or replace one order. Work that is done is kept.", receipts, one_order),
            "delete": _operation("cancelOrder", "Start no further step of an order.", cancelled),
        },
        "/v1/plant": {
            "get": _operation(
                "getPlant", "The plant as it stands, in the form of a plant file.", {"200": _reply("It.", "Plant")}
            ),
            "put": _operation(
                "putPlant",
                "Change the plant. Orders that are not listed stay as they are.",
                {"200": _reply("What has changed.", "PlantChange"), "422": _reply("It is refused.", "Error")},
                {media_type: {"schema": _ref("Plant")} for media_type in PLANT_TYPES},
            )
            | {"parameters": _OF_A_PLANT_CHANGE},
        },
        "/v1/plan": {
            "parameters": [_FORMAT],
            "get": _operation("getPlan", "The plan in force.", {"200": _reply("It.", "Plan", xml=True), **nothing}),
        },
        "/v1/performance": {
            "parameters": [_FORMAT, {"name": "order", "in": "query", "schema": _TEXT}],
            "get": _operation(
                "getPerformance",
                "What has been done, of one order or of all.",
                {"200": _reply("The actuals.", "Performance", xml=True), **nothing, **unknown},
            ),
        },
    }
    sent = {"application/json": {"schema": {"oneOf": [_ref("Plan"), _ref("Performance")]}}, "application/xml": {}}
    answers = {"2XX": {"description": "It is delivered."}, "422": {"description": "It is turned down for good."}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Floorwright for an MES", "version": version("floorwright")},
        "security": [{}, {"token": []}],
        "paths": paths,
        "webhooks": {"document": {"post": {"requestBody": {"content": sent}, "responses": answers}}},
        "components": {"schemas": _schemas(), "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _schemas() -> dict[str, Schema]:
    schemas = Schemas(_HOME, files=False)
    order = schemas.body(Order.DESCRIPTOR)
    of_product = schemas.body(Product.DESCRIPTOR)["properties"]
    order["properties"] |= {
        "release": _TIME | {"description": "In place of `release_h`."},
        "due": _TIME | {"description": "In place of `due_h`."},
        "route": {
            "description": "Its steps, or the id of one of its product's routes. Default: the product's, in the plant.",
            "anyOf": [_list(schemas.reference(Step.DESCRIPTOR)), _TEXT],
        },
        **{name: of_product[name] for name in ("tools", "components", "size")},
        "status": _TEXT | {"description": "A state such as finished, cancelled or held takes it out of the plan."},
        "cancelled": _FLAG | {"description": "True to cancel the order."},
    }
    named = {"order": _LOAD, "step": _TEXT, "parent_order": _TEXT, "product": _TEXT}
    placed = _object(**named, station=_TEXT, start=_TIME, end=_TIME, status={"enum": ["planned", "running"]})
    done = _object(
        **{"order": _LOAD, "step": _TEXT, "station": _TEXT, "start": _TIME, "end": _MAYBE_TIME},
        status={"enum": ["running", "finished"]},
        inferred=_FLAG | {"description": "Whether a time was never reported, and is worked out from other events."},
        completes=_FLAG | {"description": "Whether the load is complete with this step."},
        pieces_done=_COUNT,
        pieces_scrapped=_COUNT,
    )
    actuals = _object(
        **{"order": _TEXT, "product": _TEXT, "status": _STATUS, "quantity": _COUNT, "finished": _COUNT},
        scrapped=_COUNT,
        over=_FLAG | {"description": "Whether it is finished or cancelled, with no step running."},
        **{"start": _MAYBE_TIME, "end": _MAYBE_TIME, "steps": _list(done)},
    )
    outcome = _object(
        order=_TEXT,
        status={"enum": ["accepted", "unchanged", "cancelled", "rejected"]},
        reason=_TEXT,
        notes=_list(_TEXT),
    )
    state = _object(id=_TEXT, product=_TEXT, status=_STATUS, quantity=_COUNT, begun=_COUNT, finished=_COUNT)
    state["properties"]["alerts"] = _list(_object(kind=_TEXT, message=_TEXT))
    plan = {"revision": _COUNT, "reason": _TEXT, "time": _TIME, "steps": _list(placed)}
    return schemas.definitions | {
        "Order": order,
        "OrderState": state,
        "Orders": _object(orders=_list(_ref("OrderState"))),
        "Receipt": _object(accepted=_FLAG, error=_TEXT, orders=_list(outcome)),
        "Plan": _object(type={"const": "plan"}, **plan, blocked=_list(_object(**named))),
        "Performance": _object(type={"const": "performance"}, time=_TIME, orders=_list(actuals)),
        "Plant": {"type": "object", "description": "A plant file, with no tables beside it."},
        "PlantChange": _object(version=_COUNT, changes=_list(_TEXT), effects=_list(_TEXT)),
        "Error": _object(error=_TEXT),
    }


def _operation(name: str, summary: str, responses: Schema, body: Schema | None = None) -> Schema:
    refused = {"default": _reply("The request is refused. After 429 (busy) or 503 (no twin), try again.", "Error")}
    operation = {"operationId": name, "summary": summary, "responses": responses | refused}
    return operation | ({"requestBody": {"required": True, "content": body}} if body else {})


def _reply(description: str, schema: str, xml: bool = False) -> Schema:
    content: Schema = {"application/json": {"schema": _ref(schema)}} | ({"application/xml": {}} if xml else {})
    return {"description": description, "content": content}


def _ref(name: str) -> Schema:
    return {"$ref": _HOME + name}


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _object(**properties: Any) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}
