"""Takes a document of orders to the twin, and says what became of each order."""

import logging
import re
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from floorwright.files.conventions import Conventions, assumed, assuming
from floorwright.files.reading import Reading
from floorwright.files.sheets import is_workbook, read_sheets
from floorwright.files.text import decode, unfence
from floorwright.mes.b2mml_orders import read_b2mml_orders
from floorwright.mes.json_orders import read_json_orders
from floorwright.mes.references import References
from floorwright.mes.requests import MAX_DOCUMENT_BYTES, Action, OrderRequest, Setting, complete, own_product
from floorwright.mes.table_orders import read_table_orders, sheet_of
from floorwright.model.errors import InvalidInput
from floorwright.model.names import unprintable_names
from floorwright.plugin_api.connecting import Outcome, Receipt
from floorwright.runtime.plugins import describe
from floorwright.twin.client import TwinClient
from floorwright.v1.mes_pb2 import B2mmlConfig
from floorwright.v1.production_pb2 import Order, Product
from floorwright.v1.twin_pb2 import EntryOutcome, OrderEntry

log = logging.getLogger("floorwright.mes")

MAX_REASONS = 10
_JSON_START = re.compile(rb"[\xef\xbb\xbf\xff\xfe\s]*(```.*\s+)?([{\[]|/[/*])")


class Intake:
    """Each order is accepted or rejected by itself. Documents are taken in one at a time."""

    def __init__(self, twin: TwinClient, conventions: Conventions, b2mml: B2mmlConfig, references: References) -> None:
        self._twin = twin
        self._conventions = conventions
        self._b2mml = b2mml
        self._references = references
        self._lock = threading.Lock()

    def submit(self, data: bytes, source: str) -> Receipt:
        return self._take(lambda setting: read_orders(data, source, setting))

    def submit_rows(self, columns: Sequence[str], rows: Iterable[Sequence[object]], source: str) -> Receipt:
        return self._take(lambda setting: read_table_orders([sheet_of(columns, rows, source)], source, setting))

    def submit_requests(self, read: Callable[[], list[OrderRequest]]) -> Receipt:
        return self._take(lambda setting: complete(read(), setting, with_priority=True))

    def _take(self, read: Callable[[Setting], list[OrderRequest]]) -> Receipt:
        with self._lock, assuming(self._conventions):
            setting = Setting(self._twin.plant(), self._b2mml, self._references.orders_of)
            try:
                requests = read(setting)
            except InvalidInput as error:
                return Receipt(error=_reason(error.faults))
            except Exception as error:  # tried again, such a document would hold up all others for ever
                log.exception("a document of orders could not be read")
                return Receipt(error=f"it could not be read: {describe(error)}")
            outcomes = self._apply(requests, setting)
            taken = (r for r, o in zip(requests, outcomes, strict=True) if o.status != "rejected" and r.references)
            self._references.keep({request.order.id: request.references for request in taken})
        return Receipt(outcomes)

    def _apply(self, requests: Sequence[OrderRequest], setting: Setting) -> list[Outcome]:
        """In one call, which the twin stores in one transaction."""
        prepared = [entry_for(request, setting) for request in requests]
        entries = [entry for entry in prepared if isinstance(entry, OrderEntry)]
        answers = iter(self._twin.put_orders(entries) if entries else ())
        return [
            each if isinstance(each, Outcome) else _outcome(request, each, next(answers))
            for request, each in zip(requests, prepared, strict=True)
        ]


def entry_for(request: OrderRequest, setting: Setting) -> OrderEntry | Outcome:
    """What the twin is to do, or the outcome if it need not be asked."""
    order, name, reading = request.order, request.order.id, request.reading
    with suppress(InvalidInput):  # past the most faults that are listed
        reading.settle()
        reading.place_instants(setting.start, setting.zone)
    try:
        reading.raise_any()
        if not name.strip():
            raise InvalidInput.at(request.place, "the order has no id; give it one")
        for message in (order, request.product) if request.action is Action.PUT else ():
            if message is not None and (faults := list(unprintable_names(message, setting.plant))):
                raise InvalidInput.at(request.place, faults[0].message)
    except InvalidInput as error:
        return Outcome(name, "rejected", _reason(error.faults), reading.notes)
    if request.action is Action.DROP and name not in setting.orders:
        return Outcome(name, "unchanged", notes=reading.notes)
    if request.action is not Action.PUT:
        setting.orders.pop(name, None)
        return OrderEntry(order=Order(id=name), cancel=True)
    product = _settle_product(request, setting)
    # Spares the twin a whole list that has not changed.
    if setting.orders.get(name) == order and (product is None or setting.products.get(product.id) == product):
        return Outcome(name, "unchanged", notes=reading.notes)
    setting.orders[name] = order
    if product is not None:
        setting.products[product.id] = product
    return OrderEntry(order=order, product=product)


def _outcome(request: OrderRequest, entry: OrderEntry, answer: EntryOutcome) -> Outcome:
    name, notes, kept = entry.order.id, request.reading.notes, answer.order.pieces
    if answer.faults:
        return Outcome(name, "rejected", _reason(answer.faults), notes)
    if not (entry.cancel or entry.order.loads) and kept > (entry.order.quantity or 1):
        notes.append(f"{kept} of its units have begun, and are kept")
    return Outcome(name, ("cancelled" if entry.cancel else "accepted") if answer.changed else "unchanged", notes=notes)


def read_orders(data: bytes, source: str, setting: Setting) -> list[OrderRequest]:
    """The form is told by the content. `source` is only ever a name to show."""
    if len(data) > MAX_DOCUMENT_BYTES:
        raise InvalidInput.at(source, f"it is larger than {MAX_DOCUMENT_BYTES // 10**6} MB, which is the limit")
    if is_table(data, source):
        return read_table_orders(read_sheets(Path(source), Reading(), data), source, setting)
    if not (first := _first_byte(data)):
        raise InvalidInput.at(source, "it is empty")
    if first == b"<":
        return read_b2mml_orders(data, source, setting)
    text = unfence(decode(data, source, assumed().encoding))
    return complete(read_json_orders(text, source), setting, with_priority=True)


def is_table(data: bytes, source: str) -> bool:
    is_json = _JSON_START.match(data[:1000].replace(b"\0", b"")) and not is_workbook(Path(source), data)
    return _first_byte(data) not in (b"", b"<") and not is_json


def _first_byte(data: bytes) -> bytes:
    return data[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]


def log_refusals(receipt: Receipt, source: str) -> None:
    if receipt.error:
        log.warning("%s", receipt.error)
    for outcome in [outcome for outcome in receipt.orders if outcome.status == "rejected"][:MAX_REASONS]:
        log.warning("%s: order %r is rejected: %s", source, outcome.order, outcome.reason)


def _settle_product(request: OrderRequest, setting: Setting) -> Product | None:
    """A route that differs from its product's becomes a product of the order's own, with the same set-up family."""
    order, product = request.order, request.product
    if product is None:
        return None
    product.id = material = order.product or order.id
    own, before = own_product(material, order.id), setting.orders.get(order.id)
    if (before and before.product == own) or setting.products.get(material, product) != product:
        product.id = own
        for step in product.route:
            step.family = step.family or material
    order.product = product.id
    return product


def _reason(faults: Sequence[object]) -> str:
    return "\n".join(map(str, faults[:MAX_REASONS])).encode(errors="replace").decode()
