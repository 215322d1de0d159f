"""The twin's targets: `python -m tests.benchmarks.twin [PART ...]`. It needs Mosquitto, and about an hour."""

import argparse
import tempfile
from pathlib import Path

from tests.benchmarks import twin_disturbed, twin_live, twin_years

PARTS = {
    "repair": twin_live.repair,
    "repair-large": twin_live.repair_large,
    "meanwhile": twin_live.events_meanwhile,
    "bulk": twin_years.bulk,
    "year": twin_years.year,
    "steady": twin_years.steady,
    "intake": twin_live.intake_and_restart,
    "disturbed": twin_disturbed.disturbed,
    "kills": twin_live.kills,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--breakdowns", type=int, help="to time; default: 100")
    parser.add_argument("--events", type=int, default=1_000_000)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--runs", type=int, default=30, help="disturbed runs on each plant")
    parser.add_argument("--first-seed", type=int, default=300, help="those below 300 were used in design")
    parser.add_argument("--plant", help="only this one, of the disturbed or the steady runs")
    parser.add_argument("--seeds", type=int, default=10, help="steady runs on each plant")
    parser.add_argument("--search", action="store_true", help="in steady runs; default: repairs alone")
    parser.add_argument("--days", type=int, default=364)
    parser.add_argument("--release", nargs=2, type=Path, metavar=("PYTHON", "CHECKOUT"), help="to compare with")
    parser.add_argument("--results", type=Path, help="keeps the disturbed runs, so that a later call can go on")
    options = parser.parse_args()
    rows = []
    for part in options.parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            rows += PARTS[part](Path(folder), options)
    print("\n| Work | Target | Measured |\n| --- | --- | --- |")
    for row in rows:
        print("| " + " | ".join(row) + " |")


if __name__ == "__main__":
    main()
