"""Executed against predicted makespan in flight: `python bench/flight_live.py [FOLDER]`.

The prediction is the live system's own first plan. Each run's inventory and trace are left in
FOLDER, if one is given.
"""

import sys
from pathlib import Path
from statistics import fmean

from documented import Page
from flight_gain import FLYING, case
from live_makespan import IMPERFECT

from crane_twin import save_inventory, shift

TASKS, SEEDS = 16, 4


def error(fill: float, flaws: str | None, seed: int) -> float:
    tasks, yard = case(FLYING, fill, seed=seed, count=TASKS)
    trace = None
    if sys.argv[1:]:
        stem = f"{Path(sys.argv[1]) / str(fill)}_{bool(flaws)}_{seed}"
        trace = f"{stem}_trace.csv"
        save_inventory(yard, f"{stem}_inventory.csv")
    summary = shift(FLYING, tasks, inventory=yard, disturb=flaws, trace=trace).summary
    assert summary["succeeded"], summary["not_done"]
    return summary["makespan"] / summary["predicted_makespan"] - 1


def main() -> None:
    page = Page("flight.md")
    print("| Yard | Cranes | Mean | Worst |")
    for fill in 0.4, 0.7:
        for cranes, flaws in ("Flawless", None), ("Imperfect", IMPERFECT):
            errors = [error(fill, flaws, seed) for seed in range(SEEDS)]
            mean, worst = fmean(errors), max(errors, key=abs)
            page.check(f"| {fill:.0%} full | {cranes} | {mean:+.1%} | {worst:+.1%} |", absolute=0.3)
    page.conclude()


if __name__ == "__main__":
    main()
