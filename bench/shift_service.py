"""Turn times and lateness of a shift under both dispatches, and the CPU time to play it.

.venv/bin/python bench/shift_service.py
"""

import csv
import time

from documented import Page
from workloads import CASES

from crane_twin import shift
from crane_twin.planning.reorder import prepare_reorder


def main() -> None:
    with (CASES / "shift_references.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    prepare_reorder()
    page = Page("performance.md")
    print("| Shift | Dispatch | Mean turn time | Longest | Late tasks | Lateness | CPU time |")
    for row in rows:
        name = f"`{row['tasks'].removesuffix('.csv')}`"
        for label, dispatch in (name, "in_order"), ("", "reorder"):
            # One different decision changes the rest of a run, and lateness most of all.
            page.check(f"| {label} | `{dispatch}` {_play(row, dispatch)}", relative=0.1, absolute=2)
        turn, late, lateness = (int(row[key]) for key in ("mean_turn_time", "late", "lateness"))
        page.check(f"| | Reference | {turn:,} s | | {late} | {lateness:,} s | |")
    page.conclude()


def _play(row: dict[str, str], dispatch: str) -> str:
    began = time.process_time()
    served = shift(CASES / row["site"], CASES / row["tasks"], dispatch=dispatch).summary
    seconds = time.process_time() - began
    assert served["succeeded"], served["not_done"]
    return (
        f"| {served['mean_turn_time']:,.0f} s | {served['longest_turn_time']:,.0f} s "
        f"| {served['late_tasks']} | {served['lateness']:,.0f} s | ~{seconds:.1f} s |"
    )


if __name__ == "__main__":
    main()
