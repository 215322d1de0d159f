"""Arrays of records, in which kernels keep what belongs together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]
"""An array of records."""
Row = Any
"""One record, whose fields compiled code reads and writes as attributes."""


def record(whole: str, real: str = "") -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()])


def joined(*parts: Table) -> list[Table]:
    """One array of words, then a view of it in place of each part. One copy of the first then saves them all."""
    words = np.concatenate([part.view(np.int64) for part in parts])
    pieces = np.split(words, np.cumsum([part.nbytes // 8 for part in parts[:-1]]))
    return [words, *(piece.view(part.dtype) for piece, part in zip(pieces, parts, strict=True))]


def table(kind: np.dtype[Any], rows: int, **columns: Any) -> Table:
    made = np.zeros(rows, kind)
    for name, values in columns.items():
        made[name] = values
    return made
