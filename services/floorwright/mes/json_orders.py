"""Orders as JSON: the fields of `Order`, with `route` for one that brings its steps, and `cancelled`."""

from contextlib import suppress

from floorwright.files.document import Document
from floorwright.files.forms import take_key
from floorwright.files.reading import Spot
from floorwright.files.tree import Entries, Node, parse_json
from floorwright.mes.requests import Action, OrderRequest, check_count
from floorwright.model.errors import InvalidInput
from floorwright.v1.production_pb2 import Order, Product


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


def _read_order(node: Node, source: str) -> OrderRequest:
    request = OrderRequest(Order(), f"{source} line {node.line}")
    document = Document(request.reading, lambda line: f"{source} line {line}")
    routes, flags = take_key(node, "route"), take_key(node, "cancelled")
    with suppress(InvalidInput):  # past the most faults that are listed
        document.fill(request.order, node)
        if routes:
            request.product = Product()
            document.fill(request.product, Node(Entries((Node("route", r.line), r) for r in routes), node.line))
        if any(flag.value not in ("true", "false") for flag in flags):
            request.reading.fault(Spot(f"{request.place}: cancelled", "?"), "give true or false")
    if any(flag.value == "true" for flag in flags):
        request.action = Action.CANCEL
    return request
