"""Turn times and lateness of `crane-twin shift`, beside a plain rolling annealer's.

.venv/bin/python bench/shift_service.py
"""

import csv
from statistics import fmean

from yard_cases import CASES, conclude

from crane_twin import load_site
from crane_twin.files.script import load_script
from crane_twin.model.service import Service
from crane_twin.monitoring.outcome import Outcome
from crane_twin.simulation.shift import Shift, ShiftRun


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
        turns.append(served["reorder"].mean_turn / float(row["mean_turn_time"]))
        lateness += served["reorder"].lateness
    lateness /= sum(float(row["lateness"]) for row in rows)
    conclude(
        (f"mean turn time: {fmean(turns):.2f} of the yardsticks (target: 1)", fmean(turns) <= 1),
        (f"on the worst stream: {max(turns):.2f} (target: 1.1)", max(turns) <= 1.1),
        (f"total lateness: {lateness:.2f} (target: 1.25)", lateness <= 1.25),
    )


def _play(row: dict[str, str], dispatch: str) -> Service:
    site = load_site(CASES / row["site"])
    script = load_script(site, tasks=CASES / row["tasks"], dispatch=dispatch)
    outcome = Outcome(ShiftRun(Shift(site=site, script=script, dispatch=dispatch)).play())
    served = outcome.service
    if served is None or len(outcome.finishes) < len(outcome.tasks):
        raise SystemExit(f"{row['tasks']}: not every task was done under {dispatch}")
    print(
        f"{row['tasks']:25}{dispatch:10}{served.mean_turn:9.0f}{served.longest_turn:9.0f}"
        f"{served.late:6}{served.lateness:10.0f}",
        flush=True,
    )
    return served


if __name__ == "__main__":
    main()
