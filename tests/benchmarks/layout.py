"""Layout benchmarks: `python -m tests.benchmarks.layout`."""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from floorwright.examples import example_path
from tests.layout.yard.table3 import TABLE_3


def yard():
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "front.csv"
        began = time.monotonic()
        command = [sys.executable, "-m", "floorwright", "layout", example_path("pbu-yard"), "--csv", table]
        subprocess.run(command, check=True, capture_output=True)
        elapsed_s = time.monotonic() - began
        rows = {int(row["workstations"]): row for row in csv.DictReader(table.read_text().splitlines())}
    print("workstations  paper_h  ours_h  bound_h")
    for count, paper_h in TABLE_3.items():
        print(f"{count:12}  {paper_h:7}  {rows[count]['makespan_h']:>6}  {rows[count]['makespan_bound_h']:>7}")
    met = sum(float(rows[count]["makespan_h"]) <= paper_h for count, paper_h in TABLE_3.items())
    print(f"{met} of {len(TABLE_3)} rows matched or beaten in {elapsed_s:.1f} s as a whole process")


if __name__ == "__main__":
    yard()
