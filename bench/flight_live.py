"""Executed against predicted makespan in flight: `python bench/flight_live.py [FOLDER]`.

`running` is against the block's own first plan, and `offline` against `predict`. Each run's
inventory and trace are left in FOLDER, if one is given.
"""

import sys
from pathlib import Path

from flight_gain import FLYING, case
from live_makespan import IMPERFECT
from yard_cases import conclude

from crane_twin import predict, save_inventory, shift

TASKS = 16


def check(fill: float, flaws: str, target: float) -> tuple[str, bool]:
    tasks, yard = case(FLYING, fill, seed=0, count=TASKS)
    name, trace = f"{fill:.0%} full, {'imperfect' if flaws else 'flawless'}", None
    if sys.argv[1:]:
        stem = f"{Path(sys.argv[1]) / str(fill)}_{bool(flaws)}"
        trace = f"{stem}_trace.csv"
        save_inventory(yard, f"{stem}_inventory.csv")
    summary = shift(FLYING, tasks, inventory=yard, disturb=flaws or None, trace=trace).summary
    running, offline = (
        summary["makespan"] / predicted - 1
        for predicted in (
            summary["predicted_makespan"],
            predict(FLYING, tasks, inventory=yard).makespan,
        )
    )
    text = f"{name}: running {running:+.2%}, offline {offline:+.2%} (target: {target:.0%})"
    return text, summary["tasks_done"] == TASKS and abs(running) <= target


if __name__ == "__main__":
    runs = (0.4, "", 0.01), (0.7, "", 0.01), (0.4, IMPERFECT, 0.03), (0.7, IMPERFECT, 0.03)
    conclude(*(check(*run) for run in runs))
