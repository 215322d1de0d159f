"""Headers that mean something else in one ERP than they do in general, or whose unit only the ERP's manual gives.

Those that mean the same everywhere are among the synonyms.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from floorwright.files.headings import IGNORE, without_brackets
from floorwright.files.units import fold


class _Erp(NamedTuple):
    name: str
    signs: Sequence[str]
    """It wrote a table that has all the headers of one of these."""
    meanings: Mapping[str, str]
    """The headers that hold each field."""


_ERPS = (
    _Erp(
        "SAP",
        (
            *("VGW02", "Standard value 2", "Std value 2", "Vorgabewert 2"),
            *("Work center, Setup, Machine, Labor", "Work center, Machine, Base quantity"),
        ),
        {
            "setup": "VGW01, Standard value 1, Std value 1, Vorgabewert 1",
            "per_piece": "VGW02, Standard value 2, Std value 2, Vorgabewert 2, Machine",
            "labor": "VGW03, Standard value 3, Std value 3, Vorgabewert 3",
            "setup_unit": "VGE01, Std value unit 1, Unit 1",
            "unit": "VGE02, Std value unit 2, Unit 2",
            IGNORE: "Sequence",
        },
    ),
    _Erp(
        "Odoo",
        (
            *("duration_expected", "Work Orders/Expected Duration", "Expected Duration, Real Duration"),
            *("Manufacturing Order, Expected Duration", "Work Order, Work Center, Expected Duration"),
        ),
        {
            "total (min)": "Expected Duration, duration_expected",
            "order": "Manufacturing Order, Reference, production_id",
            "step": "Work Orders/Work Order, Work Orders, workorder_ids/name",
            "work order": "name",
            "station": "workcenter_id",
            "quantity": "Original Production Quantity, qty_production, product_qty",
            "due": "date_deadline",
            IGNORE: "Real Duration, duration, Progress, Duration Per Unit, Duration Deviation, ID",
        },
    ),
    _Erp(
        "ERPNext",
        (
            *("Operation (Operations)", "Qty To Manufacture", "Item To Manufacture", "For Quantity, Workstation"),
            *("time_in_mins", "Expected Time Required (In Mins)"),
        ),
        {
            "total (min)": "Operation Time, Time, time_in_mins, Time in mins, Expected Time Required, time_required",
            "work order": "parent",
            "step status": "Status (Operations)",
            "pieces_done": "Completed Qty (Operations)",
            IGNORE: "ID (Operations), Total Time in Mins, Actual Operation Time, Batch Size, Manufactured Qty, "
            "produced_qty, Fixed Time, Hour Rate",
        },
    ),
    _Erp(
        "Epicor",
        ("OprSeq", "JobNum, Opr", "JobNum, EstProdHours", "JobNum, ProdQty"),
        {
            "total (h)": "EstProdHours, Est Prod Hrs",
            "sequence": "OprSeq, Opr",
            "parent": "Parent, ParentAssemblySeq",
            "per_piece": "ProdStandard, Prod Std",
            IGNORE: "JobReleased, Released",
        },
    ),
    _Erp(
        "Business Central",
        (
            *("Prod. Order No., Operation No.", "Routing No., Operation No.", "No., Source No."),
            "Operation No., Type, No.",
        ),
        {
            "per_piece": "Run Time",
            "station": "No.",
            "per": "Lot Size",
            "line": "Routing Reference No.",
            "product": "Source No.",
            "unit": "Run Time Unit of Meas. Code",
            "setup_unit": "Setup Time Unit of Meas. Code",
            "settle_unit": "Wait Time Unit of Meas. Code",
            "move_unit": "Move Time Unit of Meas. Code",
        },
    ),
)
FORMATS = {"hp": "h/pc", "mp": "min/pc", "ph": "pcs/h", "pm": "pcs/min", "oh": "pcs/h", "om": "pcs/min", "hr": "h/lot"}
"""What Epicor's codes under StdFormat stand for."""
_TABLE_NAME = re.compile(r"^(?:Job(?:Head|Oper|Asmbl|OpDtl)[_.]|(?:Work Orders|workorder_ids)/)", re.IGNORECASE)
"""What Epicor and Odoo put before the name of a field that comes from another table."""


def aliases(titles: Sequence[str]) -> tuple[str, Mapping[str, str]]:
    return _aliases(tuple(title[:100] for title in titles))


@lru_cache(maxsize=256)
def _aliases(titles: tuple[str, ...]) -> tuple[str, Mapping[str, str]]:
    spellings = {title: _spellings(title) for title in titles if title and title[0] != "#"}
    present = {spelling for own in spellings.values() for spelling in own}
    erp = next((e for e in _ERPS if any(all(fold(h) in present for h in sign.split(",")) for sign in e.signs)), None)
    if erp is None:
        return "", {}
    known = {fold(text): field for field, texts in erp.meanings.items() for text in texts.split(",")}
    known |= _EXCEPTIONS.get(erp.name, lambda _: {})(present)
    found = {}
    for title, own in spellings.items():
        inner = _TABLE_NAME.sub("", title)
        if field := next((known[spelling] for spelling in own if spelling in known), inner if inner != title else ""):
            found[title] = field
    return erp.name, found


def _spellings(title: str) -> tuple[str, ...]:
    inner = _TABLE_NAME.sub("", title)
    return fold(title), fold(inner), fold(without_brackets(inner))


def _odoo(present: set[str]) -> dict[str, str]:
    """A list of manufacturing orders has times and states of its own beside those of their work orders."""
    nested = {"workordersperstatus": "step status", "workorderidsperstate": "step status"}
    if "workordersperexpectedduration" in present:
        nested |= {"workordersperexpectedduration": "total (min)", "expectedduration": IGNORE}
    return nested


def _erpnext(present: set[str]) -> dict[str, str]:
    """In a list of job cards, the id is that of the card."""
    return dict.fromkeys(("id", "name"), IGNORE if present & {"workorder", "parent"} else "order")


def _epicor(present: set[str]) -> dict[str, str]:
    """Epicor works the hours out from the standard. A step's due date is a result of its own scheduling."""
    ignored = ["prodstandard", "prodstd", "stdformat", "stdbasis"] if present & {"estprodhours", "estprodhrs"} else []
    return dict.fromkeys(ignored + ["duedate"] * ("reqduedate" in present), IGNORE)


def _business_central(present: set[str]) -> dict[str, str]:
    """In a list of production orders, "No." is the order. A routing that belongs to no order stands for its product."""
    if "operationno" not in present:
        return {"no": "order"}
    return {} if present & {"prodorderno", "itemno"} else {"routingno": "product"}


_EXCEPTIONS: dict[str, Callable[[set[str]], dict[str, str]]] = {
    "Odoo": _odoo,
    "ERPNext": _erpnext,
    "Epicor": _epicor,
    "Business Central": _business_central,
}
