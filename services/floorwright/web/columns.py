"""How each column of an uploaded table was read, and the settings by which a planner corrects that."""

import json
from collections.abc import Sequence
from itertools import islice

from floorwright.files.conventions import Conventions
from floorwright.files.headers import meaning_of
from floorwright.files.headings import IGNORE, match
from floorwright.files.order_book.columns import find_orders, find_steps, meaning, step_columns
from floorwright.files.reading import Understood
from floorwright.files.sheets import Sheet
from floorwright.model.errors import InvalidInput
from floorwright.web.state_view import View

EXAMPLES, LETTERS = 3, 40
ROWS_SEARCHED = 200


def read_settings(text: str) -> Conventions:
    """From a JSON object with the keys of `reading` in a plant file."""
    try:
        settings = json.loads(text or "{}")
    except (ValueError, RecursionError):
        settings = None
    if not isinstance(settings, dict) or not all(isinstance(value, str) for value in settings.values()):
        raise InvalidInput.at("settings", 'give names and texts, such as {"date_order": "dmy"}')
    conventions = Conventions.from_keys(settings)
    for header, name in conventions.columns:
        if name != IGNORE and not match(name, step_columns()):
            raise InvalidInput.at("settings", f'column "{header}" cannot hold "{name}"; choose from its list')
    return conventions


def describe_tables(sheets: Sequence[Sheet], understood: Sequence[Understood]) -> list[View]:
    """A table that could not be read is shown too, with what its headers were taken for: it needs correcting most."""
    tables = []
    for sheet in (sheet for sheet in sheets if sheet.rows):
        header = max(find_steps(sheet), find_orders(sheet), key=lambda each: len(each.headings))
        titles = header.row[1]
        told = next((each for each in understood if each.place.partition(", with the h")[0] == sheet.place), None)
        guessed = {each.text: meaning(key) or meaning_of(each) for key, each in header.headings.items()}
        if told is None and header.is_exact and len(sheets) > 1:
            continue
        meanings, rows = dict(told.meanings) if told else guessed, sheet.rows[header.position + 1 :][:ROWS_SEARCHED]
        columns = []
        for index, title in enumerate(titles):
            cells = dict.fromkeys(cells[index][:LETTERS] for _, cells in rows if index < len(cells) and cells[index])
            if title:
                columns.append(
                    {"header": title, "meaning": meanings.get(title, ""), "examples": [*islice(cells, EXAMPLES)]}
                )
        tables.append({"name": sheet.name, "system": header.system, "columns": columns})
    return tables
