"""Orders as JSON: the fields of `Order`, those of `Product` for one that brings its route, `status` and `cancelled`."""

from contextlib import suppress

from floorwright.files.document import Document
from floorwright.files.forms import take_key
from floorwright.files.reading import Spot
from floorwright.files.tree import Entries, Node, parse_json
from floorwright.mes.requests import Action, OrderRequest, action_for, check_count
from floorwright.model.errors import InvalidInput
from floorwright.v1.production_pb2 import Order, Product

_OF_PRODUCT = ("route", "tools", "components", "size")


def read_json_orders(text: str, source: str) -> list[OrderRequest]:
    """One order, a list of them, or `{"orders": [...]}`."""
    root = parse_json(text, source)
    if root and isinstance(root.value, Entries) and [key.value for key, _ in root.value] == ["orders"]:
        root = root.value[0][1]
    items = [root] if root and isinstance(root.value, Entries) else root.value if root else None
    if not isinstance(items, list):
        raise InvalidInput.at(source, 'an order is expected, a list of orders, or {"orders": [...]}')
    check_count(len(items), source)
    return [_read_order(item, source) for item in items if isinstance(item, Node)]


def _names_route(key: Node, value: Node) -> bool:
    return key.value == "route" and isinstance(value.value, str)


def _read_order(node: Node, source: str) -> OrderRequest:
    request = OrderRequest(Order(), f"{source} line {node.line}")
    document = Document(request.reading, lambda line: f"{source} line {line}")
    flags, own = take_key(node, "cancelled"), Entries()
    if isinstance(node.value, Entries):  # a route that is a name is the order's choice among those of its product
        own += (p for p in node.value if p[0].value in _OF_PRODUCT and not _names_route(*p))
        node.value = Entries(pair for pair in node.value if all(pair is not other for other in own))
    states = take_key(node, "status")
    with suppress(InvalidInput):  # past the most faults that are listed
        document.fill(request.order, node)
        if any(value.value is not None for _, value in own):
            request.product = Product()
            document.fill(request.product, Node(own, node.line))
            if not any(key.value == "route" for key, _ in own):
                request.reading.fault(
                    Spot(request.place, "?"), f'"{own[0][0].value}" needs a route; give its steps too'
                )
        for state in states:
            request.action = action_for(str(state.value), request)
        if any(flag.value not in ("true", "false") for flag in flags):
            request.reading.fault(Spot(f"{request.place}: cancelled", "?"), "give true or false")
    if any(flag.value == "true" for flag in flags):
        request.action = Action.CANCEL
    return request
