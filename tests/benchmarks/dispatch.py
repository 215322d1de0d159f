"""Seeded fleets with random habits and mishaps: `python -m tests.benchmarks.dispatch [--seeds FROM TO]`.

The default 1,000 take about three minutes of an idle core. A fleet fails if two vehicles meet, a load is recorded where
it was never put, nothing moves and there is no alert, a vehicle is flooded with messages, or a load never arrives.
"""

import argparse
import sys
import traceback

from tests.devices.random_fleet import play


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 1000), metavar=("FROM", "TO"))
    seeds, failed, hours = range(*parser.parse_args().seeds), 0, 0.0
    for seed in seeds:
        try:
            hours += play(seed).now_s / 3600
        except Exception as error:
            failed += 1
            print("".join(traceback.format_exception_only(error)))
    print(f"{failed} of {len(seeds)} fleets failed; the others ran for {hours:.1f} simulated hours")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
