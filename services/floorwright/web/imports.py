"""Reads an export of orders for the running plant, says what it would change, and makes a scenario of that.

It reads as the MES connectors do, so a mapping that works here works under `mes.reading` too.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from floorwright.files.conventions import assuming
from floorwright.files.reading import Reading
from floorwright.files.sheets import read_sheets
from floorwright.mes.intake import entry_for, is_table, read_orders
from floorwright.mes.requests import Setting
from floorwright.mes.table_orders import read_table_orders
from floorwright.model.errors import InvalidInput
from floorwright.twin.client import TwinClient
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.v1.mes_pb2 import B2mmlConfig
from floorwright.v1.production_pb2 import Order
from floorwright.v1.scenarios_pb2 import ORDER_STATUS_CANCELLED, ORDER_STATUS_FINISHED
from floorwright.v1.twin_pb2 import OrderEntry
from floorwright.web.api import Ask
from floorwright.web.columns import describe_tables, read_settings
from floorwright.web.scenarios import add_changes
from floorwright.web.state_view import MAX_LISTED, View, optional

FATES = ("refused", "new", "changed", "cancelled", "unchanged")


@dataclass
class Import:
    tables: list[View] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)
    orders: list[tuple[str, Order, str]] = field(default_factory=list)
    """Each with its fate, and why it is refused."""
    known: dict[str, Order] = field(default_factory=dict)
    """The orders as the twin has them."""
    missing: list[str] = field(default_factory=list)
    """The open orders that the export does not list."""
    changes: Scenario = field(default_factory=Scenario)


def preview(twin: TwinClient, ask: Ask) -> View:
    found = _read(twin, ask)
    listed = sorted(found.orders, key=lambda each: FATES.index(each[0]))[:MAX_LISTED]
    counts = Counter(fate for fate, _, _ in found.orders)
    return {
        "tables": found.tables,
        "faults": found.faults,
        "notes": list(_once_each(found.notes))[:50],
        "counts": {fate: counts[fate] for fate in FATES},
        "orders": [
            (order.id, fate, *_shown(order), why, _shown(found.known[order.id]) if fate == "changed" else None)
            for fate, order, why in listed
        ],
        "missing": len(found.missing),
    }


def _shown(order: Order) -> tuple[str, int, float | None]:
    return order.product, order.quantity or len(order.loads) or 1, optional(order, "due_h")


def _once_each(notes: Iterable[str]) -> Iterator[str]:
    """A warning that every row gets would push the others out of sight."""
    alike = defaultdict(list)
    for note in notes:
        alike[re.sub(r"\brow \d+", "", note, count=1)].append(note)
    for first, *others in alike.values():
        yield re.sub(r"\brow \d+", rf"\g<0> and {len(others):,} more", first, count=1) if others else first


def make_scenario(twin: TwinClient, ask: Ask) -> None:
    found = _read(twin, ask)
    if found.faults:
        raise InvalidInput.at("file", found.faults[0])
    found.changes.cancelled_orders.extend(found.missing if ask.text("cancel_missing") else ())
    add_changes(twin, ask.text("scenario"), found.changes)


def _read(twin: TwinClient, ask: Ask) -> Import:
    found, name, reading = Import(), Path(ask.text("name") or "export.csv").name, None
    setting, sheets = Setting(twin.plant(), B2mmlConfig()), []
    outlooks = twin.orders()
    found.known = {each.order.id: each.order for each in outlooks}
    statuses = {each.order.id: each.status for each in outlooks}
    with assuming(read_settings(ask.text("settings"))):
        try:
            if is_table(ask.body, name):
                sheets = read_sheets(Path(name), reading := Reading(), ask.body)
                requests = read_table_orders(sheets, name, setting)
            else:
                requests = read_orders(ask.body, name, setting)
        except InvalidInput as error:
            found.faults, requests = [str(fault) for fault in error.faults], []
        found.tables = describe_tables(sheets, list(reading.tables.values()) if reading else [])
        prepared = [entry_for(request, setting) for request in requests]
    entries = [entry for entry in prepared if isinstance(entry, OrderEntry)]
    answers = iter(twin.put_orders(entries, preview=True) if entries else ())
    for request, entry in zip(requests, prepared, strict=True):
        found.notes |= dict.fromkeys(request.reading.notes)
        status = statuses.get(request.order.id, ORDER_STATUS_CANCELLED)
        if not isinstance(entry, OrderEntry):
            fate, why = "refused" if entry.status == "rejected" else "unchanged", entry.reason
        elif (answer := next(answers)).faults:
            fate, why = (
                "refused",
                "; ".join(f"{request.place}: {each.partition(': ')[2] or each}" for each in answer.faults),
            )
        elif not answer.changed or (entry.cancel and status == ORDER_STATUS_FINISHED):
            fate, why = "unchanged", ""
        else:
            fate, why = "cancelled" if entry.cancel else "new" if status == ORDER_STATUS_CANCELLED else "changed", ""
            _add(found.changes, entry)
        found.orders.append((fate, request.order, why))
    listed, over = {request.order.id for request in requests}, (ORDER_STATUS_FINISHED, ORDER_STATUS_CANCELLED)
    found.missing = [
        each for each, status in statuses.items() if requests and each not in listed and status not in over
    ]
    return found


def _add(changes: Scenario, entry: OrderEntry) -> None:
    if entry.cancel:
        changes.cancelled_orders.append(entry.order.id)
    else:
        changes.orders.append(entry.order)
        changes.products.extend([entry.product] * entry.HasField("product"))
