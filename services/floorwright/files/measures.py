"""What a time is counted in, and what it is for: "min", "h per 100 pcs", "min/lot", or a rate such as "pcs/h"."""

import re
from functools import lru_cache
from typing import NamedTuple

from floorwright.files.quantities import COUNTED
from floorwright.files.units import HOURS, TIME, Unit, find_unit, words_of

LOT = 0.0
"""In place of a number of pieces: the time is for the load, whatever it holds."""
TOTAL = -1.0
"""In place of a number of pieces: the time is for all that the order asks for."""

_PER = {"per", "pro", "je", "par", "por"}
_PIECES = {*COUNTED, "part", "parts", "item", "items", "stuck", "teil", "teile", "pieza", "pz", "pezzo", "件", "e"}
_UNSTATED = {"op", "ops", "operation", "operations", "cycle", "cycles", "step"}
_BASES = {
    **dict.fromkeys(("lot", "lots", "load", "batch", "pallet", "run", "setup", "fixed", "los", "charge", "lote"), LOT),
    **dict.fromkeys(("order", "job", "total", "auftrag", "gesamt"), TOTAL),
    **{"dozen": 12.0, "hundred": 100.0, "c": 100.0, "thousand": 1000.0, "k": 1000.0},
}
_SHORT = {"pph": "pcs per h", "uph": "pcs per h"}
_HUNDREDTHS = Unit(TIME, "h/100", HOURS.size / 100)


class Measure(NamedTuple):
    unit: Unit | None = None
    pieces: float | None = None
    """How many pieces the time is for, or LOT or TOTAL. None if nothing says."""
    is_rate: bool = False
    """Whether the figure counts pieces in one `unit` of time."""


@lru_cache(maxsize=4096)
def read_measure(text: str, strict: bool = False) -> Measure:
    """Raises ValueError for a basis that is unknown, and if `strict` for any word that is."""
    if re.fullmatch(r"100 ?/ ?hour", text, re.IGNORECASE):  # as Business Central names a hundredth of an hour
        return Measure(_HUNDREDTHS)
    spaced = " ".join(_SHORT.get(word, word) for word in words_of(text))
    words = re.findall(r"\d+|[^\d ]+", re.sub(r"(?<=\d) (?=000)", "", spaced))
    at = next((at for at, word in enumerate(words) if word in _PER), len(words))
    before, after = [w for w in words[:at] if w not in ("in", "en")], [w for w in words[at + 1 :] if w != "in"]
    unit = next(filter(None, (find_unit(word, TIME) for word in before)), None)
    others = [word for word in before if not find_unit(word, TIME)]
    if unit is None and len(after) == 1 and (period := find_unit(after[0], TIME)):
        counts = [float(word) for word in others if word.isdecimal()]
        if all(word in _PIECES or word in _UNSTATED or word.isdecimal() for word in others):
            return Measure(period, counts[0] if counts else 1, is_rate=True)
    said = {"each": 1.0, "total": TOTAL, "fixed": LOT}
    if strict and any(word not in said for word in others):
        raise ValueError(f'"{text}" is no unit of time')
    if not after:
        return Measure(unit, next((said[word] for word in others if word in said), None))
    if unit is None and len(after) > 1 and (unit := find_unit(after[-1], TIME)):  # per piece (min)
        after.pop()
    return Measure(unit, _pieces(after))


def read_basis(text: str) -> float | None:
    """A cell that says only what a time is for: "lot", "per piece", "100 pcs"."""
    words = [word for word in words_of(text) if word not in _PER]
    codes = {"m": 1000.0, "t": 10000.0, "u": 1.0}  # beside E and C, as Epicor has them
    return codes.get(" ".join(words)) or read_measure(" ".join(["h per", *words])).pieces


def _pieces(words: list[str]) -> float | None:
    first, *rest = words
    if all(word in _PIECES for word in rest):
        if first.isdecimal() and int(first):
            return float(first)
        if first in _PIECES:
            return 1
        if first in _BASES or first in _UNSTATED:
            return _BASES.get(first)
    raise ValueError(f'"per {" ".join(words)}" is not understood')
