"""The stations that a table of steps names, and what it says of them."""

import re
from functools import cached_property

from floorwright.files.cells import name_in, note_lookalikes
from floorwright.files.order_book.table import OF_STATIONS, Job, Table
from floorwright.files.sheets import Row
from floorwright.files.shifts import read_shifts
from floorwright.v1.plant_pb2 import Plant


class Stations:
    """They come into being by being named, if `makes_them`."""

    def __init__(self, plant: Plant, table: Table, makes_them: bool) -> None:
        self._plant, self._table, self.makes_them = plant, table, makes_them
        self._numbers = {station.id: number for number, station in enumerate(plant.stations)}
        self._headings = table.every("station")
        self._is_plain = bool(self._headings) and table.is_plain(self._headings[0])
        self._busy: set[str] = set()

    def of(self, job: Job, row: Row) -> list[str]:
        """A row that leaves its machine open has the station of the next best column, such as its work centre."""
        if self._is_plain and (cell := row[1][self._headings[0].index]) in self._numbers:  # nearly all
            return [cell]
        for heading in self._headings:
            if cell := name_in(job.sheet, row[0], heading, row[1]):
                return [cell] if cell in self._numbers else self._listed(job, row, cell)
        return []

    def occupy(self, names: list[str]) -> str | None:
        """The station for a step that is running now. None if that is not known, or if other steps are on it."""
        if len(names) != 1:
            return None
        entry = self._plant.stations[self._numbers[names[0]]] if names[0] in self._numbers else None
        if entry is not None and entry.HasField("count"):
            names = [f"{entry.id}-{copy + 1}" for copy in range(min(entry.count, len(self._busy) + 1))]
        free = next((name for name in names if name not in self._busy), None)
        if free and not (entry is not None and (entry.batch_capacity > 1 or entry.HasField("batch_size"))):
            self._busy.add(free)
        return free

    def first_of(self, names: list[str]) -> str:
        """One station, where the names stand for several that are alike."""
        has_count = names and names[0] in self._numbers and self._plant.stations[self._numbers[names[0]]].count
        return f"{names[0]}-1" if has_count else "".join(names[:1])

    def describe(self) -> None:
        """Takes in the columns that tell of each row's station. What a list of stations says outranks them."""
        table, rows = self._table, dict[str, list[Row]]()
        whole = table.whole
        keys = [key for key in OF_STATIONS if key in table.headings]
        for row in table.rows if keys else ():
            for name in self.of(whole, row):
                rows.setdefault(name, []).append(row)
        for name, key in ((name, key) for name in rows if name in self._numbers for key in keys):
            station, heading = self._plant.stations[self._numbers[name]], table.headings[key]
            if not (stated := whole.agreed(key, rows[name], f'station "{name}"')):
                continue
            if heading.column.field and not station.HasField(heading.column.field.name):
                whole.put(station, heading, stated, f"stations[{self._numbers[name]}]")
                if key == "station_count" and station.count == 1:
                    station.ClearField("count")
            elif key == "shifts" and not station.calendar:
                try:
                    station.calendar = calendar_for(self._plant, whole.text(key, stated))
                except ValueError as error:
                    whole.fault(stated, str(error))

    def note_slips(self) -> None:
        note_lookalikes(self._table.sheet, "stations", self._numbers)

    @cached_property
    def _alone(self) -> set[str]:
        """What the station column holds."""
        return {self._headings[0].cell(cells) for _, cells in self._table.rows}

    def _listed(self, job: Job, row: Row, cell: str) -> list[str]:
        names = [cell]
        if re.search("[,;|]", cell):
            parts = [part.strip() for part in re.split("[,;|]", cell) if part.strip()]
            if "," not in cell or not self.makes_them or all(part in self._alone for part in parts):
                names = parts
            else:
                job.reading.note(job.sheet.at(row[0]), f'"{cell}" is read as one station; put | between several')
        for name in names:
            if self.makes_them and name not in self._numbers:
                self._numbers[name] = len(self._plant.stations)
                job.reading.places[f"stations[{self._numbers[name]}]"] = job.sheet.at(row[0])
                self._plant.stations.add(id=name)
        return names


def calendar_for(plant: Plant, shifts: str) -> str:
    """The id of a calendar with these working hours, which is added if the plant has none. Raises ValueError."""
    name = " ".join(shifts.split())
    if all(calendar.id != name for calendar in plant.calendars):
        plant.calendars.add(id=name, shifts=read_shifts(name))
    return name
