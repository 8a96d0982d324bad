"""Turn times and lateness of a shift, beside a plain rolling annealer's.

.venv/bin/python bench/shift_service.py
"""

import csv
from statistics import fmean
from typing import Any

from yard_cases import CASES, conclude

from crane_twin import shift

MOST_LATENESS = 0.61  # Of the yardsticks'; what commit 9cc7445 had.


def main() -> None:
    with (CASES / "shift_yardsticks.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    print(f"{'stream':25}{'dispatch':10}mean turn  longest  late  lateness")
    turns, lateness = [], 0.0
    for row in rows:
        served = {dispatch: _play(row, dispatch) for dispatch in ("in_order", "reorder")}
        print(
            f"{'':25}{'yardstick':10}{row['mean_turn_time']:>9}{row['late']:>15}"
            f"{row['lateness']:>10}"
        )
        turns.append(served["reorder"]["mean_turn_time"] / float(row["mean_turn_time"]))
        lateness += served["reorder"]["lateness"]
    lateness /= sum(float(row["lateness"]) for row in rows)
    mean = fmean(turns)
    conclude(
        (f"mean turn time: {mean:.3f} of the yardsticks (target: 0.8)", mean <= 0.8),
        (f"on the worst stream: {max(turns):.2f} (target: 1.1)", max(turns) <= 1.1),
        (f"total lateness: {lateness:.2f} (target: {MOST_LATENESS})", lateness <= MOST_LATENESS),
    )


def _play(row: dict[str, str], dispatch: str) -> dict[str, Any]:
    served = shift(CASES / row["site"], CASES / row["tasks"], dispatch=dispatch).summary
    if not served["succeeded"]:
        raise SystemExit(f"{row['tasks']}: not every task was done under {dispatch}")
    print(
        f"{row['tasks']:25}{dispatch:10}{served['mean_turn_time']:9.0f}"
        f"{served['longest_turn_time']:9.0f}{served['late_tasks']:6}{served['lateness']:10.0f}",
        flush=True,
    )
    return served


if __name__ == "__main__":
    main()
