"""Time and memory to load made-up plants of growing size: `python -m tests.benchmarks.files`.

Each load is a whole `floorwright validate` process, start-up included.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from floorwright.files import read_plant_file, write_plant
from floorwright.files.conventions import Conventions, assuming
from floorwright.files.spreadsheets import csv_text, workbook_bytes

START = datetime(2027, 3, 1)
FORMS = {"xlsx": "steps.xlsx", "csv": "steps.csv", "yaml": "plant.yaml", "json": "plant.json"}


def step_rows(steps: int) -> list[tuple[object, ...]]:
    """Orders of ten steps, each with its own route, on 200 stations."""
    draw = random.Random(steps)
    rows: list[tuple[object, ...]] = [("Order", "Step", "Machine", "Time (min)", "Due", "# Customer")]
    for order in range(steps // 10):
        due, customer = START + timedelta(hours=draw.randrange(5000)), f"customer {draw.randrange(300)}"
        for step in range(10, 101, 10):
            minutes = round(draw.uniform(1, 600), 1)
            rows.append((f"WO{order:06}", step, f"M{draw.randrange(200)}", minutes, due, customer))
    return rows


def make(folder: Path, steps: int, form: str) -> Path:
    path = folder / f"{steps}-{FORMS[form]}"
    if path.exists():
        return path
    if form == "xlsx":
        path.write_bytes(workbook_bytes({"Sheet1": step_rows(steps)}))
    elif form == "csv":
        path.write_text(csv_text(step_rows(steps)), encoding="utf-8", newline="")
    else:
        with assuming(Conventions(start_time=START.isoformat())):
            write_plant(read_plant_file(make(folder, steps, "csv")).plant, path)
    return path


def measure(path: Path, steps: int) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "floorwright", "validate", str(path), "--start-time", START.isoformat()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        said = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    assert f"steps: {steps:,}" in said, said
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, nargs="+", default=[25_000, 50_000, 100_000])
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    parser.add_argument("--folder", type=Path, help="keeps the files for the next run")
    parser.add_argument("--make-only", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print("| Form | Steps | Seconds | Peak MB |\n| --- | --- | --- | --- |")
        for form in arguments.forms:
            for steps in arguments.steps:
                path = make(arguments.folder or Path(scratch), steps, form)
                if not arguments.make_only:
                    seconds, megabytes = measure(path, steps)
                    print(f"| {form} | {steps:,} | {seconds:.1f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
