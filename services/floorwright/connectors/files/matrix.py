"""A from-to table in the form of a matrix: a row for each station that loads leave, a column for each they go to."""

from dataclasses import dataclass

from floorwright.connectors.files.cells import is_sound
from floorwright.connectors.files.fields import fields_of
from floorwright.connectors.files.headers import MAX_TITLE_ROWS, as_number, is_total
from floorwright.connectors.files.reading import Spot
from floorwright.connectors.files.sheets import Row, Sheet, text_of
from floorwright.connectors.files.units import RATE, Unit, find_unit, words_of
from floorwright.connectors.files.values import as_name
from floorwright.v1 import plant_pb2

_NOTHING = frozenset(("", "0", "-", "--", "\u2013", "\u2014", "x", "X", "."))


@dataclass(frozen=True)
class Matrix:
    sheet: Sheet
    columns: dict[int, str]
    rows: list[tuple[str, Row]]
    caption: tuple[str, ...] = ()
    """The words of the titles and the corner."""

    @property
    def stations(self) -> list[str]:
        return list(dict.fromkeys([*(name for name, _ in self.rows), *self.columns.values()]))


def find_matrix(sheet: Sheet, expected: bool) -> Matrix | None:
    """Unless one is `expected`, most stations must head both a row and a column, or the corner must say from."""
    if _is_bare(sheet):
        names = {index: str(index + 1) for index in range(len(sheet.rows))}
        return Matrix(sheet, names, list(zip(names.values(), sheet.rows, strict=True)))
    best, best_score = None, 0.0
    for position in range(min(len(sheet.rows) - 1, MAX_TITLE_ROWS)):
        titles = sheet.rows[position][1]
        first = next(index for index, cell in enumerate(titles) if cell)
        for side in range(max(first - 1, 0), min(first + 2, len(titles) - 1)):
            matrix = _matrix(sheet, position, side)
            shared = len({name for name, _ in matrix.rows} & set(matrix.columns.values()))
            is_marked = "from" in words_of(titles[side][:100]) or (expected and not titles[side])
            fits = shared >= max(2, len(matrix.columns) / 2) or (is_marked and len(matrix.columns) > 1)
            score = shared + len(matrix.columns) / 1e4
            if fits and matrix.rows and score > best_score:
                best, best_score = matrix, score
    return best


def fill_flows(plant: plant_pb2.Plant, matrix: Matrix) -> None:
    sheet, reading = matrix.sheet, matrix.sheet.values.reading
    unit = _unit(matrix.caption)
    is_turned = matrix.caption[-2:] == ("to", "from") or matrix.caption[-3:] == ("to", "per", "from")
    for kind, names in (("row", [name for name, _ in matrix.rows]), ("column", list(matrix.columns.values()))):
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            reading.fault(Spot(sheet.place, "?"), f'station "{twice}" heads more than one {kind}; remove one')
    for origin, (number, cells) in matrix.rows:
        for index, destination in matrix.columns.items():
            cell = cells[index] if index < len(cells) else ""
            if cell in _NOTHING or as_number(cell) == 0:
                continue
            path = f"flows[{len(plant.flows)}]"
            spot = Spot(f'{sheet.at(number)}, column "{destination}"', f"{path}.loads_per_h")
            if not origin:
                reading.fault(
                    Spot(sheet.at(number), "?"), "the row names no station; fill it in", (sheet.place, number)
                )
            elif origin == destination:
                reading.note(spot.place, "a flow from a station to itself is left out", once="diagonal")
            elif is_sound(sheet, cell, spot):
                ends = (destination, origin) if is_turned else (origin, destination)
                flow = plant.flows.add(origin=ends[0], destination=ends[1])
                reading.places[path] = spot.place
                sheet.values.put(flow, fields_of(flow.DESCRIPTOR)["loads_per_h"], cell, unit, spot)


def _matrix(sheet: Sheet, position: int, side: int) -> Matrix:
    titles = sheet.rows[position][1]
    rows = [
        (_label(row[1], side), row) for row in sheet.rows[position + 1 :] if not any(map(is_total, row[1][: side + 1]))
    ]
    names = {name for name, _ in rows}
    rows = [(name, row) for name, row in rows if name in titles or _has_figures(row[1][side + 1 :])]
    columns = {
        index: _label(titles, index)
        for index in range(side + 1, len(titles))
        if titles[index] and not is_total(titles[index])
        if _label(titles, index) in names
        or _has_only_figures([cells[index] for _, (_, cells) in rows if index < len(cells)])
    }
    above = [cell for _, cells in sheet.rows[:position] for cell in cells[:5]]
    return Matrix(sheet, columns, rows, words_of(" ".join([*above, titles[side]])[-2000:]))


def _label(cells: list[str], index: int) -> str:
    return as_name(text_of(cells[index]).encode(errors="replace").decode()) if index < len(cells) else ""


def _has_figures(cells: list[str]) -> bool:
    return any(cell[:1].isdigit() or (cell and cell in _NOTHING) for cell in cells)


def _has_only_figures(cells: list[str]) -> bool:
    return any(cells) and all(cell in _NOTHING or cell[0].isdigit() for cell in cells)


def _is_bare(sheet: Sheet) -> bool:
    """Whether it is a square of figures with nothing on the diagonal, and no names."""
    size = len(sheet.rows)
    return (
        size > 1
        and all(
            len(cells) == size and cells[index] and (cells[index] in _NOTHING or as_number(cells[index]) == 0)
            for index, (_, cells) in enumerate(sheet.rows)
        )
        and all(_has_only_figures(cells) for _, cells in sheet.rows)
    )


def _unit(caption: tuple[str, ...]) -> Unit | None:
    rates = (find_unit(" ".join(caption[at : at + 2]), RATE) for at, word in enumerate(caption) if word == "per")
    return next(filter(None, rates), None)
