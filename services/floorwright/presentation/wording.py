"""Figures as people read them. A term's name ends in its unit."""

from collections.abc import Collection, Mapping

_UNITS = {"_m_per_h": "m an hour", "_per_h": "an hour", "_h": "h", "_s": "s", "_m2": "m²", "_m": "m", "_kg": "kg"}
_NAMES = {"area": "floor area", "travelling_wip": "loads travelling", "queueing_wip": "loads queueing"}
_NAMES |= {"setup_time": "set-up time", "shift_utilization": "utilization in shifts", "overwait": "over longest waits"}
_NAMES |= {"tardiness_cost": "lateness", "earliness_cost": "earliness"}
_NAMES |= {"driven": "driving", "empty": "of that empty", "lane": "lanes"}
_COSTS = {"tardiness_cost": "weighted h", "earliness_cost": "weighted h", "handling_cost": "flow-metres"}
"""Hours of each load times its order's weight; and each flow times its distance."""


def number(value: float) -> str:
    decimals = 0 if abs(value) >= 10_000 else 1 if abs(value) >= 100 else 2 if abs(value) >= 1 else 3
    text = f"{value + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"


def listed(names: Collection[str], most: int = 4) -> str:
    """`A, B and C`, or `A, B, C and 5 more`."""
    shown = [*names] if len(names) <= most else [*[*names][: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def unit(term: str) -> str:
    if term.endswith("utilization"):
        return "%"
    return _COSTS.get(term) or next((word for ending, word in _UNITS.items() if term.endswith(ending)), "")


def label(term: str) -> str:
    stem = next((term.removesuffix(ending) for ending in _UNITS if term.endswith(ending)), term)
    return _NAMES.get(stem, stem).replace("_", " ").capitalize()


def heading(term: str) -> str:
    return f"{label(term)} ({unit(term)})" if unit(term) else label(term)


def in_unit(term: str, value: float) -> float:
    return 100 * value if unit(term) == "%" else value


def figure(term: str, value: float) -> str:
    return f"{number(in_unit(term, value))} {unit(term)}".rstrip()


def change(term: str, difference: float) -> str:
    size = figure(term, abs(difference))
    return "same" if size == figure(term, 0) else ("+" if difference > 0 else "\N{MINUS SIGN}") + size


def figures(terms: Mapping[str, float], first: tuple[str, ...] = ()) -> list[tuple[str, str]]:
    """Those named `first`, then the others that are not 0."""
    names = [name for name in first if name in terms] + sorted(n for n in terms if terms[n] and n not in first)
    return [(label(name), figure(name, terms[name])) for name in names]
