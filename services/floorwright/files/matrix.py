"""A from-to table in the form of a matrix: a row for each station that loads leave, a column for each they go to."""

from collections import Counter
from dataclasses import dataclass

from floorwright.files.cells import is_sound, look_of
from floorwright.files.fields import fields_of
from floorwright.files.headers import MAX_TITLE_ROWS, as_number, flow_unit, is_total
from floorwright.files.reading import Spot
from floorwright.files.sheets import Row, Sheet, text_of
from floorwright.files.units import words_of
from floorwright.files.values import as_name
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
        sides = {max(first - 1, 0), first, min(first + 1, len(titles) - 1), len(titles) - 1}
        for side in (side for side in sorted(sides) if _may_head(sheet, position, side, expected)):
            matrix = _matrix(sheet, position, side)
            shared = len({name for name, _ in matrix.rows} & set(matrix.columns.values()))
            is_marked = _is_marked(titles[side], expected)
            fits = shared >= max(2, len(matrix.columns) / 2) or (is_marked and len(matrix.columns) > 1)
            score = shared + len(matrix.columns) / 1e4
            if fits and matrix.rows and score > best_score:
                best, best_score = matrix, score
    return best


def fill_flows(plant: plant_pb2.Plant, matrix: Matrix) -> None:
    sheet, reading = matrix.sheet, matrix.sheet.values.reading
    try:
        unit = flow_unit(matrix.caption, reading.conventions)
    except ValueError as error:
        reading.fault(Spot(sheet.place, "?"), str(error))
        unit = None
    is_turned = matrix.caption[-2:] == ("to", "from") or matrix.caption[-3:] == ("to", "per", "from")
    for kind, names in (("row", [name for name, _ in matrix.rows if name]), ("column", list(matrix.columns.values()))):
        if len(set(names)) < len(names):
            twice = Counter(names).most_common(1)[0][0]
            reading.fault(Spot(sheet.place, "?"), f'station "{twice}" heads more than one {kind}; remove one')
    heads, sides = set(matrix.columns.values()), {name for name, _ in matrix.rows if name}
    if heads - sides and sides - heads:  # a plant's first and last stations, or one station under two names
        message = (
            f'"{min(sides - heads)}" has only a row and "{min(heads - sides)}" only a column; they are two stations'
        )
        reading.note(sheet.place, message)
    rank = {name: position for position, name in enumerate(matrix.stations)}
    columns = sorted(matrix.columns.items(), key=lambda column: rank[column[1]])
    for origin, (number, cells) in matrix.rows:
        for index, destination in columns:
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
    """With its header at a position among the rows, and the rows' names in the column `side`."""
    titles = sheet.rows[position][1]
    heads = {index: _label(titles, index) for index, title in enumerate(titles) if title and index != side}
    looks = {look_of(name) for name in heads.values()}
    rows = [
        (name, (number, cells))
        for number, cells in sheet.rows[position + 1 :]
        if not is_total(name := _label(cells, side)) and not is_total(cells[0])
        if look_of(name) in looks or _has_figures(cells[:side] + cells[side + 1 :])
    ]
    names = {name for name, _ in rows}
    spellings = {look_of(name): name for name in names}
    columns = {
        index: name if name in names else spellings.get(look_of(name), name)
        for index, name in heads.items()
        if not is_total(name)
        if look_of(name) in spellings or _has_only_figures([row[1][index] for _, row in rows if index < len(row[1])])
    }
    above = [cell for _, cells in sheet.rows[:position] for cell in cells[:5]]
    return Matrix(sheet, columns, rows, words_of(" ".join([*above, titles[side]])[-2000:]))


def _may_head(sheet: Sheet, position: int, side: int, expected: bool) -> bool:
    """A quick test, so that no long table is laid out for every guess."""
    titles = sheet.rows[position][1]
    below = {look_of(_label(cells, side)) for _, cells in sheet.rows[position + 1 : position + 20]}
    return _is_marked(titles[side], expected) or len(below & set(map(look_of, titles))) > 1


def _is_marked(corner: str, expected: bool) -> bool:
    return "from" in words_of(corner[:100]) or (expected and not corner)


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
