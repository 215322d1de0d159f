"""Turns a real shop's log into one table in an ERP's shape: `python -m tests.files.order_book DIR`.

The orders, parts, quantities, routes and times are those of field/history/production.csv in the shared folder. The
state of each step is that at the start of 1 March 2012. The due dates and the shifts are made up.
"""

import argparse
import csv
import itertools
import random
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path

from tests.outside import SHARED

AS_OF = datetime(2012, 3, 1)
HEADER = (
    *("Order", "Part", "Order Qty", "Due Date", "Op No", "Description", "Work Center", "Setup (min)"),
    *("Run Time (min/pc)", "Status", "Qty Completed", "Shifts", "As Of"),
)
THREE_SHIFTS, TWO_SHIFTS = "mon-sat 00:00-24:00", "mon-fri 06:00-22:00"


def write_order_book(folder: Path, log: Path = SHARED / "field/history/production.csv") -> Path:
    """Writes order-book.csv into the folder, and returns its path."""
    reports = defaultdict(list)
    with log.open(encoding="utf-8", newline="") as file:
        for report in csv.DictReader(file):
            times = {key: datetime.fromisoformat(report[key]) for key in ("start", "end")}
            reports[report["order"]].append(report | times)
    draw, path = random.Random(1), folder / "order-book.csv"
    folder.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        rows = (row for name, own in reports.items() for row in _order_rows(name, own, draw))
        csv.writer(file).writerows(itertools.chain([HEADER], rows))
    return path


def _order_rows(name, reports, draw):
    """A step is all the reports of one activity on one station. The steps are in the order in which they began."""
    steps = defaultdict(list)
    for report in sorted(reports, key=lambda report: report["start"]):
        steps[report["activity"], report["station"]].append(report)
    quantity = max(1, int(reports[0]["order_qty"]))
    due = max(report["end"] for report in reports) + timedelta(days=draw.randint(-2, 7))
    for number, ((activity, station), own) in enumerate(steps.items(), 1):
        setup_min, run_min = (
            sum((r["end"] - r["start"]).total_seconds() for r in own if r["report"] == kind) / 60 for kind in "SD"
        )
        done = sum(int(report["qty_completed"]) for report in own if report["end"] <= AS_OF)
        if all(report["end"] <= AS_OF for report in own):
            status = "Completed"
        elif any(report["start"] <= AS_OF < report["end"] for report in own):
            status = "In Progress"
        else:
            status = "Released"
        yield (
            *(name, reports[0]["part"], quantity, f"{due:%Y-%m-%d} 16:00", number * 10, activity, station),
            *(round(setup_min), round(run_min / quantity, 3), status),
            min(done, quantity if status == "Completed" else quantity - 1),
            THREE_SHIFTS if station.startswith("Machine") else TWO_SHIFTS,
            f"{AS_OF:%Y-%m-%d %H:%M}",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    print(write_order_book(parser.parse_args().folder))
